//! `outputs` and `workflow_output`.

use abtest_suite::matcher::PathCheck;
use abtest_suite::workflow::{OutputCheck, Pick, WorkflowOutputCheck};

use super::{Check, FinishedStage, Message, Record, Subject, absence, pick};
use crate::matcher::{missing_path, satisfies};
use crate::outcome::CheckKind;
use crate::workflow::record::Output;

fn pick_from(subject: &Subject<'_>, history: &[&Output], wanted: &Pick) -> Result<Output, Message> {
    let matches = |entry: &Output| matches!(wanted, Pick::Where(filter) if satisfies(entry.root_for(&filter.path.value), filter));
    pick(
        subject,
        history,
        |entry| entry.data.to_string(),
        wanted,
        matches,
    )
    .cloned()
}

/// The output that an assertion is about. In a conversation, earlier turns count too.
pub(in crate::workflow) fn pick_output(
    scene: &FinishedStage<'_>,
    step: &str,
    wanted: &Pick,
) -> Result<Output, Message> {
    let record = scene.record;
    let earlier = if scene.stage.turn.is_some() {
        scene.earlier
    } else {
        &[]
    };
    let records: Vec<&Record> = match wanted {
        Pick::Turn(turn) => vec![earlier.get(turn.saturating_sub(1)).unwrap_or(record)],
        _ => earlier.iter().chain([record]).collect(),
    };
    let history: Vec<&Output> = records
        .iter()
        .flat_map(|record| record.outputs(step))
        .collect();
    if history.is_empty() {
        let why = absence(scene, records.last().unwrap_or(&record), step);
        return Err(Message::new(format!("`{step}` has no output: {why}")));
    }
    let name = format!("output `{step}`");
    pick_from(
        &Subject {
            kind: CheckKind::Outputs,
            name: &name,
        },
        &history,
        wanted,
    )
}

pub(super) fn check(scene: &FinishedStage<'_>, wanted: &OutputCheck) -> Vec<Check> {
    let name = format!("output `{}`", wanted.step);
    let subject = Subject {
        kind: CheckKind::Outputs,
        name: &name,
    };
    match pick_output(scene, &wanted.step, &wanted.pick) {
        Ok(output) => subject.check_path(output.root_for(&wanted.check.path.value), &wanted.check),
        Err(failure) => vec![
            Check::new(CheckKind::Outputs, &name, "an output", "none")
                .unless(false, || failure.at(wanted.at)),
        ],
    }
}

pub(super) fn check_workflow(outputs: &Output, wanted: &WorkflowOutputCheck) -> Vec<Check> {
    let subject = Subject {
        kind: CheckKind::WorkflowOutput,
        name: "workflow output",
    };
    let PathCheck { path, matchers } = &wanted.check;
    let Some(filter) = &wanted.element else {
        return subject.check_path(outputs.root_for(&path.value), &wanted.check);
    };
    let name = format!("workflow output at `{}`", path.value);
    let subject = Subject {
        name: &name,
        ..subject
    };
    let elements = outputs.elements_at(&path.value);
    let elements: Vec<&Output> = elements.iter().collect();
    let element = match path.value.find(&outputs.data) {
        Ok(_) => pick_from(&subject, &elements, &Pick::Where(filter.clone())),
        Err(missing) => Err(missing_path(&name, &missing)),
    };
    match element {
        Ok(element) => matchers
            .iter()
            .map(|matcher| subject.check(&element.data, matcher))
            .collect(),
        Err(failure) => vec![
            Check::new(subject.kind, &name, "an element", "none")
                .unless(false, || failure.at(path.at)),
        ],
    }
}
