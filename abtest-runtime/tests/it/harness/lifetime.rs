//! When a harness is built and dropped, and what happens when its code breaks down.

use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use abtest_runtime::Harness;
use abtest_runtime::Status::{Failed, Passed};

use super::{calling_f, never_returns, with_harness};
use crate::support::mentions;

const TWO_TESTS: &str = "tests:
  - { name: first, function: f, outputEquals: '1' }
  - { name: second, function: f, outputEquals: '1' }
";

#[test]
fn each_case_gets_a_harness_of_its_own() {
    let counting = || {
        let calls = AtomicUsize::new(0);
        Harness::new().function("f", move |_| Ok(calls.fetch_add(1, Ordering::SeqCst) + 1))
    };
    with_harness(TWO_TESTS, counting).run().passes();
}

#[test]
fn the_builder_and_the_handlers_share_a_thread_that_no_other_case_has() {
    thread_local!(static BUILT: Cell<u32> = const { Cell::new(0) });
    let build = || {
        BUILT.set(BUILT.get() + 1);
        Harness::new().function("f", |_| Ok(BUILT.get()))
    };
    with_harness(TWO_TESTS, build).run().passes();
}

#[test]
fn a_panic_in_the_builder_fails_its_case_and_no_other() {
    let builds = AtomicUsize::new(0);
    let build = move || {
        assert!(builds.fetch_add(1, Ordering::SeqCst) > 0, "no database");
        Harness::new().function("f", |_| Ok(1))
    };
    let ran = with_harness(TWO_TESTS, build).run();
    ran.is(&[Failed, Passed]).says(&[
        "the function that builds the harness panicked at",
        "no database",
    ]);
}

#[test]
fn a_panic_fails_whatever_exit_code_is_expected_and_names_its_line() {
    let line = line!() + 1;
    let build = || Harness::new().function::<()>("f", |_| panic!("gone wrong"));
    for code in [0, 1, 101] {
        let place = format!("the function `f` panicked at {}:{line}:", file!());
        let ran = with_harness(&calling_f(&format!("exitCode: {code}")), build).run();
        ran.fails(&[&place, "gone wrong"]);
    }
}

#[test]
fn a_failed_assertion_shows_both_sides() {
    let build = || {
        Harness::new().function("f", |call| {
            assert_eq!(call.case(), "other");
            Ok(())
        })
    };
    let ran = with_harness(&calling_f(""), build).run();
    ran.fails(&["left: \"it\"", "right: \"other\""]);
}

#[test]
fn a_panic_that_the_handler_catches_is_its_own_affair() {
    let build = || {
        Harness::new().function("f", |_| {
            Ok(std::panic::catch_unwind(|| panic!("expected")).is_err())
        })
    };
    let project = with_harness(&calling_f("outputEquals: 'true'"), build);
    project.run().passes();
}

#[test]
fn a_function_that_overruns_fails_then_and_the_teardowns_run() {
    let suite = "teardownEach: echo each >>log
teardown: echo all >>log
tests:
  - { name: stuck, function: stuck, timeout: 0.1, exitCode: 1 }
  - { name: next, function: fine, outputEquals: '1' }
";
    let build = || {
        Harness::new()
            .function::<()>("stuck", |_| never_returns())
            .function("fine", |_| Ok(1))
    };
    let project = with_harness(suite, build);
    let ran = project.run();
    ran.is(&[Failed, Passed])
        .says(&["the function `stuck` timed out after 0.1 s"]);
    assert_eq!(project.read("log"), "each\neach\nall\n");
}

#[test]
fn a_builder_that_overruns_fails_its_case() {
    let mut project = with_harness(&calling_f(""), || never_returns().unwrap());
    project.options.timeout = Some(super::SHORT);
    let ran = project.run();
    ran.fails(&["the function that builds the harness timed out"]);
}

/// Stands for a mock that checks its expectations when it is dropped.
struct Unsatisfied;

impl Drop for Unsatisfied {
    fn drop(&mut self) {
        panic!("`send` was never called");
    }
}

#[test]
fn a_panic_while_the_harness_is_dropped_fails_the_case() {
    let build = || {
        let mock = Unsatisfied;
        Harness::new().function("f", move |_| Ok(size_of_val(&mock)))
    };
    let ran = with_harness(&calling_f("outputEquals: '0'"), build).run();
    ran.fails(&["drops the harness panicked", "`send` was never called"]);
}

#[test]
fn the_harness_is_dropped_when_its_case_is_over() {
    let shared = Arc::new(());
    let watched = Arc::downgrade(&shared);
    let build = move || {
        let held = watched.upgrade().unwrap();
        Harness::new().function("f", move |_| Ok(Arc::strong_count(&held) - 1))
    };
    with_harness(TWO_TESTS, build).run().passes();
    assert_eq!(Arc::strong_count(&shared), 1);
}

#[test]
fn a_harness_that_binds_nothing_warns() {
    let suite = "tests: [{ name: it, command: echo a, outputEquals: a }]";
    let build = || Harness::new().function("f", |_| Ok(1)).step("s", |_| Ok(1));
    let mut project = with_harness(suite, build);
    let ran = project.run();
    ran.passes();
    mentions(&ran.text, &["unused_harness", "function `f`, step `s`"]);

    project.options.deny_warnings = true;
    project.run().fails(&["no handler for anything"]);
}

#[test]
fn a_harness_that_another_test_of_the_suite_uses_does_not_warn() {
    let suite = "tests:
  - { name: shell, command: echo a, outputEquals: a }
  - { name: rust, function: f, outputEquals: '1' }
";
    let mut project = with_harness(suite, || Harness::new().function("f", |_| Ok(1)));
    project.options.deny_warnings = true;
    project.run().passes();
}
