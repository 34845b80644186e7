//! The places in a workflow suite that a harness can bind.

use abtest_suite::workflow::{Service, StepKind, Suite};

use crate::harness::{CustomStep, Slots};

pub(super) fn of(suite: &Suite) -> Slots {
    let mut slots = Slots {
        has_judge: suite.asks_judge,
        ..Slots::default()
    };
    for step in suite.workflows.iter().flat_map(|workflow| &workflow.steps) {
        slots.steps.insert(step.name.to_string());
        slots.step_types.insert(step.type_name.clone());
        if matches!(&step.kind, StepKind::External(work) if work.service == Service::Custom) {
            slots.custom_steps.push(CustomStep {
                name: step.name.to_string(),
                type_name: step.type_name.clone(),
                at: step.at,
            });
        }
    }
    slots
}
