use abtest_runtime::outcome::NodeState;
use abtest_suite::Shared;

use super::gate;
use crate::support::Project;

const DONE: &str = "tree: t.yaml\nsteps: []\nfinal: { status: done }";

fn times(count: usize, item: &str) -> String {
    vec![item; count].join(", ")
}

#[test]
fn the_uses_of_a_reference_share_its_steps() {
    let children = times(2500, "{ $ref: big.yaml }");
    let big = format!(
        "{{ type: action, name: Big, steps: [{{ instruct: {} }}] }}",
        "a".repeat(1 << 20)
    );
    let project = Project::new(DONE)
        .with(
            "t.yaml",
            format!("tree: {{ type: sequence, name: All, children: [{children}] }}"),
        )
        .with("big.yaml", big);
    let Shared::Tree(suite) = project.load().unwrap().header.shared else {
        panic!("it is a tree spec");
    };
    assert_eq!(suite.tree.nodes.len(), 2501);
    assert_eq!(suite.tree.steps().count(), 1);
}

#[test]
fn references_that_multiply_end_at_a_named_limit() {
    let refs = times(2500, "{ $ref: big.yaml }");
    let text = "a".repeat(1 << 20);
    for (tree, big) in [
        (
            format!("tree: {{ type: action, name: A, steps: [{refs}] }}"),
            format!("instruct: {text}"),
        ),
        (
            format!("state: {{ global: {{ a: [{refs}] }} }}\ntree: {{}}"),
            text.clone(),
        ),
    ] {
        let project = Project::new(DONE)
            .with("t.yaml", tree)
            .with("big.yaml", big);
        project.is_refused(&["past the limit of 64 MiB"]);
    }
}

#[test]
fn many_guards_under_huge_retries_end_at_a_named_limit() {
    let steps = times(29, "{ evaluate: true is true }") + ", { evaluate: true is false }";
    let tree = format!("tree: {{ type: action, name: A, retries: 999999999, steps: [{steps}] }}");
    let ran = Project::new(DONE).with("t.yaml", tree).run();
    ran.fails(&["past the limit of 2000000 steps, at `A`"]);
    assert!(ran.outcomes[0].trace.log.len() < 200_000);
}

#[test]
fn past_the_limit_of_traces_a_diagram_keeps_what_coverage_needs() {
    let keys = (0..2000)
        .map(|key| format!("k{key}: *text"))
        .collect::<Vec<_>>()
        .join(", ");
    let state = format!(
        "{{ local: {{ text: &text {}, {keys} }} }}",
        "a".repeat(30_000)
    );
    let scenarios =
        (0..5).map(|name| format!("\n  - {{ name: s{name}, then: {{ status: failure }} }}"));
    let rest = format!("scenarios:{}", scenarios.collect::<String>());
    let ran = gate(&state, "{ evaluate: 1 < 2 }", &rest).run();
    let has_section = |test: usize, title| {
        ran.outcomes[test]
            .trace
            .sections
            .iter()
            .any(|own| own.title == title)
    };
    assert!(has_section(0, "Final $LOCAL") && !has_section(0, "Abridged"));
    assert!(has_section(4, "Abridged") && !has_section(4, "Final $LOCAL"));
    let graph = ran.outcomes[4].trace.graph.as_ref().unwrap();
    assert_eq!(graph.nodes[0].state, NodeState::Succeeded);
}
