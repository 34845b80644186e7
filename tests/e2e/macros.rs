use crate::project::{BASE, FLOW, Project, by_path, manifest};

pub fn review(name: &str) -> Project {
    let call = "#![deny(warnings)]\nabtest::include_suite!(\"review.tests.yaml\");\n";
    Project::new(name)
        .with(&format!("tests/{name}.rs"), call)
        .with("tests/review.tests.yaml", FLOW)
        .with("tests/base.yaml", BASE)
}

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
        project
            .sh(&format!(
                "rm -f log; cargo test --test stages -- --test-threads {threads}"
            ))
            .is(0, &tests);
        assert_eq!(runs(), 4);
    }
    project
        .sh("rm log; cargo test --test stages -- --exact review::release::closed")
        .is(0, &["1 passed"]);
    assert_eq!(runs(), 2);
}

#[test]
fn an_edit_to_any_file_of_the_suite_rebuilds_its_tests() {
    let project = review("edits");
    project.sh("cargo test --test edits").is(0, &[]);
    project.edit("tests/review.tests.yaml", "label-flow", "Labels a PR");
    project
        .sh("cargo test --test edits")
        .is(0, &["review::labels_a_pr ... ok"]);

    project.edit("tests/base.yaml", "('n')", "('n', 2)");
    let rerun = "cargo abtest tests/review.tests.yaml --only 'release#closed'";
    let report = [
        "FAIL review::release::closed  (manual, local.minimal)",
        "is 4, expected 2",
        "tests/review.tests.yaml:12:",
        rerun,
    ];
    project
        .sh("cargo test --test edits")
        .is(101, &report)
        .is(101, &["review::release::archived ... ok"]);
    project
        .sh(rerun)
        .is(1, &["is 4, expected 2", "0 passed, 1 failed"]);

    project.edit("tests/review.tests.yaml", "expect:", "expext:");
    project.sh("cargo test --test edits").is(
        101,
        &[
            "could not compile",
            "tests/review.tests.yaml:6:",
            "tests/review.tests.yaml:12:",
            "did you mean `expect`?",
        ],
    );
}

#[test]
fn a_glob_notices_a_new_file() {
    let suite = "tests: [{ name: fn, command: 'true' }, { name: '1', command: 'true' }, { name: 大小, command: 'true' }]";
    let project = Project::new("globs").with(
        "tests/globs.rs",
        "abtest::include_suite!(\"tests/cli/*.yaml\", name = cli);",
    );
    project
        .sh("cargo test --test globs")
        .is(101, &["no file matches `tests/cli/*.yaml`"]);
    project.write("tests/cli/a.tests.yaml", suite);
    project.write("tests/cli/a.tests.answers.yaml", "not: a suite");
    project.sh("cargo test --test globs").is(
        0,
        &[
            "cli::a::fn_ ... ok",
            "cli::a::_1 ... ok",
            "cli::a::大小 ... ok",
            "4 passed",
        ],
    );
    project.write("tests/cli/b.tests.yaml", suite);
    project.sh("cargo test --test globs").is(
        101,
        &["new: tests/cli/b.tests.yaml", "touch tests/globs.rs"],
    );
    project
        .sh("touch tests/globs.rs; cargo test --test globs")
        .is(0, &["7 passed"]);
}

#[test]
fn wrong_arguments_are_compile_errors() {
    let calls = [
        "",
        "\"a.yaml\", nmae = x",
        "\"a.yaml\", compat = \"bats\"",
        "\"a.yaml\", name = a, name = b",
        "\"a.yaml\", { 1 }",
    ];
    let project = Project::new("arguments").with(
        "tests/arguments.rs",
        &calls
            .map(|call| format!("abtest::include_suite!({call});\n"))
            .concat(),
    );
    project.sh("cargo test --test arguments").is(
        101,
        &[
            "expected a path",
            "did you mean `name`?",
            "profile `bats`",
            "given twice",
            "expected `name` or",
        ],
    );
}

#[test]
fn the_package_can_set_the_profile_and_map_urls() {
    let suite = "extends: 'https://configs.example/base'\ntests: { cases: [{ name: a, event: manual, expect: { calls: [{ step: count, exactly: 1 }] } }] }";
    let project = review("settings").with(
        "tests/review.tests.yaml",
        &format!("version: '1.0'\n{suite}"),
    );
    let settings = "[package.metadata.abtest]\ncompat = 'visor'\nremotes = { 'https://configs.example/base' = 'tests/base.yaml' }\n[workspace]";
    project.edit("Cargo.toml", "[workspace]", settings);
    project
        .sh("cargo test --test settings && cargo abtest")
        .is(0, &[]);
    project.edit("Cargo.toml", "compat = 'visor'", "");
    project
        .sh("cargo test --test settings")
        .is(101, &["without expect: log", "--compat visor"]);
    project.sh("cargo abtest").is(1, &["without expect: log"]);
}

#[test]
fn a_command_suite_gets_fresh_binaries_and_must_be_included_from_tests() {
    let call = "abtest::include_suite!(\"tests/cli.tests.yaml\");\n";
    let project = Project::new("greeter")
        .with(
            "src/main.rs",
            &format!("fn main() {{ println!(\"old\") }}\n#[cfg(test)]\n{call}"),
        )
        .with("tests/greeter.rs", call)
        .with(
            "tests/cli.tests.yaml",
            "tests: [{ name: greets, command: greeter, outputEquals: new }]",
        );
    project
        .sh("cargo test --test greeter")
        .is(101, &[r#"stdout is "old""#]);
    project.edit("src/main.rs", "old", "new");
    project
        .sh("cargo abtest && cargo test --test greeter")
        .is(0, &[]);
    project
        .sh("cargo test --bins")
        .is(101, &["move the `include_suite!` call"]);
}

#[test]
fn the_teardown_runs_after_a_panic_and_after_an_interrupt() {
    let suite = "parallel: false\nsetup: echo up >>log\nteardown: echo down >>log; exit 3\ntests:\n  - { name: z, command: echo z >>log }\n  \
        - { name: a, command: echo a >>log }\n  - { name: quits, command: 'kill $PPID; sleep 9999', skip: true }";
    let code = "abtest::include_suite!(\"tests/a.tests.yaml\");\n#[test] fn panics() { panic!() }";
    let project = Project::new("teardown")
        .with("tests/a.tests.yaml", suite)
        .with("tests/teardown.rs", code);
    project.sh("cargo test --test teardown").is(
        101,
        &["2 passed; 1 failed", "`teardown` exited with code 3"],
    );
    assert_eq!(project.read("log"), "up\nz\na\ndown\n");
    project
        .sh("rm log; cargo test --test teardown -- --ignored")
        .is(101, &["SIGTERM"]);
    assert_eq!(project.read("log"), "up\nz\na\ndown\n");
}

#[test]
fn without_its_feature_a_workflow_suite_names_it() {
    let project = review("lean").with(
        "Cargo.toml",
        &manifest("lean", &format!("{}, default-features = false", by_path())),
    );
    project.sh("cargo tree -e all | grep -c quickjs").is(1, &[]);
    project
        .sh("cargo test --test lean")
        .is(101, &["without its `workflow` feature"]);
}
