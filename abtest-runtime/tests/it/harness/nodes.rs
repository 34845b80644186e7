//! Handlers behind the nodes of a tree.

use abtest_runtime::Harness;

use super::{SHORT, never_returns, with_harness};
use crate::support::Project;

const TREE: &str = "tree:
  type: selector
  name: Send
  children:
    - { type: action, name: Hand, retries: 2, steps: [{ instruct: Hand it over. }] }
    - { type: action, name: Mail, steps: [{ instruct: Mail it. }] }
";

/// A scenario that passes if `Hand` fails, since the selector then goes on to `Mail`.
fn scenario(build: fn() -> Harness) -> Project {
    let spec = "tree: tree.yaml
scenario: { name: it, when: [{ instruct: Mail, submit: success }], then: { status: done } }
";
    with_harness(spec, build).with("tree.yaml", TREE)
}

#[test]
fn a_selector_steps_over_a_handler_that_says_no() {
    let build = || Harness::new().node("Hand", |call| Ok(call.case() != "it"));
    scenario(build).run().passes();
}

#[test]
fn a_selector_does_not_step_over_a_panic() {
    let ran = scenario(|| Harness::new().node("Hand", |_| panic!("no door"))).run();
    ran.fails(&["the handler of `Hand` panicked at", file!(), "no door"]);
}

#[test]
fn a_handler_that_overruns_fails_the_scenario() {
    let mut project = scenario(|| Harness::new().node("Hand", |_| never_returns()));
    project.options.timeout = Some(SHORT);
    project.run().fails(&["timed out after 0.1 s"]);
}

#[test]
fn a_handler_whose_name_nearly_names_a_node_is_refused() {
    let ran = scenario(|| Harness::new().node("Hnad", |_| Ok(false))).run();
    ran.fails(&["`Hnad`, which is not a node", "did you mean `Hand`?"]);
}
