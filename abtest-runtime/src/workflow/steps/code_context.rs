//! The XML around a prompt, which shows the model the pull request or the issue.

use abtest_suite::Value;
use abtest_suite::time::DateTime;

use crate::workflow::fixture::EventData;
use crate::workflow::scope::StepScope;

/// `instructions`, with the context that the stage's event gives them.
pub(super) fn add(scope: &StepScope<'_>, instructions: String) -> String {
    let event = &scope.stage.event_data;
    let today = DateTime::from_millis(scope.stage.case.now_ms()).date();
    let subject = if event.is_issue() {
        issue(event)
    } else {
        pull_request(event)
    };
    let context = block("context", &[field("current_date", &today.into()), subject]);
    if event.is_issue() {
        block("review_request", &[instructions, context])
    } else if scope.step.schema_name() == Some("code-review") {
        let analysis_type = field("analysis_type", &"FULL".into());
        block("review_request", &[analysis_type, instructions, context])
    } else {
        format!("{instructions}\n\n{context}")
    }
}

/// An element with each part that is not empty on a line of its own.
fn block(name: &str, parts: &[String]) -> String {
    let mut lines: Vec<&str> = parts.iter().map(String::as_str).collect();
    lines.retain(|line| !line.is_empty());
    format!("<{name}>\n{}\n</{name}>", lines.join("\n"))
}

fn field(name: &str, value: &Value) -> String {
    if value.is_nil() {
        format!("<{name}></{name}>")
    } else {
        format!("<{name}>{}</{name}>", value.text())
    }
}

fn pull_request(event: &EventData) -> String {
    let pr = &event.pr;
    let files = event.files();
    let metadata = [
        field("number", pr.get("number")),
        field("title", pr.get("title")),
        field("author", pr.get("author")),
        field("base_branch", pr.get("base")),
        field("target_branch", pr.get("head")),
        field("total_additions", pr.get("totalAdditions")),
        field("total_deletions", pr.get("totalDeletions")),
        field("files_changed_count", &files.len().into()),
    ];
    let mut parts = vec![block("metadata", &metadata)];
    if let Some(file) = files.first() {
        let name = file.get("filename").text();
        let header = format!("diff --git a/{name} b/{name}");
        parts.push(block("raw_diff_header", &[header]));
    }
    parts.push(field("description", pr.get("body")));
    parts.push(block(
        "full_diff",
        &[pr.get("fullDiff").text().into_owned()],
    ));
    let summaries: Vec<String> = files.iter().map(file_summary).collect();
    parts.push(block("files_summary", &summaries));
    block("pull_request", &parts)
}

fn file_summary(file: &Value) -> String {
    let keys = ["filename", "status", "additions", "deletions"];
    block("file", &keys.map(|key| field(key, file.get(key))))
}

fn issue(event: &EventData) -> String {
    let issue = event.payload.get("issue");
    let metadata = [
        field("number", event.pr.get("number")),
        field("title", event.pr.get("title")),
        field("author", event.pr.get("author")),
        field("state", issue.get("state")),
        field("created_at", issue.get("created_at")),
        field("updated_at", issue.get("updated_at")),
        field("comments_count", issue.get("comments")),
    ];
    let mut parts = vec![
        block("metadata", &metadata),
        field("description", event.pr.get("body")),
        names(issue.get("labels"), "label", "name"),
        names(issue.get("assignees"), "assignee", "login"),
    ];
    if let Some(title) = issue.get("milestone").get("title").defined() {
        parts.push(field("milestone", title));
    }
    if let Some(comment) = event.payload.get("comment").defined() {
        let fields = [
            field("author", comment.get("user").get("login")),
            field("created_at", comment.get("created_at")),
            field("body", comment.get("body")),
        ];
        parts.push(block("triggering_comment", &fields));
    }
    block("issue", &parts)
}

/// The `key` of each entry of `list`, or the entry itself. An empty list gives nothing.
fn names(list: &Value, element: &str, key: &str) -> String {
    if list.items().is_empty() {
        return String::new();
    }
    let name = |entry: &Value| field(element, entry.get(key).defined().unwrap_or(entry));
    let fields: Vec<String> = list.items().iter().map(name).collect();
    block(&format!("{element}s"), &fields)
}
