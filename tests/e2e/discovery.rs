//! `cargo abtest` finds the calls that the compiler does, and `init` adds one.

use crate::fixtures::{BASE, FLOW, greeting_suite};
use crate::project::{Project, by_path};

/// Passes only in the `visor` profile.
const LEANING: &str = "version: '1.0'
extends: base.yaml
tests: { cases: [{ name: leans, event: manual, expect: { calls: [{ step: count, exactly: 1 }] } }] }
";

#[test]
fn the_command_honours_each_call_and_warns_of_a_suite_that_has_none() {
    let call = r#"abtest::include_suite!("flows/old.yaml", name = legacy, compat = "visor");"#;
    let stray = "tests: [{ name: starts in its package, command: test -d src }]";
    let project = Project::workspace("found", &by_path())
        .with("crates/a/tests/found/main.rs", "mod outer { mod inner; }")
        .with("crates/a/tests/found/outer/inner.rs", call)
        .with("crates/a/flows/old.yaml", LEANING)
        .with("crates/a/flows/base.yaml", BASE)
        .with("crates/b/Cargo.toml", "[package]\nname = 'stray'")
        .with("crates/b/src/lib.rs", "")
        .with("crates/b/stray.tests.yaml", stray);
    let warning = "no `include_suite!` call names `crates/b/stray.tests.yaml`";
    project.sh("cargo abtest").is(0, &["2 passed", warning]);

    let listed = "leans  outer::inner::legacy::leans  crates/a/flows/old.yaml:3";
    project.sh("cargo abtest -p found --list").is(0, &[listed]);
    let native = "cargo test --test found -- --exact outer::inner::legacy::leans";
    project.sh(native).is(0, &["1 passed"]);

    for selection in ["-p stray", "--manifest-path crates/b/Cargo.toml"] {
        let run = project.sh(&format!("cargo abtest {selection}"));
        run.is(0, &["1 passed", "starts in its package"]);
    }
    let from_its_package = project.sh("cargo abtest flows/old.yaml");
    from_its_package.is(0, &["crates/a/flows/old.yaml"]);
}

#[test]
fn a_call_that_another_macro_makes_keeps_its_harness_and_its_profile() {
    let code = r#"
fn own() -> abtest::Harness {
    abtest::Harness::new().step("count", |_| Ok(7))
}
macro_rules! suite {
    ($($arguments:tt)*) => { abtest::include_suite!($($arguments)*); };
}
mod inner {
    suite!("tests/old.tests.yaml", compat = "visor");
}
use abtest::include_suite as aliased;
aliased!("tests/flow.tests.yaml", harness = own);
"#;
    let project = Project::new("hidden")
        .with("tests/hidden.rs", code)
        .with("tests/old.tests.yaml", LEANING)
        .with("tests/flow.tests.yaml", FLOW)
        .with("tests/base.yaml", BASE);
    let run = project.sh("cargo abtest");
    run.is(1, &["is 7, expected 1", "3 passed, 2 failed"]);
    run.lacks("no `include_suite!` call");
    project
        .sh("cargo abtest --list")
        .is(0, &["inner::old::leans"]);

    project.append("tests/hidden.rs", "fn broken() { 1 }");
    let refused = project.sh("cargo abtest tests/flow.tests.yaml");
    refused.is(2, &["mismatched types"]).lacks("passed");
}

#[test]
fn a_suite_with_a_harness_runs_through_its_test_binary() {
    let code = r#"
fn own() -> abtest::Harness {
    abtest::Harness::new().step_type("mine", |_| Ok(7)).node("A", |call| {
        call.write("n", 1);
        Ok(true)
    })
}
mod inner { abtest::include_suite!("tests/*.tests.yaml", harness = super::own); }
"#;
    let tree = "
tree:
  type: sequence
  name: S
  children:
    - { type: action, name: A, steps: [{ instruct: a }] }
    - { type: action, name: B, steps: [{ instruct: b }] }
";
    let spec = "tree: tree.yaml\nscenario: { name: walks, then: { local: { n: 1, m: 2 } } }";
    let project = Project::workspace("bound", &by_path())
        .with("crates/a/tests/bound.rs", code)
        .with("crates/a/tests/flow.tests.yaml", FLOW)
        .with(
            "crates/a/tests/base.yaml",
            "steps: { count: { type: mine } }",
        )
        .with("crates/a/tests/walk.tests.yaml", spec)
        .with("crates/a/tests/tree.yaml", tree);
    let parts = [
        "is 7, expected 1",
        "crates/a/tests/flow.tests.yaml:6:",
        "2 passed, 3 failed, 1 skipped",
    ];
    project
        .sh("cargo abtest --report junit:r.xml")
        .is(1, &parts);
    assert!(project.read("r.xml").contains("release#closed"));
    project
        .sh("cargo abtest --ignored")
        .is(0, &["later", "1 passed"]);

    let record = r#"cargo abtest record --only walks --agent 'echo "{\"write\": {\"m\": 2}}"'"#;
    project.sh(record).is(0, &["1 passed"]);
    project
        .sh("cargo test --test bound walks")
        .is(0, &["1 passed"]);
}

#[test]
fn init_adds_a_passing_suite_of_each_format_and_overwrites_nothing() {
    let project = Project::new("fresh");
    let manifest = project.read("Cargo.toml");
    let init =
        "cargo abtest init && cargo abtest init command && cargo abtest init tree --name my-agent";
    project
        .sh(init)
        .is(0, &["created tests/my-agent.tree.yaml"]);
    let denying = manifest + "\n[package.metadata.abtest]\nwarnings = \"deny\"\n";
    assert_eq!(project.read("Cargo.toml"), denying);

    let tests = [
        "workflow::summarises_a_new_pull_request ... ok",
        "command::sorts_its_input ... ok",
        "my_agent::greets_a_known_user ... ok",
    ];
    project.sh("cargo test --tests").is(0, &tests);
    project
        .sh("cargo abtest")
        .is(0, &["4 passed"])
        .lacks("warning");

    project.write("tests/mine.rs", "// mine");
    let refused = project.sh("cargo abtest init --name mine");
    refused.is(2, &["`tests/mine.rs` exists already"]);
    assert_eq!(project.read("tests/mine.rs"), "// mine");
    assert!(!project.has("tests/mine.tests.yaml"));
}

#[test]
fn init_denies_warnings_only_in_a_package_that_has_no_suites_and_has_not_chosen() {
    let manifest_after_init = |settings: &str, suite: Option<&str>| {
        let project = Project::lean("settled");
        let before = project.read("Cargo.toml");
        project.append("Cargo.toml", settings);
        if let Some(file) = suite {
            project.write(file, &greeting_suite("echo hello"));
        }
        project.sh("cargo abtest init command").is(0, &["created"]);
        project
            .read("Cargo.toml")
            .strip_prefix(&before)
            .unwrap()
            .to_owned()
    };
    assert_eq!(manifest_after_init("", Some("old.tests.yaml")), "");

    let chosen = "[package.metadata.abtest]\nwarnings = 'warn'\n";
    assert_eq!(manifest_after_init(chosen, None), chosen);

    let inline = "[package.metadata]\nabtest = { compat = 'visor' }\n";
    assert_eq!(manifest_after_init(inline, None), inline);

    assert_eq!(
        manifest_after_init("[package.metadata.abtest] # ours\ncompat = 'visor'\n", None),
        "[package.metadata.abtest] # ours\nwarnings = \"deny\"\ncompat = 'visor'\n"
    );
}
