//! The tests that `include_suite!` makes, and its compile errors.

use crate::fixtures::{commands, review};
use crate::project::{Project, by_path, without_workflows};

#[test]
fn each_case_and_stage_is_a_test_and_each_stage_runs_once() {
    let project = review("stages");
    let tests = [
        "review::label_flow ... ok",
        "review::later ... ignored, not yet",
        "review::release::closed ... ok",
        "4 passed",
    ];
    let runs = || project.read("log").lines().count();
    for threads in [1, 4] {
        let command = format!("rm -f log; cargo test --test stages -- --test-threads {threads}");
        project.sh(&command).is(0, &tests);
        assert_eq!(runs(), 4);
    }
    let one = "rm log; cargo test --test stages -- --exact review::release::closed";
    project.sh(one).is(0, &["1 passed"]);
    assert_eq!(runs(), 2);
}

#[test]
fn each_row_of_a_table_is_a_test_with_a_line_in_the_name_list() {
    let suite = "
tests:
  - name: adds
    command: echo $(({{a}} + 1))
    outputEquals: '{{sum}}'
    each:
      small: { a: 1, sum: 2 }
      Very large: { a: 99, sum: 101 }
  - { name: plain, command: 'true' }
";
    let project = commands("rows", suite);
    project
        .sh("cargo abtest sync")
        .is(0, &["updated tests/rows.rs"]);
    let list = "{\n    adds {\n        small,\n        very_large,\n    },\n    plain,\n}";
    assert!(project.read("tests/rows.rs").contains(list));
    let tests = [
        "cli::adds::small ... ok",
        "cli::adds::very_large ... FAILED",
        "cli::plain ... ok",
        "--only 'adds#Very large'",
    ];
    project.sh("cargo test --test rows").is(101, &tests);
}

#[test]
fn an_edit_to_any_file_of_the_suite_rebuilds_its_tests() {
    let project = review("edits");
    let test = || project.sh("cargo test --test edits");
    test().is(0, &["4 passed"]);
    test().is(0, &["4 passed"]).lacks("Compiling edits");
    project.edit("tests/review.tests.yaml", "label-flow", "Labels a PR");
    test().is(0, &["review::labels_a_pr ... ok"]);

    project.edit("tests/base.yaml", "('n')", "('n', 2)");
    let rerun = "cargo abtest tests/review.tests.yaml --only 'release#closed'";
    let report = [
        "FAIL review::release::closed  (manual, local.minimal)",
        "is 4, expected 2",
        "tests/review.tests.yaml:12:",
        rerun,
        "review::release::archived ... ok",
    ];
    test().is(101, &report);
    project
        .sh(rerun)
        .is(1, &["is 4, expected 2", "0 passed, 1 failed"]);

    project.edit("tests/review.tests.yaml", "expect:", "expext:");
    let errors = [
        "could not compile",
        "tests/review.tests.yaml:6:",
        "tests/review.tests.yaml:12:",
        "did you mean `expect`?",
    ];
    test().is(101, &errors);
}

#[test]
fn a_glob_notices_a_new_file() {
    let suite = "
tests:
  - { name: fn, command: 'true' }
  - { name: '1', command: 'true' }
  - { name: 大小, command: 'true' }
";
    let call = r#"abtest::include_suite!("tests/cli/*.yaml", name = cli);"#;
    let project = Project::lean("globs").with("tests/globs.rs", call);
    let test = || project.sh("cargo test --test globs");
    test().is(101, &["no file matches `tests/cli/*.yaml`"]);

    project.write("tests/cli/a.tests.yaml", suite);
    project.write("tests/cli/a.tests.answers.yaml", "not: a suite");
    let tests = [
        "cli::a::fn_ ... ok",
        "cli::a::_1 ... ok",
        "cli::a::大小 ... ok",
        "4 passed",
    ];
    test().is(0, &tests);

    project.write("tests/cli/b.tests.yaml", suite);
    test().is(
        101,
        &["new: tests/cli/b.tests.yaml", "touch tests/globs.rs"],
    );
    project.sh("touch tests/globs.rs").is(0, &[]);
    test().is(0, &["7 passed"]);
}

#[test]
fn wrong_arguments_are_compile_errors() {
    let mistakes = [
        ("", "expected a path"),
        (r#""a.yaml", nmae = x"#, "did you mean `name`?"),
        (r#""a.yaml", compat = "bats""#, "profile `bats`"),
        (r#""a.yaml", warnings = deny"#, "`warnings` takes a string"),
        (r#""a.yaml", harness = f()"#, "`harness` takes the path"),
        (r#""a.yaml", name = a, name = b"#, "given twice"),
        (r#""a.yaml", { 1 }"#, "expected `name` or"),
    ];
    let calls = mistakes.map(|(arguments, _)| format!("abtest::include_suite!({arguments});\n"));
    let project = Project::lean("arguments").with("tests/arguments.rs", &calls.concat());
    let errors = mistakes.map(|(_, error)| error);
    project.sh("cargo test --test arguments").is(101, &errors);
}

#[test]
fn the_package_can_set_the_profile_and_map_urls() {
    let suite = "version: '1.0'
extends: 'https://configs.example/base'
tests: { cases: [{ name: a, event: manual, expect: { calls: [{ step: count, exactly: 1 }] } }] }
";
    let settings = "[package.metadata.abtest]
compat = 'visor'
remotes = { 'https://configs.example/base' = 'tests/base.yaml' }
";
    let project = review("settings").with("tests/review.tests.yaml", suite);
    project.append("Cargo.toml", settings);
    project
        .sh("cargo test --test settings")
        .is(0, &["1 passed"]);
    project.sh("cargo abtest").is(0, &["1 passed"]);

    project.edit("Cargo.toml", "compat = 'visor'", "");
    let failure = ["without expect: log", "--compat visor"];
    project.sh("cargo test --test settings").is(101, &failure);
    project.sh("cargo abtest").is(1, &failure);

    project.edit("Cargo.toml", "remotes", "remote");
    let error = ["in [package.metadata.abtest]: unknown field `remote`"];
    project.sh("cargo test --test settings").is(101, &error);
    project.sh("cargo abtest").is(2, &error);
}

#[test]
fn the_teardown_runs_after_a_panic_and_after_an_interrupt() {
    let suite = "
parallel: false
setup: echo up >>log
teardown: echo down >>log; exit 3
tests:
  - { name: z, command: echo z >>log }
  - { name: a, command: echo a >>log }
  - { name: quits, command: 'kill $PPID; sleep 9999', skip: true }
";
    let project = commands("teardown", suite);
    project.append("tests/teardown.rs", "#[test] fn panics() { panic!() }");
    let parts = ["2 passed; 1 failed", "`teardown` exited with code 3"];
    project.sh("cargo test --test teardown").is(101, &parts);
    assert_eq!(project.read("log"), "up\nz\na\ndown\n");

    let interrupted = project.sh("rm log; cargo test --test teardown -- --ignored");
    interrupted.is(101, &["SIGTERM"]);
    assert_eq!(project.read("log"), "up\nz\na\ndown\n");
}

#[test]
fn without_its_feature_a_workflow_suite_names_it() {
    let project = review("lean");
    let tree = "cargo tree --edges all";
    project.sh(tree).is(0, &["abtest-runtime", "quickjs"]);

    project.edit("Cargo.toml", &by_path(), &without_workflows());
    project.sh(tree).is(0, &["abtest-runtime"]).lacks("quickjs");
    let error = "without its `workflow` feature";
    project.sh("cargo test --test lean").is(101, &[error]);
}
