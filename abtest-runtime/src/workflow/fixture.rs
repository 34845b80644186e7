//! The data of the built-in fixtures, and what a suite's edits make of it.

use std::sync::OnceLock;

use abtest_suite::path::ValuePath;
use abtest_suite::workflow::{Builtin, ChangedFile, Edit, EditRoot, Event, Stage};
use abtest_suite::{Value, object};

/// Fields of the pull request record, and where GitHub's payload has each, so that an edit to
/// either reaches both.
const TWINS: [(&str, &[&str]); 6] = [
    ("number", &["number"]),
    ("title", &["title"]),
    ("body", &["body"]),
    ("author", &["user", "login"]),
    ("head", &["head", "ref"]),
    ("base", &["base", "ref"]),
];

#[derive(Clone)]
pub(super) struct EventData {
    /// The pull request or the issue.
    pub pr: Value,
    /// As GitHub sends it, with `event_name`.
    pub payload: Value,
    /// The message, for a Slack event.
    pub slack: Value,
}

impl EventData {
    pub fn new(stage: &Stage) -> Self {
        static BUILT: [OnceLock<EventData>; 16] = [const { OnceLock::new() }; 16];
        let fixture = &stage.fixture;
        let mut data = BUILT[fixture.builtin as usize]
            .get_or_init(|| builtin(fixture.builtin))
            .clone();
        if let Some(files) = &fixture.files {
            set_files(&mut data.pr, files, None);
            let additions = data
                .pr
                .get("files")
                .items()
                .iter()
                .filter_map(|file| file.get("additions").as_f64());
            let additions = additions.fold(0.0, |sum, lines| sum + lines);
            data.pr.set("totalAdditions", additions);
        }
        fixture.edits.iter().for_each(|edit| data.edit(edit));
        if stage.event == Event::SlackMessage {
            data.slack
                .merge(stage.slack_message.defined().unwrap_or(&Value::empty_map()));
        } else {
            data.slack = Value::Undefined;
        }
        data
    }

    fn edit(&mut self, Edit { root, path, value }: &Edit) {
        let keys: Vec<&str> = path.keys().iter().map(String::as_str).collect();
        let subject = if self.is_issue() {
            "issue"
        } else {
            "pull_request"
        };
        match root {
            EditRoot::PullRequest => {
                path.set(&mut self.pr, value.clone());
                if let Some((_, twin)) = TWINS.iter().find(|(field, _)| keys == [*field]) {
                    let twin: ValuePath = [subject]
                        .iter()
                        .chain(*twin)
                        .map(|&key| key.to_owned())
                        .collect();
                    twin.set(&mut self.payload, value.clone());
                }
            }
            EditRoot::Webhook => {
                path.set(&mut self.payload, value.clone());
                let within = keys.strip_prefix(&[subject]);
                if let Some((field, _)) = TWINS.iter().find(|(_, twin)| within == Some(twin)) {
                    self.pr.set(field, value);
                } else if keys.last() == Some(&"author_association") {
                    self.pr.set("authorAssociation", value);
                }
            }
        }
    }

    pub fn is_issue(&self) -> bool {
        self.pr.get("isIssue").is_truthy()
    }

    pub fn files(&self) -> &[Value] {
        self.pr.get("files").items()
    }

    pub fn filenames(&self) -> Value {
        self.files()
            .iter()
            .map(|file| file.get("filename"))
            .collect()
    }

    /// `owner` and `repo`, as every call to GitHub has them.
    pub fn repository(&self) -> Value {
        let repository = self.payload.get("repository");
        object! { "owner" => repository.get("owner").get("login"), "repo" => repository.get("name") }
    }

    /// The `pr` variable.
    pub fn pr_variable(&self) -> Value {
        let mut pr = self.pr.clone();
        for (name, source) in [
            ("branch", "head"),
            ("headBranch", "head"),
            ("baseBranch", "base"),
        ] {
            pr.set(name, self.pr.get(source));
        }
        let total = |key| self.pr.get(key).as_f64().unwrap_or(0.0);
        pr.set(
            "totalChanges",
            total("totalAdditions") + total("totalDeletions"),
        );
        pr.set("filesChanged", self.filenames());
        pr.set("isIncremental", self.pr.get("isIncremental").is_truthy());
        pr
    }

    /// A prompt's `event` variable.
    pub fn event_variable(&self) -> Value {
        let part = |key, make: &dyn Fn(&Value) -> Value| self.payload.get(key).defined().map(make);
        let login = |owner: &Value| owner.get("user").get("login").clone();
        let repository = self.repository();
        let (owner, name) = (repository.get("owner"), repository.get("repo"));
        object! {
            "name" => self.payload.get("event_name"),
            "action" => self.payload.get("action"),
            "isPullRequest" => !self.is_issue(),
            "repository" => object! { "owner" => owner, "name" => name, "fullName" => format!("{}/{}", owner.text(), name.text()) },
            "comment" => part("comment", &|comment| object! { "body" => comment.get("body"), "author" => login(comment) }),
            "issue" => part("issue", &|issue| object! {
                "number" => issue.get("number"), "title" => issue.get("title"), "body" => issue.get("body"),
                "state" => issue.get("state"), "author" => login(issue), "labels" => issue.get("labels").items().to_vec(),
                "assignees" => issue.get("assignees").items().iter().map(|user| user.get("login")).collect::<Value>(),
                "createdAt" => issue.get("created_at"), "updatedAt" => issue.get("updated_at"),
                "isPullRequest" => issue.get("pull_request").is_truthy(),
            }),
            "pullRequest" => part("pull_request", &|pull| object! {
                "number" => pull.get("number"), "state" => pull.get("state"), "draft" => pull.get("draft"),
                "headSha" => pull.get("head").get("sha"), "headRef" => pull.get("head").get("ref"),
                "baseSha" => pull.get("base").get("sha"), "baseRef" => pull.get("base").get("ref"),
            }),
            "payload" => &self.payload,
        }
    }
}

fn builtin(fixture: Builtin) -> EventData {
    use Builtin::*;
    const FEATURE: &str = "feat: add user search";
    let comment = |action, text| {
        (
            "issue_comment",
            Some(action),
            "Sample issue title",
            "Issue body",
            Some(text),
        )
    };
    let (name, action, title, body, comment) = match fixture {
        Local | SlackSimple | SlackBot | SlackThread => {
            ("pull_request", None, FEATURE, "PR body", None)
        }
        PrOpen => ("pull_request", Some("opened"), FEATURE, "PR body", None),
        PrSync => (
            "pull_request",
            Some("synchronize"),
            "feat: add user search (update)",
            "PR body",
            None,
        ),
        PrClosed => ("pull_request", Some("closed"), FEATURE, "PR body", None),
        IssueOpen => (
            "issues",
            Some("opened"),
            "Bug: crashes on search edge case",
            "Steps...",
            None,
        ),
        Comment => comment("created", "Thanks for the update!"),
        CommentHelp => comment("created", "/visor help"),
        CommentRegenerate => comment("created", "/visor Regenerate reviews"),
        CommentEdited => comment("edited", "Thanks for the update! (edited)"),
    };
    let is_issue = name != "pull_request";
    let user = |login: &str| object! { "login" => login };
    let mut pr = object! {
        "number" => 1, "title" => title, "body" => body, "author" => "test-user", "authorAssociation" => "MEMBER",
        "base" => "main", "head" => "feature/test", "totalAdditions" => 0, "totalDeletions" => 0, "isIssue" => is_issue,
    };
    let search = |status: &str, result: &str| ChangedFile {
        path: "src/search.ts".to_owned(),
        content: format!("export function search(q: string) {{\n  return {result}\n}}\n"),
        status: status.to_owned(),
    };
    match fixture {
        PrOpen => set_files(&mut pr, &[search("added", "[]")], None),
        PrSync => set_files(&mut pr, &[search("modified", "[q] // updated")], Some(1)),
        _ => set_files(&mut pr, &[], None),
    }
    let mut payload = object! {
        "event_name" => name, "action" => action, "repository" => object! { "owner" => user("owner"), "name" => "repo" },
    };
    if is_issue {
        payload.set("issue", object! { "number" => 1, "title" => title, "body" => body, "user" => user("test-user") });
    } else {
        let (head, base) = (
            object! { "ref" => "feature/test" },
            object! { "ref" => "main" },
        );
        payload.set(
            "pull_request",
            object! { "number" => 1, "title" => title, "head" => head, "base" => base },
        );
    }
    comment.into_iter().for_each(|text| {
        payload.set(
            "comment",
            object! { "body" => text, "user" => user("contributor") },
        )
    });
    EventData {
        pr,
        payload,
        slack: slack_message(fixture),
    }
}

fn slack_message(fixture: Builtin) -> Value {
    let (channel, user, text, ts) = match fixture {
        Builtin::SlackSimple => (
            "C0TEST",
            "U_USER",
            "build #42 failed with error",
            "1000.001",
        ),
        Builtin::SlackBot => (
            "C0CICD",
            "U_TEST",
            "deploy to production failed",
            "1000.002",
        ),
        Builtin::SlackThread => (
            "C0TEST",
            "U_USER",
            "thread reply with error details",
            "1000.003",
        ),
        _ => ("C0TEST", "U_TEST", "", "1000.001"),
    };
    object! {
        "channel" => channel, "user" => user, "text" => text, "ts" => ts,
        "thread_ts" => (fixture == Builtin::SlackThread).then_some("1000.001"),
        "subtype" => (fixture == Builtin::SlackBot).then_some("bot_message"),
    }
}

/// Every line of a file shows as added. `additions` is their number unless it is given.
fn set_files(pr: &mut Value, files: &[ChangedFile], additions: Option<usize>) {
    let mut diff = String::new();
    let mut describe = |ChangedFile {
                            path,
                            content,
                            status,
                        }: &ChangedFile| {
        let (index, old) = match status.as_str() {
            "added" => ("0000000..1111111", "/dev/null".to_owned()),
            _ => ("1111111..2222222", format!("a/{path}")),
        };
        let added = content.replace('\n', "\n+");
        diff += &format!(
            "diff --git a/{path} b/{path}\nindex {index} 100644\n--- {old}\n+++ b/{path}\n@@\n+{added}\n"
        );
        let lines = additions.unwrap_or(content.lines().count());
        object! {
            "filename" => path.as_str(), "status" => status.as_str(), "additions" => lines, "deletions" => 0,
            "changes" => lines, "patch" => format!("@@\n+{content}"),
        }
    };
    pr.set("files", files.iter().map(&mut describe).collect::<Value>());
    pr.set("fullDiff", diff);
}
