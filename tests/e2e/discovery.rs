use crate::project::{BASE, FLOW, Project, by_path, manifest};

/// A workspace whose one member, `name`, is in `crates/a`.
pub fn workspace(name: &str) -> Project {
    Project::empty()
        .with(
            "Cargo.toml",
            "[workspace]\nmembers = ['crates/*']\nresolver = '2'",
        )
        .with("crates/a/Cargo.toml", &manifest(name, &by_path()))
        .with("crates/a/src/lib.rs", "")
}

#[test]
fn the_command_honours_each_call_and_warns_of_a_suite_that_has_none() {
    let leaning = "version: '1.0'\nextends: base.yaml\ntests: { cases: [{ name: leans, event: manual, expect: { calls: [{ step: count, exactly: 1 }] } }] }";
    let project = workspace("found")
        .with("crates/a/tests/found/main.rs", "mod outer { mod inner; }")
        .with(
            "crates/a/tests/found/outer/inner.rs",
            "abtest::include_suite!(\"flows/old.yaml\", name = legacy, compat = \"visor\");",
        )
        .with("crates/a/flows/old.yaml", leaning)
        .with("crates/a/flows/base.yaml", BASE)
        .with(
            "crates/b/Cargo.toml",
            "[package]\nname = 'stray'\nversion = '0.0.0'\nedition = '2021'",
        )
        .with("crates/b/src/lib.rs", "")
        .with(
            "crates/b/stray.tests.yaml",
            "tests: [{ name: starts in its package, command: test -d src }]",
        );
    project.sh("cargo abtest").is(
        0,
        &[
            "2 passed",
            "no `include_suite!` call names `crates/b/stray.tests.yaml`",
        ],
    );
    project.sh("cargo abtest -p found --list").is(
        0,
        &["leans  outer::inner::legacy::leans  crates/a/flows/old.yaml:3"],
    );
    project
        .sh("cargo test --test found -- --exact outer::inner::legacy::leans")
        .is(0, &["1 passed"]);
    project.sh("cargo abtest -p stray").is(0, &["1 passed"]);
    project
        .sh("cargo abtest flows/old.yaml")
        .is(0, &["crates/a/flows/old.yaml"]);
}

#[test]
fn a_suite_with_a_harness_runs_through_its_test_binary() {
    let code = "fn own() -> abtest::Harness {
        abtest::Harness::new().step_type(\"mine\", |_| Ok(7)).node(\"A\", |call| { call.write(\"n\", 1); Ok(true) })
    }
    mod inner { abtest::include_suite!(\"tests/*.tests.yaml\", harness = super::own); }";
    let tree = "tree: { type: sequence, name: S, children: [{ type: action, name: A, steps: [{ instruct: a }] }, { type: action, name: B, steps: [{ instruct: b }] }] }";
    let project = workspace("bound")
        .with("crates/a/tests/bound.rs", code)
        .with("crates/a/tests/flow.tests.yaml", FLOW)
        .with(
            "crates/a/tests/base.yaml",
            "steps: { count: { type: mine } }",
        )
        .with(
            "crates/a/tests/walk.tests.yaml",
            "tree: tree.yaml\nscenario: { name: walks, then: { local: { n: 1, m: 2 } } }",
        )
        .with("crates/a/tests/tree.yaml", tree);
    project.sh("cargo abtest --report junit:r.xml").is(
        1,
        &[
            "is 7, expected 1",
            "crates/a/tests/flow.tests.yaml:6:",
            "2 passed, 3 failed, 1 skipped",
        ],
    );
    assert!(project.read("r.xml").contains("release#closed"));
    project
        .sh(r#"cargo abtest record --only walks --agent 'echo "{\"write\": {\"m\": 2}}"'"#)
        .is(0, &[]);
    project
        .sh("cargo test --test bound walks")
        .is(0, &["1 passed"]);
}

#[test]
fn init_adds_a_passing_suite_of_each_format_and_overwrites_nothing() {
    let project = Project::new("fresh");
    project.sh("cargo abtest init && cargo abtest init command && cargo abtest init tree --name my-agent").is(0, &["created tests/my-agent.tree.yaml"]);
    project.sh("cargo test --tests").is(
        0,
        &[
            "workflow::summarises_a_new_pull_request ... ok",
            "command::sorts_its_input ... ok",
            "my_agent::greets_a_known_user ... ok",
        ],
    );
    assert!(
        !project
            .sh("cargo abtest")
            .is(0, &["4 passed"])
            .text
            .contains("warning")
    );
    project.write("tests/mine.rs", "// mine");
    project
        .sh("cargo abtest init --name mine")
        .is(2, &["`tests/mine.rs` exists already"]);
    assert_eq!(
        (
            project.read("tests/mine.rs"),
            project.read("tests/mine.tests.yaml")
        ),
        ("// mine".to_owned(), String::new())
    );
}
