//! The graph of a run, which diagrams draw and coverage counts.

use std::collections::BTreeSet;

use abtest_suite::workflow::{Routing, Step, StepId, Workflow};
use rustc_hash::FxHashSet;

use super::record::{Record, StepPath, StepRecord};
use crate::outcome::{Edge, Graph, GraphNode, NodeState};

/// A route's target, and its name, such as `on_fail.goto`.
type Route = (StepId, String);

/// The suite's own workflow, and each that the run entered.
pub(super) fn build(workflows: &[Workflow], record: &Record) -> Graph {
    let mut drawing = Drawing {
        workflows,
        record,
        graph: Graph::default(),
        ids: FxHashSet::default(),
    };
    if let Some(root) = workflows.first() {
        drawing.add_workflow(root, None);
    }
    drawing.graph
}

/// A graph in the making.
struct Drawing<'a> {
    workflows: &'a [Workflow],
    record: &'a Record,
    graph: Graph,
    ids: FxHashSet<String>,
}

impl Drawing<'_> {
    fn add_workflow(&mut self, workflow: &Workflow, caller: Option<&StepPath>) {
        let first_node = self.graph.nodes.len();
        let paths = paths_of(workflow, caller);
        for (id, step) in workflow.steps.iter().enumerate() {
            for from in step.dependencies() {
                self.graph.edges.push(Edge {
                    from: first_node + from,
                    to: first_node + id,
                    route: None,
                    taken: self.has_run(&paths[from]) && self.has_run(&paths[id]),
                });
            }
            self.add_routes(step, id, &paths[id], first_node);
            self.add_node(step, &paths[id]);
        }
        for (id, step) in workflow.steps.iter().enumerate() {
            if let Some(callee) = step.callee(self.workflows) {
                self.add_callee(callee, &paths[id], first_node + id);
            }
        }
    }

    /// Those that are written, and those that only a snippet named.
    fn add_routes(&mut self, step: &Step, id: StepId, path: &StepPath, first_node: usize) {
        let recorded = self.record.step_at(path);
        let taken = recorded.map(|step| step.routes.clone()).unwrap_or_default();
        for route in taken.union(&written_routes(step, id)) {
            let (target, name) = route;
            self.graph.edges.push(Edge {
                from: first_node + id,
                to: first_node + target,
                route: Some(name.clone()),
                taken: taken.contains(route),
            });
        }
    }

    fn add_node(&mut self, step: &Step, path: &StepPath) {
        let recorded = self.record.step_at(path);
        let label = match recorded.map_or(0, |step| step.runs) {
            0 | 1 => path.to_string(),
            runs => format!("{path} ×{runs}"),
        };
        // A step called `a.b` and the `b` that `a` calls read alike.
        let mut id = path.to_string();
        while !self.ids.insert(id.clone()) {
            id.push('\'');
        }
        self.graph.nodes.push(GraphNode {
            id,
            label,
            state: node_state(recorded),
            at: step.at,
        });
    }

    /// Draws a workflow below the node that calls it, unless the run never entered it.
    fn add_callee(&mut self, callee: &Workflow, caller: &StepPath, caller_node: usize) {
        let paths = paths_of(callee, Some(caller));
        if paths.iter().all(|path| self.record.step_at(path).is_none()) {
            return;
        }
        let first_node = self.graph.nodes.len();
        for (id, step) in callee.steps.iter().enumerate() {
            if step.needs.is_empty() {
                self.graph.edges.push(Edge {
                    from: caller_node,
                    to: first_node + id,
                    route: None,
                    taken: self.has_run(&paths[id]),
                });
            }
        }
        self.add_workflow(callee, Some(caller));
    }

    fn has_run(&self, path: &StepPath) -> bool {
        self.record.step_at(path).is_some_and(|step| step.runs > 0)
    }
}

fn paths_of(workflow: &Workflow, caller: Option<&StepPath>) -> Vec<StepPath> {
    let steps = workflow.steps.iter();
    steps
        .map(|step| StepPath::new(caller, &step.name))
        .collect()
}

fn node_state(recorded: Option<&StepRecord>) -> NodeState {
    match recorded {
        Some(step) if step.last_run_failed => NodeState::Failed,
        Some(step) if step.runs > 0 => NodeState::Succeeded,
        Some(step) if step.status.is_some() => NodeState::Skipped,
        _ => NodeState::Unreached,
    }
}

/// The routes that can be seen without running anything.
fn written_routes(step: &Step, id: StepId) -> BTreeSet<Route> {
    let blocks = [
        ("on_success", &step.on_success),
        ("on_fail", &step.on_fail),
        ("on_finish", &step.on_finish),
    ];
    let mut routes = BTreeSet::new();
    for (name, block) in blocks {
        let Some(block) = block else { continue };
        for (target, key) in targets(block, id) {
            routes.insert((target, format!("{name}.{key}")));
        }
    }
    routes
}

fn targets(block: &Routing, id: StepId) -> Vec<(StepId, &'static str)> {
    let mut targets: Vec<_> = block.run.iter().map(|entry| (entry.step, "run")).collect();
    for target in block
        .transitions
        .iter()
        .filter_map(|transition| transition.to)
    {
        targets.push((target, "transitions"));
    }
    if let Some(target) = &block.goto {
        targets.push((target.value, "goto"));
    }
    if block.retries.value > 0 {
        targets.push((id, "retry"));
    }
    targets
}
