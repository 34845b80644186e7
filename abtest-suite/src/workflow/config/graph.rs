//! Orders a workflow's steps by their dependencies.

use super::{Step, StepId};
use crate::loader::Loader;

/// Fills in each step's dependents, and gives the steps in an order that respects dependencies.
pub(super) fn order(loader: &mut Loader<'_>, steps: &mut [Step]) -> Vec<StepId> {
    let mut waiting = vec![0; steps.len()];
    for id in 0..steps.len() {
        for dependency in steps[id].dependencies().collect::<Vec<_>>() {
            steps[dependency].dependents.push(id);
            waiting[id] += 1;
        }
        for dependency in steps[id].plain_dependencies().collect::<Vec<_>>() {
            steps[dependency].plain_dependents.push(id);
        }
    }
    let mut order: Vec<StepId> = (0..steps.len()).filter(|&id| waiting[id] == 0).collect();
    let mut next = 0;
    while let Some(&id) = order.get(next) {
        next += 1;
        for &dependent in &steps[id].dependents {
            waiting[dependent] -= 1;
            if waiting[dependent] == 0 {
                order.push(dependent);
            }
        }
    }
    // Every step that still waits has a dependency that does, so following them finds a cycle.
    let mut path = indexmap::IndexSet::new();
    let mut here = waiting.iter().position(|&count| count > 0);
    while let Some(id) = here {
        if let (start, false) = path.insert_full(id) {
            let names: Vec<&str> = path
                .iter()
                .skip(start)
                .chain([&id])
                .map(|&id| &*steps[id].name)
                .collect();
            loader.error(
                steps[id].at,
                format!("circular dependency: {}", names.join(" → ")),
            );
            break;
        }
        here = steps[id]
            .dependencies()
            .find(|&dependency| waiting[dependency] > 0);
    }
    order
}

pub(super) fn sorted_by_name(steps: &[Step]) -> Vec<StepId> {
    let mut ids: Vec<StepId> = (0..steps.len()).collect();
    ids.sort_unstable_by_key(|&id| &steps[id].name);
    ids
}
