//! What a harness does that only the real runners can show.

use crate::project::Project;

const RUNNERS: [&str; 2] = ["cargo test -q --test it", "cargo abtest"];

/// A package with one suite, whose harness is `Harness::new()` followed by `handlers`.
fn package(name: &str, suite: &str, handlers: &str) -> Project {
    let code = format!(
        "fn harness() -> abtest::Harness {{ abtest::Harness::new(){handlers} }}
abtest::include_suite!(\"tests/a.tests.yaml\", harness = harness);"
    );
    Project::new(name)
        .with("tests/it.rs", &code)
        .with("tests/a.tests.yaml", suite)
}

#[test]
fn what_a_handler_prints_is_shown_for_its_own_test_if_that_fails() {
    // libtest starts `a` first, which passes and runs the whole flow.
    let suite = "version: '1.0'
steps: { talk: { prompt: Go } }
tests:
  defaults: { strict: false }
  cases:
    - { name: fine, event: manual, env: { WORD: calm } }
    - name: flow
      event: manual
      flow:
        - { name: a, env: { WORD: early } }
        - { name: b, env: { WORD: doom } }
";
    let handlers = r#".step("talk", |call| {
        let word = call.env("WORD").unwrap();
        println!("{}/says {word}", call.case());
        eprintln!("{}/mutters {word}", call.case());
        assert_ne!(word, "doom");
        Ok(1)
    })"#;
    let project = package("printing", suite, handlers);
    let shown = ["flow/says doom", "flow/mutters doom", "tests/it.rs:5:9"];

    let native = project.sh("cargo test -q --test it -- --test-threads=1");
    native.is(101, &shown).lacks("says calm");

    let own = project.sh("cargo abtest");
    own.is(1, &shown).lacks("says calm").lacks("says early");
}

#[test]
fn a_run_ends_and_tears_down_though_a_handler_never_returns() {
    let suite = "teardown: echo over >>log
tests: [{ name: stuck, function: spin, timeout: 0.2, exitCode: 1 }]
";
    let handlers = r#".function::<()>("spin", |_| loop { std::thread::park() })"#;
    let project = package("stuck", suite, handlers);
    for (runner, code) in RUNNERS.into_iter().zip([101, 1]) {
        project.sh(runner).is(code, &["timed out after 0.2 s"]);
    }
    assert_eq!(project.read("log"), "over\nover\n");
}

#[test]
fn a_handler_that_exits_with_zero_fails_the_run_after_its_teardown() {
    let suite = "teardown: echo over >>log
tests: [{ name: leaves, function: leave, outputEquals: never }]
";
    let handlers = r#".function::<()>("leave", |_| std::process::exit(0))"#;
    let project = package("exiting", suite, handlers);
    for (runner, code) in RUNNERS.into_iter().zip([101, 1]) {
        let words = "`exit` was called while the function `leave` was running";
        project.sh(runner).is(code, &[words]);
    }
    assert_eq!(project.read("log"), "over\nover\n");
}
