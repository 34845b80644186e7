//! Handlers behind the steps of a workflow, and behind its judge.

use std::sync::atomic::{AtomicUsize, Ordering};

use abtest_runtime::Harness;
use abtest_runtime::Status::{Blocked, Failed, Passed};
use serde::Deserialize;
use serde_json::json;

use super::{SHORT, never_returns, with_harness};
use crate::support::Project;

const ADDING: &str = "
  a: { type: adder, left: '{{ pr.number }}' }
  b: { prompt: 'Sum {{ outputs.a }}', depends_on: a }";

const JUDGED: &str = "expect: { llm_judge: [{ step: a, prompt: Good? }] }";

/// A suite of `steps` and one case, whose other keys `case` gives in flow style.
fn workflow(steps: &str, case: &str, build: fn() -> Harness) -> Project {
    let suite = format!(
        "version: '1.0'\nsteps:{steps}\ntests:\n  defaults: {{ strict: false }}\n  cases:
    - {{ name: it, event: manual, {case} }}\n"
    );
    with_harness(&suite, build)
}

fn adder() -> Harness {
    #[derive(Deserialize)]
    struct Keys {
        left: u8,
    }
    Harness::new().step_type("adder", |call| Ok(call.input_as::<Keys>()?.left + 1))
}

#[test]
fn a_handler_gets_its_keys_the_outputs_the_event_and_the_environment() {
    let build = || {
        adder().step("b", |call| {
            Ok(json!([
                call.case(),
                call.step(),
                call.input()["prompt"],
                call.outputs()["a"],
                call.event()["name"],
                call.env("REGION"),
            ]))
        })
    };
    let case = "env: { REGION: north },
        expect: { outputs: [{ step: b, equals: [it, b, Sum 2, 2, pull_request, north] }] }";
    workflow(ADDING, case, build).run().passes();
}

#[test]
fn a_mock_wins_over_a_handler() {
    let case = "mocks: { a: 7 }, expect: { outputs: [{ step: a, equals: 7 }] }";
    workflow(ADDING, case, adder).run().passes();
}

#[test]
fn an_error_fails_the_step_and_may_be_expected() {
    let build = || adder().step::<()>("b", |_| Err("out of stock".into()));
    let ran = workflow(ADDING, "", build).run();
    ran.fails(&["step `b` failed", "out of stock"]);
    let case = "expect: { fail: { message_contains: out of stock } }";
    workflow(ADDING, case, build).run().passes();
}

#[test]
fn an_unknown_op_fails_the_step() {
    let build = || {
        adder().step("b", |call| {
            call.record("slack", "chat.post", ());
            Ok(())
        })
    };
    let ran = workflow(ADDING, "", build).run();
    ran.fails(&["unknown op `chat.post`"]);
}

#[test]
fn a_panic_fails_the_case_whatever_would_handle_an_error() {
    let build = || Harness::new().step::<()>("a", |_| panic!("gone wrong"));
    let handled = [
        ("continue_on_failure: true", ""),
        ("criticality: info", ""),
        ("on_fail: { retry: { max: 2 } }", ""),
        ("", "expect: { fail: { message_contains: gone wrong } }"),
    ];
    for (step_keys, case) in handled {
        let steps = format!("\n  a: {{ prompt: Go, {step_keys} }}");
        let ran = workflow(&steps, case, build).run();
        ran.fails(&["the handler of `a` panicked at", file!(), "gone wrong"]);
        assert_eq!(ran.outcomes[0].failures().count(), 1, "{}", ran.text);
    }
}

#[test]
fn no_step_runs_after_a_panic() {
    let steps = "
  a: { prompt: Go, on_fail: { run: [mend] } }
  mend: { type: command, exec: touch mended, on: [schedule] }
  next: { type: command, exec: touch mended }";
    let build = || Harness::new().step::<()>("a", |_| panic!("gone wrong"));
    let project = workflow(steps, "", build);
    project.run().fails(&["gone wrong"]);
    assert!(!project.path("mended").exists());
}

#[test]
fn keys_that_do_not_fit_fail_the_case_even_if_the_step_may_fail() {
    let steps = "\n  a: { type: adder, left: many, continue_on_failure: true }";
    let ran = workflow(steps, "", adder).run();
    ran.fails(&["`input.left`", "expected u8"]);
}

fn counting_to_two() -> Harness {
    let calls = AtomicUsize::new(0);
    Harness::new().step("a", move |_| {
        let count = calls.fetch_add(1, Ordering::SeqCst) + 1;
        assert!(count <= 2, "called too often");
        Ok(count)
    })
}

#[test]
fn the_stages_of_a_flow_share_a_harness_until_it_panics() {
    let flow = "flow: [
        { name: one, expect: { outputs: [{ step: a, equals: 1 }] } },
        { name: two, expect: { outputs: [{ step: a, equals: 2 }] } },
        { name: three },
        { name: four, mocks: { a: 4 } } ]";
    let ran = workflow("\n  a: { prompt: Go }", flow, counting_to_two).run();
    ran.is(&[Passed, Passed, Failed, Blocked])
        .says(&["in an earlier stage, the handler of `a` panicked"]);
}

#[test]
fn a_handler_that_overruns_fails_the_case_and_its_hooks_run() {
    let build = || Harness::new().step::<()>("a", |_| never_returns());
    let steps = "\n  a: { prompt: Go, continue_on_failure: true }";
    let mut project = workflow(steps, "hooks: { after: { exec: touch over } }", build);
    project.options.timeout = Some(SHORT);
    project.run().fails(&["timed out after 0.1 s"]);
    assert!(project.path("over").exists());
}

#[test]
fn a_step_that_would_be_left_without_its_handler_is_an_error() {
    let misspelt = || Harness::new().step("plam", |_| Ok(1));
    let ran = workflow("\n  plan: { prompt: Go }", "", misspelt).run();
    ran.fails(&["`plam`, which is not a step", "did you mean `plan`?"]);
    let ran = workflow(ADDING, "", Harness::new).run();
    ran.fails(&["unknown step type `adder`"]);
}

#[test]
fn a_judge_binds_only_in_a_suite_that_asks_one() {
    let build = || Harness::new().judge(|_| Ok(json!({ "pass": true, "reason": "fine" })));
    let run = |expect: &str| {
        let case = format!("mocks: {{ a: Done }}, {expect}");
        let mut project = workflow("\n  a: { prompt: Go }", &case, build);
        project.options.deny_warnings = true;
        project.run()
    };
    run(JUDGED).passes();
    run("expect: { outputs: [{ step: a, equals: Done }] }").fails(&["no handler for anything"]);
}

#[test]
fn a_panic_in_the_judge_fails_the_case_with_its_line() {
    let build = || Harness::new().judge::<()>(|_| panic!("no opinion"));
    let ran = workflow("\n  a: { prompt: Go }", JUDGED, build).run();
    ran.fails(&["the judge's handler panicked at", file!(), "no opinion"]);
}
