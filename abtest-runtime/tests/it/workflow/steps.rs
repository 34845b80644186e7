//! The checks on which steps ran: counts, strict mode, `order` and `status`.

use abtest_runtime::outcome::Correction;

use super::suites::{Entry, STEPS, expecting, run_manual, suite};
use crate::support::Ran;

const CALLS: Entry = Entry("calls");

/// `fetch` may be retried once, and `notify` is always skipped.
const PIPELINE: &str = "
  fetch: { prompt: Fetch, on_fail: { retry: { max: 1 } } }
  store: { type: noop, depends_on: fetch }
  notify: { type: noop, depends_on: store, if: 'false' }
  sweep: { type: noop, on: [schedule] }";

fn strictly(expect: &str) -> Ran {
    suite(STEPS, "", &format!("event: manual, expect: {{ {expect} }}")).run()
}

fn pipeline(expect: &str) -> Ran {
    run_manual(PIPELINE, &format!("expect: {{ {expect} }}"))
}

#[test]
fn an_exact_count_must_be_met() {
    CALLS.holds("step: plan, exactly: 1");
    CALLS.holds("step: plan, times: 1");
    CALLS.fails(
        "step: plan, exactly: 2",
        "step `plan` ran 1 time, expected exactly 2",
    );
    CALLS.fails("step: plan, times: 0", "expected exactly 0");
}

#[test]
fn a_count_must_be_within_its_bounds() {
    CALLS.holds("step: plan, at_least: 1");
    CALLS.holds("step: plan, at_most: 1");
    CALLS.holds("step: plan, at_least: 1, at_most: 3");
    CALLS.fails("step: plan, at_least: 2", "expected at least 2");
    CALLS.fails("step: plan, at_most: 0", "too many");
    CALLS.fails("step: plan, at_least: 2, at_most: 3", "expected 2 to 3");
}

#[test]
fn a_forbidden_step_must_not_run() {
    pipeline("no_calls: [{ step: notify }]").passes();
    Entry("no_calls").fails("step: label", "step `label` ran 1 time, expected none");
}

#[test]
fn a_missing_run_is_explained() {
    let steps = "\n  a: { type: noop, if: 'outputs.b.c' }\n  b: { type: noop, on: [pr_closed] }";
    run_manual(
        steps,
        "expect: { calls: [{ step: a, exactly: 1 }, { step: b, exactly: 1 }] }",
    )
    .fails(&[
        "it was skipped, as `if` on line 3 raised TypeError",
        "its `on` lacks manual",
    ]);
}

#[test]
fn strict_mode_gives_the_lines_to_paste() {
    strictly("calls: [{ step: plan, exactly: 1 }]").fails(&[
        "Step executed without expect: label",
        "set strict: false",
        "- { step: label, exactly: 1 }",
        "not in expect.calls",
    ]);
}

#[test]
fn order_and_status_do_not_list_a_step_for_strict_mode() {
    strictly("order: [plan], status: { label: succeeded }")
        .fails(&["without expect: plan", "without expect: label"]);
}

#[test]
fn an_expected_violation_excuses_only_its_own_step() {
    let with_plan = |violation| {
        strictly(&format!(
            "calls: [{{ step: plan, exactly: 1 }}], strict_violation: {{ {violation} }}"
        ))
    };
    with_plan("for_step: label").passes();
    with_plan("for_step: plan").fails(&["expected a strict violation for `plan`"]);
    with_plan("message_contains: other words").fails(&["but its message is"]);
    strictly("strict_violation: { for_step: label }").fails(&["without expect: plan"]);
}

#[test]
fn a_wrong_count_and_an_unlisted_step_come_with_their_corrections() {
    let ran = strictly("calls: [{ step: plan, exactly: 7 }]");
    let checks = ran.outcomes[0].checks.iter();
    let corrections: Vec<_> = checks
        .filter_map(|check| check.correction.as_deref())
        .collect();
    let [
        Correction::ListStep { step, runs, .. },
        Correction::Replace { at, value },
    ] = corrections[..]
    else {
        panic!("{corrections:?}");
    };
    assert_eq!((step.as_str(), *runs), ("label", 1));
    assert_eq!((at.line, at.width, value.as_f64()), (8, 1, Some(1.0)));
}

#[test]
fn steps_must_first_run_in_the_given_order() {
    pipeline("order: [fetch, store]").passes_without_warning();
    pipeline("order: [store, fetch]").fails(&[
        "step `fetch` first ran before `store`, expected after it",
        "in the order fetch, store",
    ]);
}

#[test]
fn an_order_that_only_the_config_gives_is_a_warning() {
    let steps = "\n  left: { type: noop }\n  right: { type: noop }\n  last: { type: noop, depends_on: left }";
    run_manual(steps, "expect: { order: [left, right] }").only_warns(
        abtest_suite::Lint::ChanceOrder,
        "`left` and `right` start together",
    );
    run_manual(steps, "expect: { order: [left, last] }").passes_without_warning();
}

#[test]
fn each_step_of_an_order_must_run() {
    pipeline("order: [fetch, notify]")
        .fails(&["`notify` is in `order`, but did not run: it was skipped"]);
    pipeline("order: [sweep]").fails(&["its `on` lacks manual"]);
}

#[test]
fn an_order_goes_by_first_runs_and_not_by_first_visits() {
    let steps = "
  late: { type: noop, if: \"memory.has('ready')\" }
  early: { type: script, content: \"memory.set('ready', 1)\", on_success: { run: [late] } }";
    run_manual(steps, "expect: { order: [early, late] }").passes();
}

#[test]
fn a_status_is_that_of_the_last_visit() {
    let mocks = "mocks: { 'fetch[]': [{ $error: busy }, { text: fine }] }";
    let retried = |status| {
        run_manual(
            PIPELINE,
            &format!("{mocks}, expect: {{ status: {{ {status} }} }}"),
        )
    };
    retried("fetch: succeeded, notify: skipped").passes_without_warning();
    retried("fetch: failed").fails(&["step `fetch` has the status succeeded, expected failed"]);
    retried("notify: succeeded").fails(&["has the status skipped, expected succeeded: `if`"]);
}

#[test]
fn a_step_that_nothing_starts_has_no_status() {
    pipeline("status: { sweep: skipped }").fails(&["has no status", "use `no_calls`"]);
}

#[test]
fn an_order_or_a_status_that_cannot_be_meant_is_refused() {
    expecting("order: []").is_refused(&["checks nothing"]);
    expecting("order: [plan, plan]").is_refused(&["`plan` is in `order` twice"]);
    expecting("order: [plan, lable]").is_refused(&["did you mean `label`?"]);
    expecting("status: {}").is_refused(&["checks nothing"]);
    expecting("status: { plna: failed }").is_refused(&["did you mean `plan`?"]);
    expecting("status: { plan: succeded }").is_refused(&["did you mean `succeeded`?"]);
}
