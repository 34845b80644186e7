//! The graph of a run, which diagrams draw and coverage counts.

use std::collections::BTreeSet;

use abtest_suite::workflow::{Routing, Step, StepId, Workflow};

use super::record::Record;
use crate::outcome::{Edge, Graph, GraphNode, NodeState};

/// The suite's own workflow, and each that the run entered.
pub(super) fn build(workflows: &[Workflow], record: &Record) -> Graph {
    let mut drawing = Drawing {
        workflows,
        record,
        graph: Graph::default(),
    };
    workflows
        .first()
        .into_iter()
        .for_each(|root| drawing.workflow(root, ""));
    drawing.graph
}

struct Drawing<'a> {
    workflows: &'a [Workflow],
    record: &'a Record,
    graph: Graph,
}

impl Drawing<'_> {
    /// `prefix` is `caller.` for each step that calls it.
    fn workflow(&mut self, workflow: &Workflow, prefix: &str) {
        let (first, record) = (self.graph.nodes.len(), self.record);
        let name = |step: &Step| format!("{prefix}{}", step.name);
        let ran = |id: StepId| record.runs(&name(&workflow.steps[id])) > 0;
        for (id, step) in workflow.steps.iter().enumerate() {
            let name = name(step);
            let taken = record.steps.get(&*name).map(|own| &own.routes);
            let mut routes: BTreeSet<_> = taken.cloned().unwrap_or_default();
            routes.extend(written_routes(step, id));
            self.graph
                .edges
                .extend(step.dependencies().map(|from| Edge {
                    from: first + from,
                    to: first + id,
                    route: None,
                    taken: ran(from) && ran(id),
                }));
            self.graph
                .edges
                .extend(routes.into_iter().map(|route| Edge {
                    taken: taken.is_some_and(|taken| taken.contains(&route)),
                    from: first + id,
                    to: first + route.0,
                    route: Some(route.1),
                }));
            self.graph.nodes.push(node(name, step, record));
        }
        for (id, step) in workflow.steps.iter().enumerate() {
            if let Some(callee) = step.callee(self.workflows) {
                self.called(first + id, callee, &(name(step) + "."));
            }
        }
    }

    /// Draws a workflow below the node that calls it, unless the run never entered it.
    fn called(&mut self, caller: usize, callee: &Workflow, prefix: &str) {
        if !self
            .record
            .steps
            .keys()
            .any(|name| name.starts_with(prefix))
        {
            return;
        }
        let first = self.graph.nodes.len();
        let starts = callee
            .steps
            .iter()
            .enumerate()
            .filter(|(_, step)| step.needs.is_empty());
        self.graph.edges.extend(starts.map(|(id, step)| Edge {
            from: caller,
            to: first + id,
            route: None,
            taken: self.record.runs(&format!("{prefix}{}", step.name)) > 0,
        }));
        self.workflow(callee, prefix);
    }
}

fn node(name: String, step: &Step, record: &Record) -> GraphNode {
    let state = match record.steps.get(&*name) {
        None => NodeState::Unreached,
        Some(own) if own.runs == 0 => NodeState::Skipped,
        Some(own) if own.failed => NodeState::Failed,
        Some(_) => NodeState::Succeeded,
    };
    let label = match record.runs(&name) {
        0 | 1 => name.clone(),
        runs => format!("{name} ×{runs}"),
    };
    GraphNode {
        id: name,
        label,
        state,
        at: step.at,
    }
}

/// The routes that can be seen without running anything, each with its target.
fn written_routes(step: &Step, own: StepId) -> impl Iterator<Item = (StepId, String)> {
    let blocks = [
        ("on_success", &step.on_success),
        ("on_fail", &step.on_fail),
        ("on_finish", &step.on_finish),
    ];
    blocks.into_iter().flat_map(move |(name, block)| {
        let targets = block.iter().flat_map(move |block| targets(block, own));
        targets.map(move |(to, key)| (to, format!("{name}.{key}")))
    })
}

fn targets(block: &Routing, own: StepId) -> impl Iterator<Item = (StepId, &'static str)> {
    let runs = block.run.iter().map(|entry| (entry.step, "run"));
    let transitions = block
        .transitions
        .iter()
        .filter_map(|transition| Some((transition.to?, "transitions")));
    runs.chain(transitions)
        .chain(block.goto.map(|to| (to, "goto")))
        .chain((block.retries > 0).then_some((own, "retry")))
}
