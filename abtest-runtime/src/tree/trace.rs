//! Describes a walk for people.

use std::sync::Mutex;

use abtest_suite::limits;
use abtest_suite::tree::{Case, NodeId};
use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use super::record::{Event, Record};
use crate::host::sync::lock;
use crate::outcome::{Edge, Footprint, Graph, GraphNode, NodeState, Section, Touch, Trace};
use crate::text::cut;

/// A runner holds every trace until its reports are written, so those of one spec have a limit.
const ALL_TRACES_BYTES: usize = 128 << 20;
/// What a row or a node of a diagram takes, beside its text.
const ITEM_BYTES: usize = 256;
/// The steps that a trace shows, before and after that limit.
const MOST_ROWS: usize = 100_000;
const ABRIDGED_ROWS: usize = 20;
/// Characters that are kept of a node's name, and of a value of the state.
const NAME_CHARS: usize = 200;
const VALUE_CHARS: usize = 32_768;

/// What every outcome has: the tree's name, and how often each action ran.
pub(super) fn summary(record: &Record<'_>) -> Trace {
    let nodes = &record.suite.tree.nodes;
    let mut runs: IndexMap<&str, usize, rustc_hash::FxBuildHasher> = IndexMap::default();
    for &id in &record.path {
        *runs.entry(&nodes[id].name).or_default() += 1;
    }
    Trace {
        context: vec![record.suite.tree_name.clone()],
        steps: runs
            .into_iter()
            .map(|(name, runs)| (name.to_owned(), runs))
            .collect(),
        ..Trace::default()
    }
}

/// A node is known by its entry among its parent's children.
pub(super) fn footprint(record: &Record<'_>) -> Footprint {
    let mut footprint = Footprint::default();
    let touches = &mut footprint.touches;
    for (id, node) in record.suite.tree.nodes.iter().enumerate() {
        let at = node.places.entry;
        let retries = record.retries[id];
        if record.states[id] != NodeState::Unreached {
            touches.insert(Touch::Visited(at));
        }
        if retries > 0 {
            touches.insert(Touch::Failed(at));
        }
        if retries > 0 && retries == node.retries {
            touches.insert(Touch::Exhausted(at));
        }
    }
    let asked = record.events.iter().filter_map(|event| event.step);
    touches.extend(asked.map(|step| Touch::Visited(step.at)));
    footprint
}

/// Keeps the detailed traces of one spec within [`ALL_TRACES_BYTES`].
#[derive(Default)]
pub(super) struct TraceBudget {
    spent: Mutex<Spent>,
}

/// What the traces so far have used of the budget.
#[derive(Default)]
struct Spent {
    bytes: usize,
    /// The nodes that an abridged diagram has shown as reached.
    shown: FxHashSet<NodeId>,
}

impl TraceBudget {
    /// Adds the steps, the final state and the diagram.
    pub fn add_detail(&self, trace: &mut Trace, record: &Record<'_>, case: &Case) {
        trace.sections.extend(prose(case));
        if lock(&self.spent).bytes >= ALL_TRACES_BYTES {
            return self.abridge(trace, record);
        }
        add_steps(trace, &record.events, MOST_ROWS);
        let mut bytes = trace
            .log
            .iter()
            .map(|line| ITEM_BYTES + line.len() * 2)
            .sum::<usize>();
        let mut rows = Vec::new();
        for (key, value) in record.local.entries() {
            let text = cut(&value.text(), VALUE_CHARS).into_owned();
            bytes += ITEM_BYTES + key.len() + text.len();
            rows.push(vec![key.to_string(), text]);
        }
        let state = Section::table("Final $LOCAL", &["key", "value"], rows);
        trace.sections.push(state.on_failure(false));
        let graph = whole_graph(record);
        bytes += graph
            .nodes
            .iter()
            .map(|node| ITEM_BYTES + node.id.len() * 2)
            .sum::<usize>();
        trace.graph = Some(graph);
        lock(&self.spent).bytes += bytes;
    }

    /// The diagram keeps the nodes that coverage, which joins all of them, would otherwise miss.
    fn abridge(&self, trace: &mut Trace, record: &Record<'_>) {
        add_steps(trace, &record.events, ABRIDGED_ROWS);
        let limit = limits::mebibytes(ALL_TRACES_BYTES);
        let note = format!(
            "This spec's traces are past the limit of {limit}. Run this scenario alone for the whole of its own."
        );
        trace
            .sections
            .push(Section::text("Abridged", note).on_failure(false));
        let mut graph = Graph::default();
        let shown = &mut lock(&self.spent).shown;
        for (id, state) in record.states.iter().enumerate() {
            if id == 0 || (*state != NodeState::Unreached && shown.insert(id)) {
                graph.nodes.push(graph_node(record, id));
            }
        }
        trace.graph = Some(graph);
    }
}

fn prose(case: &Case) -> Option<Section> {
    let given = case.given.iter().map(|line| format!("given {line}\n"));
    let when = case.when.iter().map(|line| format!("when {line}\n"));
    let prose: String = given.chain(when).collect();
    (!prose.is_empty()).then(|| Section::text("Scenario", prose).on_failure(false))
}

/// A table and a log of `events`. Of more than `most`, they keep the first and the last.
fn add_steps(trace: &mut Trace, events: &[Event<'_>], most: usize) {
    if events.is_empty() {
        return;
    }
    let left_out = events.len().saturating_sub(most);
    let (first, rest) = events.split_at(events.len().min(most / 2));
    let mut rows = Vec::new();
    for (index, event) in first.iter().chain(&rest[left_out..]).enumerate() {
        if index == first.len() && left_out > 0 {
            let gap = format!("… {left_out} more steps");
            trace.log.push(gap.clone());
            rows.push(vec![gap, String::new(), String::new(), String::new()]);
        }
        let name = cut(&event.node.name, NAME_CHARS).into_owned();
        let result = event.result();
        trace.log.push(format!(
            "{name} {} {result}, from the {}",
            event.kind(),
            event.source
        ));
        rows.push(vec![
            name,
            event.kind().to_owned(),
            result,
            event.source.to_string(),
        ]);
    }
    trace.sections.push(Section::table(
        "",
        &["node", "step", "result", "from"],
        rows,
    ));
}

fn whole_graph(record: &Record<'_>) -> Graph {
    let mut graph = Graph::default();
    for (from, node) in record.suite.tree.nodes.iter().enumerate() {
        graph.nodes.push(graph_node(record, from));
        graph.edges.extend(node.children.iter().map(|&to| Edge {
            from,
            to,
            route: None,
            taken: record.states[to] != NodeState::Unreached,
        }));
    }
    graph
}

fn graph_node(record: &Record<'_>, id: NodeId) -> GraphNode {
    let tree = &record.suite.tree;
    let node = &tree.nodes[id];
    let name = &node.name;
    let is_name_shared = tree.named(name).nth(1).is_some();
    GraphNode {
        id: if is_name_shared {
            format!("{name} #{id}")
        } else {
            name.to_string()
        },
        label: match record.retries[id] {
            0 => format!("{name} ({})", node.kind),
            retries => format!("{name} ({}, retried {retries}×)", node.kind),
        },
        state: record.states[id],
        at: node.at,
    }
}
