//! The text that `snapshot` stores.

use abtest_suite::path::ValuePath;
use abtest_suite::workflow::SnapshotPart;
use abtest_suite::{Map, Value, object};

use super::absence::absence;
use super::findings::Findings;
use crate::check::stored_calls;
use crate::matcher::missing_path;
use crate::outcome::{Check, CheckKind, Message, Snapshot};
use crate::text::yaml;
use crate::workflow::finished::FinishedStage;
use crate::workflow::record::StepRecord;

/// A part that does not exist fails, and stores nothing.
pub(super) fn take(finished: &FinishedStage<'_>, findings: &mut Findings<'_>) {
    for part in &finished.stage.expect.snapshots {
        match value_of(finished, &part.value) {
            Ok(value) => {
                let text = value.as_str().map_or_else(|| yaml(&value), str::to_owned);
                findings.snapshots.push(Snapshot {
                    part: name_of(&part.value),
                    content: finished.storable(text),
                    at: part.at,
                });
            }
            Err(failure) => findings.add(Check::error(CheckKind::Snapshot, failure.at(part.at))),
        }
    }
}

/// What tells a part's file from the others of its test.
fn name_of(part: &SnapshotPart) -> String {
    match part {
        SnapshotPart::Run => String::new(),
        SnapshotPart::Output { step, path } => format!("{step} {path}").trim_end().to_owned(),
        SnapshotPart::Prompt(step) => format!("prompt {step}"),
        SnapshotPart::Provider(provider) => format!("calls {provider}"),
    }
}

fn value_of(finished: &FinishedStage<'_>, part: &SnapshotPart) -> Result<Value, Message> {
    match part {
        SnapshotPart::Run => Ok(whole_run(finished)),
        SnapshotPart::Output { step, path } => last_output(finished, step, path),
        SnapshotPart::Prompt(step) => match finished.record.prompts(step).last() {
            Some(prompt) => Ok(finished.prompt_rules().shown(prompt).into()),
            None => Err(nothing_to_store(finished, step, "prompt")),
        },
        SnapshotPart::Provider(provider) => {
            Ok(stored_calls(&finished.record.calls, Some(*provider)))
        }
    }
}

fn last_output(
    finished: &FinishedStage<'_>,
    step: &str,
    path: &ValuePath,
) -> Result<Value, Message> {
    let Some(output) = finished.record.outputs(step).last() else {
        return Err(nothing_to_store(finished, step, "output"));
    };
    path.find(output.root_for(path))
        .map_err(|missing| missing_path(&format!("output `{step}` at `{path}`"), &missing))
}

fn nothing_to_store(finished: &FinishedStage<'_>, step: &str, what: &str) -> Message {
    let why = absence(finished, finished.record, step);
    Message::new(format!("`{step}` has no {what} to store: {why}"))
}

fn whole_run(finished: &FinishedStage<'_>) -> Value {
    let record = finished.record;
    let ran = record.ran();
    let steps = ran.map(|(path, step)| (path.dotted().clone(), one_step(finished, step)));
    let issues = record.issues.iter();
    let issues = issues.map(|issue| format!("{}: {}", issue.rule(), issue.message()));
    object! {
        "event" => finished.stage.event.name(),
        "steps" => steps.collect::<Map>(),
        "calls" => unless_empty(stored_calls(&record.calls, None)),
        "issues" => unless_empty(issues.collect()),
    }
}

fn one_step(finished: &FinishedStage<'_>, step: &StepRecord) -> Value {
    let rules = finished.prompt_rules();
    let prompts = step.prompts.iter().map(|prompt| rules.shown(prompt));
    let outputs = step.outputs.iter().map(|output| &output.data);
    object! {
        "runs" => step.runs,
        "prompts" => unless_empty(prompts.collect()),
        "outputs" => unless_empty(outputs.collect()),
    }
}

fn unless_empty(list: Value) -> Option<Value> {
    (!list.items().is_empty()).then_some(list)
}
