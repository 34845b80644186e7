//! `outputs` and `workflow_output`.

use abtest_suite::Value;
use abtest_suite::matcher::PathCheck;
use abtest_suite::workflow::{OutputCheck, Pick, WorkflowOutputCheck};

use super::{Check, Message, Record, Scene, Subject, absence, pick};
use crate::matching::missing_path;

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
        group: "outputs",
        name: &name,
        added: &|key, value| scene.world.is_stamp(key, value),
    };
    pick(
        &subject,
        &history,
        wanted,
        |entry| matches!(wanted, Pick::Where(filter) if subject.satisfies(entry, filter)),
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
        group: "outputs",
        name: &name,
        added: &|key, value| scene.world.is_stamp(key, value),
    };
    match pick_output(scene, record, earlier, &wanted.step, &wanted.pick) {
        Ok(output) => subject.check_path(&output, &wanted.check),
        Err(failure) => vec![
            Check::new("outputs", &name, "an output", "none")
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
        group: "workflow_output",
        name: "workflow output",
        added: &|key, value| scene.world.is_stamp(key, value),
    };
    let Some(filter) = &wanted.element else {
        return subject.check_path(outputs, &wanted.check);
    };
    let PathCheck { path, matchers } = &wanted.check;
    let name = format!("workflow output at `{}`", path.value);
    let element = path
        .value
        .find(outputs)
        .map_err(|missing| missing_path(&name, &missing))
        .and_then(|list| {
            let elements: Vec<&Value> = list.items().iter().collect();
            let matches = |element: &Value| subject.satisfies(element, filter);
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
            .map(|matcher| subject.check(&name, &element, matcher))
            .collect(),
        Err(failure) => vec![
            Check::new(subject.group, &name, "an element", "none")
                .unless(false, || failure.at(path.at)),
        ],
    }
}
