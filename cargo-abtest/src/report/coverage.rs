//! `--coverage`: the steps, routes and tree nodes that no case reached.

use std::fmt::Write;

use abtest_runtime::outcome::NodeState;
use abtest_runtime::text::printable;
use abtest_suite::Format;
use indexmap::IndexMap;

use crate::results::Results;

/// Whether each was reached, by what it is called and its line.
#[derive(Default)]
struct Reached {
    nodes: IndexMap<(String, String), bool>,
    routes: IndexMap<(String, String), bool>,
}

pub(super) fn render(results: &Results) -> String {
    // By the file of the first step, so that the suites of one workflow or tree add up.
    let mut subjects: IndexMap<(&str, &str), Reached> = IndexMap::new();
    for (suite, test) in results.tests() {
        let Some(graph) = test
            .outcome
            .trace
            .graph
            .as_ref()
            .filter(|graph| !graph.nodes.is_empty())
        else {
            continue;
        };
        let file = |index: usize| {
            suite
                .files
                .get(graph.nodes[index].at.file as usize)
                .unwrap_or(&suite.file)
                .as_str()
        };
        let place = |index: usize| format!("{}:{}", file(index), graph.nodes[index].at.line);
        let own = subjects
            .entry((
                file(0),
                if suite.format == Format::Tree {
                    "nodes"
                } else {
                    "steps"
                },
            ))
            .or_default();
        for (index, node) in graph.nodes.iter().enumerate() {
            *own.nodes
                .entry((node.id.clone(), place(index)))
                .or_default() |= matches!(node.state, NodeState::Succeeded | NodeState::Failed);
        }
        for (edge, route) in graph
            .edges
            .iter()
            .filter_map(|edge| Some((edge, edge.route.as_ref()?)))
        {
            let name = format!(
                "{} {route} → {}",
                graph.nodes[edge.from].id, graph.nodes[edge.to].id
            );
            *own.routes.entry((name, place(edge.from))).or_default() |= edge.taken;
        }
    }
    let mut text = String::from(if subjects.is_empty() {
        "\ncoverage: no workflow or tree has run\n"
    } else {
        ""
    });
    for ((file, noun), Reached { nodes, routes }) in subjects {
        let share = |all: &IndexMap<_, bool>, noun: &str| {
            format!(
                "{} of {} {noun}",
                all.values().filter(|hit| **hit).count(),
                all.len()
            )
        };
        let routed = if routes.is_empty() {
            String::new()
        } else {
            format!(", {}", share(&routes, "routes"))
        };
        let _ = writeln!(
            text,
            "\ncoverage of {file}: {}{routed}",
            share(&nodes, noun)
        );
        for ((name, place), _) in nodes.iter().chain(&routes).filter(|(_, hit)| !**hit) {
            let _ = writeln!(text, "  never reached: {name}  ({place})");
        }
    }
    printable(&text).into_owned()
}
