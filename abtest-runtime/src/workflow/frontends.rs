//! Posts a run's results to GitHub and Slack, which is to say to the recorder.

use abtest_suite::workflow::{Criticality, Step, StepKind};
use abtest_suite::{Value, object};
use indexmap::IndexMap;

use super::engine::{Issue, Run, StepResult};
use super::scene::Scene;
use super::view::View;
use super::world::Numbered;

fn is_on(scene: &Scene<'_>, frontend: &str) -> bool {
    scene
        .world
        .suite
        .frontends
        .iter()
        .any(|name| name == frontend)
}

/// What a frontend shows for one run of a step.
pub(super) fn text_of(view: &View<'_>, result: &StepResult) -> String {
    if view.scene().world.suite.frontends.is_empty() {
        return String::new();
    }
    let issues: Value = result.issues.iter().map(|issue| &issue.value).collect();
    let extra = [
        ("output", result.output.clone()),
        ("issues", issues),
        ("checkName", view.step.name.clone().into()),
    ];
    let templated = view
        .step
        .content_template
        .as_ref()
        .and_then(|template| view.with(&extra).render(template).ok());
    let own = result
        .content
        .as_deref()
        .or(result.output.get("text").as_str());
    let is_reply = matches!(view.step.kind, StepKind::Ai(_));
    let own = own
        .or(result.output.as_str().filter(|_| is_reply))
        .map(str::to_owned);
    let review = || {
        let found = result
            .output
            .get("issues")
            .items()
            .iter()
            .filter(|_| view.step.schema_name() == Some("code-review"));
        let line = |issue: &Value| {
            format!(
                "- {}:{}: {}\n",
                issue.get("file").text(),
                issue.get("line"),
                issue.get("message").text()
            )
        };
        found.map(line).collect()
    };
    templated.or(own).unwrap_or_else(review).trim().to_owned()
}

pub(super) fn publish(scene: &Scene<'_>, run: &Run<'_>) {
    if scene.world.suite.frontends.is_empty() {
        return;
    }
    let record = scene.record.borrow();
    let ran = run.workflow.steps.iter().filter_map(|step| {
        let own = record.steps.get(&step.name).filter(|own| own.runs > 0)?;
        Some(Shown {
            step,
            text: own.text.clone(),
            failed: own.failed,
        })
    });
    let ran: Vec<Shown<'_>> = ran.collect();
    drop(record);
    if is_on(scene, "github") && scene.event.slack.is_undefined() {
        let errors = [check_runs(scene, &ran), comments(scene, &ran)]
            .into_iter()
            .filter_map(Result::err);
        let issues: Vec<_> = errors
            .map(|error| Issue::new("github/op_failed", &error))
            .collect();
        scene.record.borrow_mut().issues.extend(issues);
    }
    if is_on(scene, "slack") {
        replies(scene, &ran);
    }
}

struct Shown<'a> {
    step: &'a Step,
    text: String,
    failed: bool,
}

fn check_runs(scene: &Scene<'_>, ran: &[Shown<'_>]) -> Result<(), String> {
    let sha = scene
        .event
        .payload
        .get("pull_request")
        .get("head")
        .get("sha")
        .as_str()
        .unwrap_or("0000000");
    for shown in ran
        .iter()
        .filter(|_| scene.world.root.check_runs && scene.stage.event.is_pull_request())
    {
        let name = format!("Visor: {}", shown.step.name);
        scene.call_github(
            "checks.create",
            &object! { "name" => name.as_str(), "head_sha" => sha, "status" => "in_progress" },
        )?;
        scene.call_github("checks.update", &object! {
            "check_run_id" => scene.world.next_id(Numbered::CheckRun), "name" => name, "status" => "completed",
            "conclusion" => if shown.failed { "failure" } else { "success" },
        })?;
    }
    Ok(())
}

fn comments(scene: &Scene<'_>, ran: &[Shown<'_>]) -> Result<(), String> {
    let mut groups: IndexMap<&str, Vec<&str>> = IndexMap::new();
    for shown in ran
        .iter()
        .filter(|shown| scene.world.root.comments && !shown.text.is_empty())
    {
        groups
            .entry(shown.step.group.as_deref().unwrap_or("review"))
            .or_default()
            .push(&shown.text);
    }
    let (number, mut written) = (
        scene.event.pr.get("number"),
        scene.world.comments.borrow_mut(),
    );
    for (group, sections) in groups {
        let (thread, body) = (format!("{number} {group}"), sections.join("\n\n"));
        match written
            .iter()
            .find(|(known, _)| *known == thread && group != "dynamic")
        {
            Some((_, id)) => scene.call_github(
                "issues.updateComment",
                &object! { "comment_id" => *id, "body" => body },
            )?,
            None => {
                scene.call_github(
                    "issues.createComment",
                    &object! { "issue_number" => number, "body" => body },
                )?;
                written.push((thread, scene.world.next_id(Numbered::Comment)));
            }
        }
    }
    Ok(())
}

fn replies(scene: &Scene<'_>, ran: &[Shown<'_>]) {
    let message = &scene.event.slack;
    let (channel, thread) = match &scene.stage.turn {
        _ if !message.is_undefined() => (
            message.get("channel").clone(),
            message
                .get("thread_ts")
                .defined()
                .unwrap_or(message.get("ts"))
                .clone(),
        ),
        Some(turn) if turn.transport == "slack" => ("C0TEST".into(), turn.thread.as_str().into()),
        _ => return,
    };
    for Shown { step, text, .. } in ran {
        let speaks = match step.kind {
            StepKind::Ai(_) | StepKind::Workflow(_) => true,
            StepKind::Log(_) => step.group.as_deref() == Some("chat"),
            _ => false,
        };
        if speaks && !text.is_empty() && step.criticality != Criticality::Internal {
            let args =
                object! { "channel" => &channel, "thread_ts" => &thread, "text" => text.as_str() };
            scene.record_call("slack", "chat.postMessage", args);
        }
    }
}
