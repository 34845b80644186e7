//! Another member's binary works while it is up to date, and `cargo abtest` builds it.

use crate::fixtures::{CALL, greeting_suite};
use crate::project::{Project, without_workflows};
use crate::runners::{Runners, under_each_runner};

under_each_runner! {
    member: a_library_only_member_tests_its_sibling_only_while_that_is_up_to_date,
    indirect: a_sibling_that_only_a_script_or_a_setup_calls_is_held_to_the_same,
}

const WORDS: &str = "crates/words/src/lib.rs";

/// The test member, the package `tool`, and the library that has the word which `tool` prints.
fn workspace(name: &str, tool: &str, suite: &str) -> Project {
    let package = |name: &str| format!("[package]\nname = '{name}'\nedition = '2021'\n");
    let words = format!("{name}_words");
    let dependency = format!("[dependencies]\n{words} = {{ path = '../words' }}\n");
    let main = format!(r#"fn main() {{ println!("{{}}", {words}::WORD) }}"#);
    let project = Project::workspace(name, &without_workflows())
        .with(&format!("crates/a/tests/{name}.rs"), CALL)
        .with("crates/a/tests/cli.tests.yaml", suite)
        .with("crates/tool/Cargo.toml", &(package(tool) + &dependency))
        .with("crates/tool/src/main.rs", &main)
        .with("crates/words/Cargo.toml", &package(&words))
        .with(WORDS, r#"pub const WORD: &str = "hello";"#);
    project.install(tool, "echo hello");
    project
}

fn a_library_only_member_tests_its_sibling_only_while_that_is_up_to_date(runners: &Runners) {
    let tool = runners.binary("tool");
    let project = workspace(runners.name, &tool, &greeting_suite(&tool));
    let native = runners.native();
    let build = format!("cargo build -p {tool} --bin {tool}");
    native.fail(&project, "", &["is not built", &build]);
    project.sh(&build).is(0, &[]);
    runners.pass(&project, "", &["1 passed"]);

    // Cargo sees nothing to build after this, so a refusal could not be cured.
    project.append("crates/tool/Cargo.toml", "# A comment.\n");
    runners.pass(&project, "", &["1 passed"]);

    project.edit("crates/tool/Cargo.toml", "2021", "2018");
    native.fail(&project, "", &["is older than", &build]);
    project.sh(&build).is(0, &[]);

    project.edit(WORDS, "hello", "broken");
    native.fail(&project, "", &[&format!("is older than `{WORDS}`"), &build]);
    project.sh("cargo abtest").is(1, &["Compiling", "broken"]);
    runners.fail(&project, "", &["broken"]);
}

fn a_sibling_that_only_a_script_or_a_setup_calls_is_held_to_the_same(runners: &Runners) {
    let tool = runners.binary("tool");
    let suite = "
tests:
  - { name: greets, command: sh greet.sh, outputEquals: hello }
  - { name: swallows, command: 'env -i PATH=\"$PATH\" sh greet.sh 2>&1 | true' }
";
    let project = workspace(runners.name, &tool, suite).with("crates/a/greet.sh", &tool);
    project.sh("cargo abtest").is(0, &["2 passed"]);
    runners.pass(&project, "", &["2 passed"]);

    project.edit(WORDS, "hello", "broken");
    let native = runners.native();
    native.fail(&project, "", &["2 failed", "is older than"]);

    let in_setup = "setup: sh greet.sh || true\n".to_owned() + &greeting_suite("echo hello");
    project.write("crates/a/tests/cli.tests.yaml", &in_setup);
    native.fail(&project, "", &["1 failed", "is older than"]);
}

#[test]
fn a_sibling_that_cargo_test_built_is_judged_without_the_list_of_cargo_build() {
    let runners = Runners::built_in("unlisted");
    let tool = runners.binary("tool");
    let project = workspace(runners.name, &tool, &greeting_suite(&tool));
    project.write("crates/tool/tests/own.rs", "");
    let all = "cargo test --workspace --test own --test unlisted";
    project.sh(all).is(0, &["1 passed"]);

    project.edit(WORDS, "hello", "broken");
    runners.native().fail(&project, "", &["is older than"]);
    project.sh(all).is(101, &["broken"]).lacks("is older than");
}

#[test]
fn a_sibling_that_does_not_compile_fails_only_the_tests_that_call_it() {
    let runners = Runners::built_in("uncompilable");
    let tool = runners.binary("tool");
    let suite = greeting_suite(&tool) + "  - { name: other, command: 'true' }";
    let project = workspace(runners.name, &tool, &suite).with(WORDS, "");
    let parts = [
        "1 passed, 1 failed",
        "does not build",
        "cannot find value `WORD`",
    ];
    project.sh("cargo abtest").is(1, &parts);
}
