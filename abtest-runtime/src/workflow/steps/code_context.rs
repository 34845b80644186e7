//! The XML around a prompt, which shows the model the pull request or the issue.

use abtest_suite::Value;
use abtest_suite::time::DateTime;

use super::View;
use crate::workflow::fixture::EventData;

fn block(name: &str, parts: &[String]) -> String {
    let inner: Vec<&str> = parts
        .iter()
        .map(String::as_str)
        .filter(|part| !part.is_empty())
        .collect();
    format!("<{name}>\n{}\n</{name}>", inner.join("\n"))
}

fn field(name: &str, value: &Value) -> String {
    format!(
        "<{name}>{}</{name}>",
        if value.is_nil() {
            "".into()
        } else {
            value.text()
        }
    )
}

fn fields(source: &Value, names: &[(&str, &str)]) -> Vec<String> {
    names
        .iter()
        .map(|(name, key)| field(name, source.get(key)))
        .collect()
}

pub(super) fn wrap(view: &View<'_>, body: &str, with_context: bool) -> String {
    let instructions = format!("<instructions>\n{body}\n</instructions>");
    if !with_context {
        return instructions;
    }
    let (event, now) = (&view.scene().event, view.scene().world.state.clock.now_ms());
    let subject = if event.is_issue() {
        issue(event)
    } else {
        pull_request(event)
    };
    let context = block(
        "context",
        &[
            field("current_date", &DateTime::from_millis(now).date().into()),
            subject,
        ],
    );
    if event.is_issue() {
        block("review_request", &[instructions, context])
    } else if view.step.schema_name() == Some("code-review") {
        block(
            "review_request",
            &[
                field("analysis_type", &"FULL".into()),
                instructions,
                context,
            ],
        )
    } else {
        format!("{instructions}\n\n{context}")
    }
}

fn pull_request(event: &EventData) -> String {
    let (pr, files) = (&event.pr, event.files());
    let mut metadata = fields(
        pr,
        &[
            ("number", "number"),
            ("title", "title"),
            ("author", "author"),
            ("base_branch", "base"),
            ("target_branch", "head"),
            ("total_additions", "totalAdditions"),
            ("total_deletions", "totalDeletions"),
        ],
    );
    metadata.push(field("files_changed_count", &files.len().into()));
    let header = files
        .first()
        .map(|file| format!("diff --git a/{0} b/{0}", file.get("filename").text()));
    let summary = |file| {
        block(
            "file",
            &fields(
                file,
                &["filename", "status", "additions", "deletions"].map(|key| (key, key)),
            ),
        )
    };
    block(
        "pull_request",
        &[
            block("metadata", &metadata),
            header
                .map(|header| block("raw_diff_header", &[header]))
                .unwrap_or_default(),
            field("description", pr.get("body")),
            block("full_diff", &[pr.get("fullDiff").text().into_owned()]),
            block(
                "files_summary",
                &files.iter().map(summary).collect::<Vec<_>>(),
            ),
        ],
    )
}

fn issue(event: &EventData) -> String {
    let (issue, comment) = (
        event.payload.get("issue"),
        event.payload.get("comment").defined(),
    );
    let mut metadata = fields(
        &event.pr,
        &["number", "title", "author"].map(|key| (key, key)),
    );
    metadata.extend(fields(
        issue,
        &[
            ("state", "state"),
            ("created_at", "created_at"),
            ("updated_at", "updated_at"),
            ("comments_count", "comments"),
        ],
    ));
    let list = |outer, inner, key| {
        let named = issue
            .get(outer)
            .items()
            .iter()
            .map(|item| field(inner, item.get(key).defined().unwrap_or(item)));
        let named: Vec<String> = named.collect();
        if named.is_empty() {
            String::new()
        } else {
            block(outer, &named)
        }
    };
    let trigger = |comment: &Value| {
        let author = field("author", comment.get("user").get("login"));
        block(
            "triggering_comment",
            &[
                author,
                field("created_at", comment.get("created_at")),
                field("body", comment.get("body")),
            ],
        )
    };
    block(
        "issue",
        &[
            block("metadata", &metadata),
            field("description", event.pr.get("body")),
            list("labels", "label", "name"),
            list("assignees", "assignee", "login"),
            issue
                .get("milestone")
                .get("title")
                .defined()
                .map(|title| field("milestone", title))
                .unwrap_or_default(),
            comment.map(trigger).unwrap_or_default(),
        ],
    )
}
