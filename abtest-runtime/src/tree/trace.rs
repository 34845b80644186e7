//! Describes a walk for people.

use abtest_suite::tree::{Case, NodeKind, Submit};
use indexmap::IndexMap;

use super::walk::{Event, Walk};
use crate::outcome::{Edge, Graph, GraphNode, NodeState, Section, Trace};

fn row(event: &Event<'_>) -> Vec<String> {
    let is_guard = event.step.is_some_and(|step| step.guard.is_some());
    let result = match (event.submit, is_guard) {
        (Submit::Success, true) => "true",
        (_, true) => "false",
        (Submit::Success, _) => "success",
        (Submit::Failure, _) => "failure",
        (Submit::Running, _) => "running",
    };
    let kind = event
        .step
        .map_or("$ref", |_| if is_guard { "evaluate" } else { "instruct" });
    let result = event
        .remark
        .as_ref()
        .map_or(result.to_owned(), |remark| format!("{result}: {remark}"));
    vec![
        event.node.name.clone(),
        kind.to_owned(),
        result,
        event.source.to_owned(),
    ]
}

/// An event without its source, which changes once an answer is recorded.
pub(super) fn line(event: &Event<'_>) -> String {
    row(event)[..3].join(" ")
}

pub(super) fn build(walk: &Walk<'_>, case: &Case, detailed: bool) -> Trace {
    let nodes = &walk.suite.tree.nodes;
    let mut steps: IndexMap<&str, usize> = IndexMap::new();
    walk.path
        .iter()
        .for_each(|&id| *steps.entry(&nodes[id].name).or_default() += 1);
    let mut trace = Trace {
        context: vec![walk.suite.tree_name.clone()],
        steps: steps
            .into_iter()
            .map(|(name, runs)| (name.to_owned(), runs))
            .collect(),
        ..Trace::default()
    };
    if !detailed {
        return trace;
    }
    let prose = case
        .given
        .iter()
        .map(|line| format!("given {line}\n"))
        .chain(case.when.iter().map(|line| format!("when {line}\n")));
    let prose: String = prose.collect();
    trace
        .sections
        .extend((!prose.is_empty()).then(|| Section::text("Scenario", prose).on_failure(false)));
    if !walk.events.is_empty() {
        trace.sections.push(Section::table(
            "",
            &["node", "step", "result", "from"],
            walk.events.iter().map(row).collect(),
        ));
    }
    let local = walk
        .state
        .local
        .entries()
        .map(|(key, value)| vec![key.to_string(), value.text().into_owned()]);
    trace
        .sections
        .push(Section::table("Final $LOCAL", &["key", "value"], local.collect()).on_failure(false));
    trace.log = walk
        .events
        .iter()
        .map(|event| format!("{}, from the {}", line(event), event.source))
        .collect();

    let mut graph = Graph::default();
    for (id, node) in nodes.iter().enumerate() {
        let kind = match node.kind {
            NodeKind::Action(_) => "action",
            NodeKind::Sequence => "sequence",
            NodeKind::Selector => "selector",
            NodeKind::Parallel => "parallel",
            NodeKind::Cycle => "cyclic $ref",
        };
        let retried = if walk.retries[id] > 0 {
            format!(", retried {}×", walk.retries[id])
        } else {
            String::new()
        };
        let label = format!("{} ({kind}{retried})", node.name);
        let unique = if walk.suite.tree.named(&node.name).count() == 1 {
            node.name.clone()
        } else {
            format!("{} #{id}", node.name)
        };
        graph.nodes.push(GraphNode {
            id: unique,
            label,
            state: walk.states[id],
            at: node.at,
        });
        let edge = |&to: &usize| Edge {
            from: id,
            to,
            route: None,
            taken: walk.states[to] != NodeState::Unreached,
        };
        graph.edges.extend(node.children.iter().map(edge));
    }
    trace.graph = Some(graph);
    trace
}
