//! `outputs` and `workflow_output`.

use abtest_suite::Value;
use abtest_suite::matcher::PathCheck;
use abtest_suite::workflow::{OutputCheck, Pick, WorkflowOutputCheck};

use super::{Check, Message, Record, Scene, Subject, absence, pick};
use crate::matcher::missing_path;
use crate::outcome::CheckKind;

/// The output that an assertion is about. In a conversation, earlier turns count too.
pub(in crate::workflow) fn pick_output(
    scene: &Scene<'_>,
    record: &Record,
    earlier: &[Record],
    step: &str,
    wanted: &Pick,
) -> Result<Value, Message> {
    let earlier = if scene.stage.turn.is_some() {
        earlier
    } else {
        &[]
    };
    let records: Vec<&Record> = match wanted {
        Pick::Turn(turn) => vec![earlier.get(turn.saturating_sub(1)).unwrap_or(record)],
        _ => earlier.iter().chain([record]).collect(),
    };
    let history: Vec<&Value> = records
        .iter()
        .flat_map(|record| record.outputs(step))
        .collect();
    if history.is_empty() {
        let why = absence(scene, records.last().unwrap_or(&record), step);
        return Err(Message::new(format!("`{step}` has no output: {why}")));
    }
    let name = format!("output `{step}`");
    let subject = Subject {
        kind: CheckKind::Outputs,
        name: &name,
    };
    pick(
        &subject,
        &history,
        wanted,
        |entry| matches!(wanted, Pick::Where(filter) if crate::matcher::satisfies(&scene.world.as_checked(entry, filter), filter)),
    )
    .cloned()
}

pub(super) fn check(
    scene: &Scene<'_>,
    record: &Record,
    earlier: &[Record],
    wanted: &OutputCheck,
) -> Vec<Check> {
    let name = format!("output `{}`", wanted.step);
    let subject = Subject {
        kind: CheckKind::Outputs,
        name: &name,
    };
    match pick_output(scene, record, earlier, &wanted.step, &wanted.pick) {
        Ok(output) => subject.check_path(
            &scene.world.as_checked(&output, &wanted.check),
            &wanted.check,
        ),
        Err(failure) => vec![
            Check::new(CheckKind::Outputs, &name, "an output", "none")
                .unless(false, || failure.at(wanted.at)),
        ],
    }
}

pub(super) fn check_workflow(
    scene: &Scene<'_>,
    outputs: &Value,
    wanted: &WorkflowOutputCheck,
) -> Vec<Check> {
    let subject = Subject {
        kind: CheckKind::WorkflowOutput,
        name: "workflow output",
    };
    let Some(filter) = &wanted.element else {
        return subject.check_path(
            &scene.world.as_checked(outputs, &wanted.check),
            &wanted.check,
        );
    };
    let PathCheck { path, matchers } = &wanted.check;
    let name = format!("workflow output at `{}`", path.value);
    let element = path
        .value
        .find(outputs)
        .map_err(|missing| missing_path(&name, &missing))
        .and_then(|list| {
            let elements: Vec<&Value> = list.items().iter().collect();
            let matches = |element: &Value| {
                crate::matcher::satisfies(&scene.world.as_checked(element, filter), filter)
            };
            pick(
                &Subject {
                    name: &name,
                    ..subject
                },
                &elements,
                &Pick::Where(filter.clone()),
                matches,
            )
            .cloned()
        });
    match element {
        Ok(element) => matchers
            .iter()
            .map(|matcher| {
                Subject {
                    name: &name,
                    ..subject
                }
                .check(&scene.world.without_stamps(&element), matcher)
            })
            .collect(),
        Err(failure) => vec![
            Check::new(subject.kind, &name, "an element", "none")
                .unless(false, || failure.at(path.at)),
        ],
    }
}
