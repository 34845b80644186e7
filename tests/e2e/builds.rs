//! How a package is built, and what else it turns on, changes no verdict.

use crate::fixtures::{CALL, GREETER, commands, greeting_suite};
use crate::project::target_folder;
use crate::runners::{Runners, under_each_runner};

under_each_runner! {
    variables: tests_get_cargos_environment,
    released: a_release_run_tests_the_release_binary,
    elsewhere: a_target_folder_that_a_flag_names_is_the_one_that_is_tested,
    aliased: abtest_may_be_renamed_and_any_lint_forbidden,
    precise: the_features_of_serde_json_change_no_verdict,
    required: a_test_runs_once_what_it_requires_is_there,
}

fn tests_get_cargos_environment(runners: &Runners) {
    let suite = r#"
tests:
  - name: of the config
    command: echo "$WORD $KEPT $FORCED $(cat "$DATA")"
    outputEquals: hello outer inner data
  - name: of the package
    command: test "$CARGO_MANIFEST_DIR" = "$PWD" && echo $CARGO_PKG_VERSION $CARGO_PKG_RUST_VERSION
    outputEquals: 0.0.0 1.88.0
"#;
    let config = "[env]
WORD = 'hello'
KEPT = 'inner'
FORCED = { value = 'inner', force = true }
DATA = { value = 'data.txt', relative = true }
";
    let project = commands(runners.name, suite)
        .with(".cargo/config.toml", config)
        .with("data.txt", "data");
    project.edit("Cargo.toml", "edition", "rust-version = '1.88.0'\nedition");
    let runners = runners.after("KEPT=outer FORCED=outer");
    runners.pass(&project, "", &["2 passed"]);

    project.edit(".cargo/config.toml", "hello", "broken");
    runners.fail(&project, "", &["1 failed", "broken"]);
}

fn a_release_run_tests_the_release_binary(runners: &Runners) {
    let program = runners.binary("greeter");
    let source = format!("src/bin/{program}.rs");
    let main =
        r#"fn main() { println!("{}", if cfg!(debug_assertions) { "debug" } else { "hello" }) }"#;
    let project = commands(runners.name, &greeting_suite(&program)).with(&source, main);
    runners.pass(&project, "--release", &["1 passed"]);
    project.sh("cargo abtest").is(1, &["debug"]);

    project.edit(&source, "hello", "broken");
    runners.fail(&project, "--release", &["broken", "--release"]);
}

fn a_target_folder_that_a_flag_names_is_the_one_that_is_tested(runners: &Runners) {
    let program = runners.binary("greeter");
    let source = format!("src/bin/{program}.rs");
    let project = commands(runners.name, &greeting_suite(&program)).with(&source, GREETER);
    let runners = runners.after("unset CARGO_TARGET_DIR; cd src;");
    let flags = format!(
        "--target-dir '{}' --manifest-path ../Cargo.toml --offline",
        target_folder().display()
    );
    runners.pass(&project, &flags, &["1 passed"]);

    project.edit(&source, "hello", "broken");
    runners.fail(&project, &flags, &["broken"]);
    assert!(!project.has("target/debug"));
}

/// Includes the suite in every way that makes the macro write other code.
const STRICT_CALLS: &str = r#"//! Tests.
#![forbid(warnings, unused, nonstandard_style, future_incompatible, rust_2018_idioms)]
#![forbid(non_snake_case, unused_imports, unused_qualifications, unreachable_pub, unsafe_code)]
#![forbid(missing_docs, non_ascii_idents, unused_results, clippy::all, clippy::pedantic)]
#![forbid(clippy::wildcard_imports, clippy::redundant_closure_call)]
fn own() -> yaml_tests::Harness { yaml_tests::Harness::new() }
yaml_tests::include_suite!("tests/cli.tests.yaml", { greets });
yaml_tests::include_suite!("tests/*.yaml", name = all, harness = crate::own);
"#;

fn abtest_may_be_renamed_and_any_lint_forbidden(runners: &Runners) {
    let suite = "allow: unused_harness\n".to_owned()
        + &greeting_suite("echo hello")
        + "  - { name: Größe, command: 'true', requires: [sh, windows, no-such-program] }";
    let project = commands(runners.name, &suite);
    project.write(&format!("tests/{}.rs", runners.name), STRICT_CALLS);
    project.edit(
        "Cargo.toml",
        "abtest = { ",
        "yaml-tests = { package = 'abtest', ",
    );
    runners.pass(&project, "", &[" passed"]);

    project.edit("tests/cli.tests.yaml", "echo hello", "echo broken");
    runners.fail(&project, "", &["2 failed", "broken"]);
}

#[test]
#[ignore = "needs clippy"]
fn clippy_finds_nothing_in_what_the_macro_writes() {
    let project = commands("linted", &greeting_suite("echo hello"));
    project.write(
        "tests/linted.rs",
        &STRICT_CALLS.replace("yaml_tests", "abtest"),
    );
    project
        .sh("cargo clippy --test linted")
        .is(0, &[])
        .lacks("warning");
}

fn the_features_of_serde_json_change_no_verdict(runners: &Runners) {
    let suite = r#"
tests:
  - name: printed
    command: cat data.json
    outputJson:
      - { path: half, equals: 0.5 }
      - { path: hundred, equals: 100 }
      - { path: big, equals: 9007199254740993 }
      - { path: inner, contains: '{"z":1,"a":2}' }
"#;
    let data =
        r#"{"half": 0.50, "hundred": 1e2, "big": 9007199254740993, "inner": {"z": 1, "a": 2}}"#;
    let spec = "
tree: tree.yaml
scenario: { name: handled, then: { local: { half: 0.5, pair: { a: 2, z: 1 } } } }
";
    let harness = r#"
fn harness() -> abtest::Harness {
    abtest::Harness::new().node("A", |call| {
        let data: serde_json::Value = serde_json::from_str(&std::fs::read_to_string("data.json")?)?;
        call.write("half", &data["half"]);
        call.write("pair", &data["inner"]);
        Ok(true)
    })
}
abtest::include_suite!("tests/walk.tests.yaml", harness = harness);
"#;
    let tree = "tree: { type: action, name: A, steps: [{ instruct: go }] }";
    let project = commands(runners.name, suite)
        .with(
            &format!("tests/{}.rs", runners.name),
            &(CALL.to_owned() + harness),
        )
        .with("tests/walk.tests.yaml", spec)
        .with("tests/tree.yaml", tree)
        .with("data.json", data);
    let json =
        "serde_json = { version = '1', features = ['arbitrary_precision', 'preserve_order'] }";
    project.edit("Cargo.toml", "[workspace]", &format!("{json}\n[workspace]"));
    runners.pass(&project, "", &["2 passed"]);

    project.edit("data.json", "0.50", "0.75");
    runners.fail(&project, "", &["2 failed", "0.75"]);
}

fn a_test_runs_once_what_it_requires_is_there(runners: &Runners) {
    let suite = "
tests:
  - { name: plain, command: 'true' }
  - { name: tooled, requires: new-tool, command: new-tool, outputEquals: hello }
  - { name: featured, requires: [{ feature: extra }], command: 'false' }
";
    let project = commands(runners.name, suite);
    project.append("Cargo.toml", "[features]\nextra = []\n");
    runners.pass(&project, "", &["1 passed"]);
    runners.fail(&project, "--features extra", &["1 failed"]);
    runners.native().pass(&project, "", &["1 passed"]);

    project.install("new-tool", "echo broken");
    let touch = format!("touch tests/{}.rs", runners.name);
    let stale = project.sh(&format!("cargo test --test {}", runners.name));
    stale.is(0, &["`new-tool` is installed now", &touch]);
    project.sh("cargo abtest").is(1, &["broken"]);
    project.sh(&touch).is(0, &[]);
    runners.fail(&project, "", &["1 failed", "broken"]);

    project.edit("tests/cli.tests.yaml", "feature: extra", "feature: extar");
    runners.fail(
        &project,
        "",
        &["no feature `extar`", "did you mean `extra`?"],
    );
}

#[test]
fn a_call_that_a_feature_leaves_out_is_skipped_by_the_command_too() {
    let call = format!("#[cfg(all(unix, feature = \"extra\"))]\n{CALL}");
    let project = commands("left_out", &greeting_suite("echo broken"));
    project.write("tests/left_out.rs", &call);
    project.append(
        "Cargo.toml",
        "[features]\ndefault = ['extra']\nextra = []\n",
    );
    project.sh("cargo abtest").is(1, &["broken"]);
    let skipped = project.sh("cargo abtest --no-default-features");
    skipped.is(0, &["1 skipped", "only with the feature `extra`"]);
    let misspelt = project.sh("cargo abtest --features extar");
    misspelt.is(2, &["unknown feature `extar`: did you mean `extra`?"]);
}

#[test]
fn a_binary_is_built_with_the_features_that_dev_dependencies_turn_on() {
    let main =
        r#"fn main() { println!("{}", if cfg!(feature = "tested") { "hello" } else { "plain" }) }"#;
    let project = commands("joined", &greeting_suite("joined")).with("src/main.rs", main);
    let on_itself = "joined = { path = '.', features = ['tested'] }\n[features]\ntested = []";
    project.edit(
        "Cargo.toml",
        "[workspace]",
        &format!("{on_itself}\n[workspace]"),
    );
    Runners::built_in("joined").pass(&project, "", &["1 passed"]);
}

#[test]
#[ignore = "needs script, of util-linux"]
fn a_terminal_gives_the_verdicts_of_a_pipe() {
    let suite = "
tests:
  - { name: has no terminal, command: 'test -t 0 || test -t 1 || test -t 2', exitCode: 1 }
  - { name: cannot open one, command: 'read line </dev/tty', exitCode: 1, timeout: 60 }
  - { name: fails, command: 'false' }
";
    let project = commands("terminal", suite);
    let commands = [
        ("cargo test --test terminal", 101, "2 passed; 1 failed"),
        ("cargo abtest --color never", 1, "2 passed, 1 failed"),
    ];
    for (command, code, counts) in commands {
        project.sh(command).is(code, &[counts]);
        let in_terminal = format!("script -qec '{command}' /dev/null");
        project.sh(&in_terminal).is(code, &[counts]);
    }
}
