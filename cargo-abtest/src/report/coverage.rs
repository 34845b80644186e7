//! `--coverage`: the steps, routes and tree nodes that no case reached.

use abtest_runtime::outcome::{Graph, NodeState};
use abtest_runtime::text::printable;
use abtest_suite::Format;
use indexmap::IndexMap;

use crate::results::{Results, SuiteResult};

/// A step, a node or a route, as the report names it.
#[derive(PartialEq, Eq, Hash)]
struct Part {
    name: String,
    /// `file:line`.
    place: String,
}

/// Whether any test reached each part of one workflow or tree.
#[derive(Default)]
struct Coverage {
    nodes: IndexMap<Part, bool>,
    routes: IndexMap<Part, bool>,
}

pub(super) fn render(results: &Results) -> String {
    // By the file of the first step, so that the suites of one workflow or tree add up.
    let mut subjects: IndexMap<(&str, &str), Coverage> = IndexMap::new();
    for (suite, test) in results.tests() {
        if let Some(graph) = &test.outcome.trace.graph
            && !graph.nodes.is_empty()
        {
            let noun = if suite.format == Format::Tree {
                "nodes"
            } else {
                "steps"
            };
            subjects
                .entry((file_of(suite, graph, 0), noun))
                .or_default()
                .add(suite, graph);
        }
    }
    if subjects.is_empty() {
        return "\ncoverage: no workflow or tree has run\n".to_owned();
    }
    let mut text = String::new();
    for ((file, noun), coverage) in subjects {
        text += &format!("\ncoverage of {file}: {} {noun}", share(&coverage.nodes));
        if !coverage.routes.is_empty() {
            text += &format!(", {} routes", share(&coverage.routes));
        }
        text.push('\n');
        for (part, is_reached) in coverage.nodes.iter().chain(&coverage.routes) {
            if !is_reached {
                text += &format!("  never reached: {}  ({})\n", part.name, part.place);
            }
        }
    }
    printable(&text).into_owned()
}

impl Coverage {
    fn add(&mut self, suite: &SuiteResult, graph: &Graph) {
        let place = |index: usize| {
            format!(
                "{}:{}",
                file_of(suite, graph, index),
                graph.nodes[index].at.line
            )
        };
        for (index, node) in graph.nodes.iter().enumerate() {
            let part = Part {
                name: node.id.clone(),
                place: place(index),
            };
            *self.nodes.entry(part).or_default() |=
                matches!(node.state, NodeState::Succeeded | NodeState::Failed);
        }
        for edge in &graph.edges {
            let Some(route) = &edge.route else { continue };
            let name = format!(
                "{} {route} → {}",
                graph.nodes[edge.from].id, graph.nodes[edge.to].id
            );
            *self
                .routes
                .entry(Part {
                    name,
                    place: place(edge.from),
                })
                .or_default() |= edge.taken;
        }
    }
}

fn file_of<'s>(suite: &'s SuiteResult, graph: &Graph, node: usize) -> &'s str {
    let index = graph.nodes[node].at.file as usize;
    suite.files.get(index).unwrap_or(&suite.file)
}

fn share(parts: &IndexMap<Part, bool>) -> String {
    let reached = parts.values().filter(|is_reached| **is_reached).count();
    format!("{reached} of {}", parts.len())
}
