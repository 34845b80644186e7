//! What goes wrong in a run: which of it fails a case, which warns, and what `expect.fail` excuses.

use abtest_suite::Lint;

use super::suites::{STEPS, expecting, run_manual, suite};
use crate::support::Ran;

const TWO_SCRIPTS: &str = "
  left: { type: script, content: '1' }
  right: { type: script, content: '2' }";
const BOTH_FAIL: &str = "mocks: { left: { $error: no left }, right: { $error: no right } }";

fn in_visor_profile(steps: &str, case: &str) -> Ran {
    suite(
        steps,
        "strict: false, compat: visor",
        &format!("event: manual, {case}"),
    )
    .run()
}

fn failing_with(text: &str) -> String {
    format!("expect: {{ fail: {{ message_contains: {text} }} }}")
}

#[test]
fn an_expected_failure_excuses_no_assertion() {
    let steps = "\n  boom: { type: script, content: \"throw new Error('kaput')\" }";
    run_manual(steps, &failing_with("kaput")).passes_without_warning();
    run_manual(steps, &failing_with("other")).fails(&[
        "boom/script/execution_error: Error: kaput",
        "nothing handles it",
    ]);
    run_manual(
        steps,
        "expect: { fail: { message_contains: kaput }, no_calls: [{ step: boom }] }",
    )
    .fails(&["expected none"]);
}

#[test]
fn every_failure_of_a_list_must_happen() {
    let listing = |second| {
        let list = format!("[{{ message_contains: no left }}, {{ message_contains: {second} }}]");
        run_manual(
            TWO_SCRIPTS,
            &format!("{BOTH_FAIL}, expect: {{ fail: {list} }}"),
        )
    };
    listing("no right").passes_without_warning();
    listing("no middle").fails(&[
        r#"expected an issue with "no middle""#,
        "step `right` failed",
    ]);
    expecting("fail: []").is_refused(&["checks nothing"]);
}

#[test]
fn a_failure_that_only_another_excuses_warns() {
    run_manual(
        TWO_SCRIPTS,
        &format!("{BOTH_FAIL}, {}", failing_with("no left")),
    )
    .only_warns(Lint::UnexpectedFailure, "step `right` failed");
}

#[test]
fn a_caller_may_fail_with_the_step_that_is_expected_to() {
    let steps = "\n  a: { type: workflow, criticality: policy, config: child.yaml }";
    let case = format!(
        "event: manual, mocks: {{ b: {{ $error: kaput }} }}, {}",
        failing_with("kaput")
    );
    suite(steps, "strict: false", &case)
        .with("child.yaml", "steps: { b: { type: script, content: '1' } }")
        .run()
        .passes_without_warning();
}

#[test]
fn broken_code_fails_unless_that_very_error_is_expected() {
    let steps = format!("{TWO_SCRIPTS}\n  ship: {{ type: noop, if: ouputs.left }}");
    run_manual(&steps, "expect: { no_calls: [{ step: ship }] }").fails(&["ouputs"]);
    run_manual(&steps, &failing_with("ouputs")).passes_without_warning();
    let other = format!(
        "mocks: {{ left: {{ $error: no left }} }}, {}",
        failing_with("no left")
    );
    run_manual(&steps, &other).fails(&["ouputs"]);
}

#[test]
fn broken_code_only_warns_in_the_visor_profile() {
    in_visor_profile(
        "\n  ship: { type: noop, if: ouputs.left }",
        "expect: { no_calls: [{ step: ship }] }",
    )
    .only_warns(Lint::BrokenCode, "ouputs");
}

#[test]
fn a_throw_is_an_issue_and_takes_no_route() {
    let steps =
        "\n  bad: { prompt: '{% if %}', on_fail: { run: [mend] } }\n  mend: { type: noop, on: [] }";
    let case = "expect: { no_calls: [{ step: mend }], fail: { message_contains: bad/error } }";
    run_manual(steps, case).passes();
}

#[test]
fn a_broken_contract_warns_unless_it_is_expected() {
    let steps = "\n  a: { type: script, content: '-5', guarantee: output > 0 }";
    let counted = "expect: { calls: [{ step: a, exactly: 1 }] }";
    run_manual(steps, counted).only_warns(Lint::BrokenContract, "guarantee");
    in_visor_profile(steps, counted).only_warns(Lint::BrokenContract, "guarantee");
    run_manual(steps, &failing_with("guarantee_failed")).passes_without_warning();
}

#[test]
fn a_spent_loop_budget_warns_unless_it_is_expected() {
    let steps = "\n  a: { type: noop, on_success: { goto: a } }";
    run_manual(steps, "expect: { calls: [{ step: a, at_least: 2 }] }")
        .only_warns(Lint::UnexpectedFailure, "max_loops");
    run_manual(steps, &failing_with("loop_budget_exceeded")).passes_without_warning();
}

#[test]
fn data_that_met_a_malformed_schema_fails_whatever_is_expected() {
    let steps = "\n  a: { type: script, content: '({})', schema: { type: object, required: id } }";
    run_manual(steps, &failing_with("required")).fails(&["required"]);
    in_visor_profile(steps, "expect: { calls: [{ step: a, exactly: 1 }] }").fails(&["required"]);
}

#[test]
fn a_failure_that_was_expected_must_happen() {
    expecting("fail: { message_contains: fail_if }")
        .run()
        .fails(&["the run raised none"]);
    expecting("strict_violation: { for_step: plan }")
        .run()
        .fails(&["strict mode is off"]);
}

#[test]
fn a_failing_step_fails_the_case() {
    let steps = "\n  a: { type: command, exec: make }";
    suite(
        steps,
        "strict: false",
        "event: manual, mocks: { a: { exit_code: 2 } }",
    )
    .run()
    .fails(&["step `a` failed", "lets an unhandled failure pass"]);
    suite(
        &format!("{STEPS}\nfail_if: 'true'"),
        "strict: false",
        "event: manual",
    )
    .run()
    .fails(&["the workflow's fail_if"]);
}

#[test]
fn a_failure_inside_a_called_workflow_fails_the_case() {
    let steps = "\n  a: { type: workflow, criticality: policy, config: child.yaml }";
    let project = suite(steps, "strict: false", "event: manual").with(
        "child.yaml",
        "steps: { b: { type: script, content: throw 1 } }",
    );
    project.run().fails(&["step `a.b` failed", "child.yaml:1"]);
}

#[test]
fn broken_code_that_a_broad_text_matches_in_passing_warns() {
    let steps = format!("{TWO_SCRIPTS}\n  crash: {{ type: script, content: nope.x }}");
    let mocks = "mocks: { left: { $error: no left } }";
    run_manual(
        &steps,
        &format!("{mocks}, {}", failing_with("execution_error")),
    )
    .only_warns(Lint::BrokenCode, "nope");
    run_manual(
        &steps,
        &format!("{mocks}, {}", failing_with("[execution_error, nope]")),
    )
    .passes_without_warning();
    run_manual(&steps, &failing_with("execution_error")).passes_without_warning();
}
