//! The text that `snapshot` stores.

use abtest_suite::workflow::SnapshotPart;
use abtest_suite::{Map, Value, object};

use super::{Check, FinishedStage, Message, Record, absence};
use crate::matcher::missing_path;
use crate::outcome::CheckKind;
use crate::outcome::Snapshot;
use crate::text::yaml;

/// A part that does not exist fails, and stores nothing.
pub(in crate::workflow) fn snapshots(
    scene: &FinishedStage<'_>,
    checks: &mut Vec<Check>,
) -> Vec<Snapshot> {
    let record = scene.record;
    let mut snapshots = Vec::new();
    for part in scene
        .stage
        .expect
        .snapshots
        .iter()
        .filter(|_| record.aborted.is_none())
    {
        let name = match &part.value {
            SnapshotPart::Run => String::new(),
            SnapshotPart::Output { step, path } => format!("{step} {path}").trim_end().to_owned(),
            SnapshotPart::Prompt(step) => format!("prompt {step}"),
            SnapshotPart::Provider(provider) => format!("calls {provider}"),
        };
        match value(scene, record, &part.value) {
            Ok(value) => {
                let content =
                    scene.storable(value.as_str().map_or_else(|| yaml(&value), str::to_owned));
                snapshots.push(Snapshot {
                    part: name,
                    content,
                    at: part.at,
                });
            }
            Err(failure) => checks.push(Check::error(CheckKind::Snapshot, failure.at(part.at))),
        }
    }
    snapshots
}

fn value(
    scene: &FinishedStage<'_>,
    record: &Record,
    part: &SnapshotPart,
) -> Result<Value, Message> {
    let shown = |prompt: &crate::mock::Prompt| Value::from(scene.shown(&prompt.text));
    let absent = |what, step| {
        Message::new(format!(
            "`{step}` has no {what} to store: {}",
            absence(scene, record, step)
        ))
    };
    let calls = |provider: Option<&str>| -> Value {
        let made = record
            .calls
            .calls()
            .iter()
            .filter(|call| call.origin != crate::mock::Origin::Implied)
            .filter(|call| provider.is_none_or(|wanted| wanted == call.provider.name()));
        made.map(
            |call| object! { format!("{} {}", call.provider.name(), call.op.name()) => &call.args },
        )
        .collect()
    };
    let filled = |list: Value| Some(list).filter(|list| !list.items().is_empty());
    Ok(match part {
        SnapshotPart::Output { step, path } => {
            let output = record
                .outputs(step)
                .last()
                .ok_or_else(|| absent("output", step))?;
            path.find(output.root_for(path)).map_err(|missing| {
                missing_path(&format!("output `{step}` at `{path}`"), &missing)
            })?
        }
        SnapshotPart::Prompt(step) => shown(
            record
                .prompts(step)
                .last()
                .ok_or_else(|| absent("prompt", step))?,
        ),
        SnapshotPart::Provider(provider) => calls(Some(provider)),
        SnapshotPart::Run => {
            let steps = record.ran().map(|(name, step)| {
                let outputs = step.outputs.iter().map(|output| &output.data).collect();
                (name.dotted().clone(), object! { "runs" => step.runs, "prompts" => filled(step.prompts.iter().map(shown).collect()), "outputs" => filled(outputs) })
            });
            let issues = record
                .issues
                .iter()
                .map(|issue| format!("{}: {}", issue.rule(), issue.message()));
            object! {
                "event" => scene.stage.event.name(), "steps" => steps.collect::<Map>(),
                "calls" => filled(calls(None)), "issues" => filled(issues.collect()),
            }
        }
    })
}
