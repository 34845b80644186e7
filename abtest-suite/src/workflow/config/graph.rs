//! Orders a workflow's steps by their dependencies.

use indexmap::IndexSet;

use super::{Step, StepId, Workflow};
use crate::loader::Loader;

impl Workflow {
    /// Works out all that follows from the steps' names and dependencies. The steps of a cycle are
    /// left out of `order`.
    pub fn link(&mut self) {
        note_dependents(&mut self.steps);
        self.order = dependencies_first(&self.steps);
        self.by_name = (0..self.steps.len()).collect();
        self.by_name
            .sort_unstable_by_key(|&id| &self.steps[id].name);
    }

    /// Takes out a step that no other refers to. The ids after it move up.
    pub fn remove_step(&mut self, removed: StepId) {
        self.steps.remove(removed);
        let renumber = |id: &mut StepId| *id -= usize::from(*id > removed);
        for step in &mut self.steps {
            for id in step.needs.iter_mut().flat_map(|group| &mut group.value) {
                renumber(id);
            }
            for id in step.routes_mut().flat_map(|(_, block)| block.targets_mut()) {
                renumber(id);
            }
        }
        self.link();
    }
}

fn note_dependents(steps: &mut [Step]) {
    for step in &mut *steps {
        step.dependents.clear();
        step.plain_dependents.clear();
    }
    for id in 0..steps.len() {
        for dependency in Vec::from_iter(steps[id].dependencies()) {
            steps[dependency].dependents.push(id);
        }
        for dependency in Vec::from_iter(steps[id].plain_dependencies()) {
            steps[dependency].plain_dependents.push(id);
        }
    }
}

fn dependencies_first(steps: &[Step]) -> Vec<StepId> {
    let mut waiting: Vec<usize> = steps
        .iter()
        .map(|step| step.dependencies().count())
        .collect();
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
    order
}

/// Reports one cycle of a linked workflow, if it has any.
pub(super) fn check_for_cycle(loader: &mut Loader<'_>, workflow: &Workflow) {
    let steps = &workflow.steps;
    let mut is_stuck = vec![true; steps.len()];
    for &id in &workflow.order {
        is_stuck[id] = false;
    }
    // Every step that is stuck has a dependency that is, so following them finds a cycle.
    let mut path = IndexSet::new();
    let mut here = (0..steps.len()).find(|&id| is_stuck[id]);
    while let Some(id) = here {
        if let (start, false) = path.insert_full(id) {
            let cycle = path.iter().skip(start).chain([&id]);
            let names: Vec<&str> = cycle.map(|&id| &*steps[id].name).collect();
            loader.error(
                steps[id].at,
                format!("circular dependency: {}", names.join(" → ")),
            );
            return;
        }
        here = steps[id]
            .dependencies()
            .find(|&dependency| is_stuck[dependency]);
    }
}
