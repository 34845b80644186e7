//! Posts a run's results to GitHub and Slack, which is to say to the recorder.

use abtest_suite::calls::{Op, Provider};
use abtest_suite::workflow::{Criticality, Step, StepKind, Turn};
use abtest_suite::{Value, object};
use indexmap::IndexMap;

use super::context::StageContext;
use super::record::{Issue, StepPath};
use crate::mock::Call;

/// The group whose comment is written anew in every run.
const DYNAMIC_GROUP: &str = "dynamic";

/// A step of the suite's own workflow that ran, and what there is to say of it.
struct Section<'a> {
    step: &'a Step,
    text: String,
    has_failed: bool,
}

pub(super) fn publish(stage: &StageContext<'_>, turn: Option<&Turn>) {
    let frontends = &stage.case.suite.frontends;
    if frontends.is_empty() {
        return;
    }
    let is_on = |name: &str| frontends.iter().any(|frontend| frontend == name);
    let sections = sections(stage);
    if is_on("github") && stage.event_data.slack.is_undefined() {
        let posts = [
            post_check_runs(stage, &sections),
            post_comments(stage, &sections),
        ];
        for error in posts.into_iter().filter_map(Result::err) {
            stage.recorder.issue(Issue::new("github/op_failed", &error));
        }
    }
    if is_on("slack") {
        post_replies(stage, turn, &sections);
    }
}

fn sections<'a>(stage: &StageContext<'a>) -> Vec<Section<'a>> {
    let record = stage.recorder.read();
    let mut sections = Vec::new();
    for step in &stage.case.root.steps {
        if let Some(recorded) = record.step_at(&StepPath::new(None, &step.name))
            && recorded.runs > 0
        {
            sections.push(Section {
                step,
                text: recorded.comment_text.clone(),
                has_failed: recorded.last_run_failed,
            });
        }
    }
    sections
}

fn post_check_runs(stage: &StageContext<'_>, sections: &[Section<'_>]) -> Result<(), String> {
    if !stage.case.root.check_runs || !stage.event.is_pull_request() {
        return Ok(());
    }
    let head = stage.event_data.payload.get("pull_request").get("head");
    let sha = head.get("sha").as_str().unwrap_or("0000000");
    for section in sections {
        let name = format!("Visor: {}", section.step.name);
        let started = object! {
            "name" => name.as_str(),
            "head_sha" => sha,
            "status" => "in_progress",
        };
        stage.call_github(&Op::CREATE_CHECK, &started)?;
        let completed = object! {
            "check_run_id" => stage.case.github.add_check_run(),
            "name" => name,
            "status" => "completed",
            "conclusion" => if section.has_failed { "failure" } else { "success" },
        };
        stage.call_github(&Op::UPDATE_CHECK, &completed)?;
    }
    Ok(())
}

fn post_comments(stage: &StageContext<'_>, sections: &[Section<'_>]) -> Result<(), String> {
    if !stage.case.root.comments {
        return Ok(());
    }
    let mut groups: IndexMap<&str, Vec<&str>> = IndexMap::new();
    for section in sections.iter().filter(|section| !section.text.is_empty()) {
        let group = section.step.group.as_deref().unwrap_or("review");
        groups.entry(group).or_default().push(&section.text);
    }
    for (group, texts) in groups {
        post_comment(stage, group, texts.join("\n\n"))?;
    }
    Ok(())
}

/// Updates the group's comment, where an earlier stage has written one.
fn post_comment(stage: &StageContext<'_>, group: &str, body: String) -> Result<(), String> {
    let github = &stage.case.github;
    let number = stage.event_data.pr.get("number");
    let key = (number.to_string(), group.to_owned());
    let mut written = github.group_comments.borrow_mut();
    if let Some(&id) = written.get(&key) {
        let args = object! { "comment_id" => id, "body" => body };
        return stage.call_github(&Op::UPDATE_COMMENT, &args);
    }
    let args = object! { "issue_number" => number, "body" => body };
    stage.call_github(&Op::CREATE_COMMENT, &args)?;
    let id = github.add_comment();
    if group != DYNAMIC_GROUP {
        written.insert(key, id);
    }
    Ok(())
}

fn post_replies(stage: &StageContext<'_>, turn: Option<&Turn>, sections: &[Section<'_>]) {
    let Some(thread) = slack_thread(&stage.event_data.slack, turn) else {
        return;
    };
    for section in sections {
        if speaks_in_slack(section.step) && !section.text.is_empty() {
            let mut args = thread.clone();
            args.set("text", section.text.as_str());
            stage
                .recorder
                .call(Call::new(Provider::Slack, Op::POST_MESSAGE, args));
        }
    }
}

/// The `channel` and `thread_ts` to reply in, if a message or a turn came from Slack.
fn slack_thread(message: &Value, turn: Option<&Turn>) -> Option<Value> {
    if message.is_undefined() {
        let turn = turn.filter(|turn| turn.transport == "slack")?;
        return Some(object! { "channel" => "C0TEST", "thread_ts" => turn.thread.as_str() });
    }
    let thread = message.get("thread_ts").defined();
    Some(object! {
        "channel" => message.get("channel"),
        "thread_ts" => thread.unwrap_or(message.get("ts")),
    })
}

fn speaks_in_slack(step: &Step) -> bool {
    let has_a_voice = match step.kind {
        StepKind::Ai(_) | StepKind::Workflow(_) => true,
        StepKind::Log(_) => step.group.as_deref() == Some("chat"),
        _ => false,
    };
    has_a_voice && step.criticality != Criticality::Internal
}
