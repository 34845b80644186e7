use crate::discovery::workspace;
use crate::project::Project;

const FOLDER: &str = "crates/a/tests/snapshots";

fn project(name: &str) -> Project {
    let parts = "[{ step: a, path: text }, { prompt: a }, { provider: github }]";
    let steps = "steps:\n  a: { prompt: 'About {{ pr.title }}' }\n  b: { type: github, criticality: policy, op: labels.add, values: [x] }";
    let cases = format!(
        "[{{ name: whole, event: manual, expect: {{ snapshot: true }} }}, {{ name: parts, flow: [{{ name: one, event: manual, expect: {{ snapshot: {parts} }} }}] }}]"
    );
    workspace(name)
        .with(&format!("crates/a/tests/{name}.rs"), "abtest::include_suite!(\"tests/*.tests.yaml\");")
        .with("crates/a/tests/flow.tests.yaml", &format!("version: '1.0'\n{steps}\ntests: {{ defaults: {{ strict: false }}, cases: {cases} }}"))
        .with("crates/a/tests/cli.tests.yaml", "tests:\n  - { name: foo, command: echo one $TEST_TEMP_DIR $PWD, snapshot: true }\n  - { name: test_foo, command: echo two, snapshot: true }")
        .with("crates/a/tests/walk.tests.yaml", "tree: tree.yaml\nscenario: { name: walks, when: [{ instruct: A, write: { n: 1 } }], then: { snapshot: true } }")
        .with("crates/a/tests/tree.yaml", "tree: { type: action, name: A, steps: [{ instruct: go }] }")
}

fn stored(project: &Project) -> String {
    project
        .sh(&format!(
            "cd {FOLDER}; for file in *.snap; do echo \"== $file\"; sed '1,/^---$/d' $file; done"
        ))
        .text
}

#[test]
fn either_runner_reads_what_the_other_wrote() {
    let project = project("shared_snaps");
    project
        .sh("CI=true cargo abtest")
        .is(1, &["no new snapshot was written"]);
    project.sh("cargo abtest --json | head -1").is(0, &["{"]);
    project.sh("cargo abtest").is(
        1,
        &[
            "there is no snapshot `snapshots/cli__foo.snap` yet",
            "cargo insta review",
            "0 passed, 5 failed",
        ],
    );
    project
        .sh("INSTA_UPDATE=always cargo abtest && cargo test --tests")
        .is(0, &["6 passed"]);
    let by_command = stored(&project);
    project
        .sh(&format!(
            "rm -r {FOLDER}; INSTA_UPDATE=always cargo test --tests && cargo abtest"
        ))
        .is(0, &["5 passed"]);
    assert_eq!(stored(&project), by_command);
    for part in [
        "one [scratch] [root]",
        "== cli__test_foo.snap",
        "== flow__parts__one@calls-github-",
        "- github issues.addLabels:",
        "About feat",
        "- A instruct success",
    ] {
        assert!(by_command.contains(part), "no {part:?} in:\n{by_command}");
    }
    assert!(!by_command.contains(" ts:"));
    project.edit("crates/a/tests/cli.tests.yaml", "echo two", "echo three");
    project
        .sh("cargo abtest")
        .is(1, &["- two", "+ three", "4 passed, 1 failed"]);
}

#[test]
#[ignore = "needs cargo-insta"]
fn cargo_insta_accepts_and_finds_orphans() {
    let project = project("reviewed_snaps");
    project.sh("cargo test --tests").is(101, &["5 failed"]);
    project
        .sh("cargo insta accept --workspace && cargo test --tests && cargo abtest")
        .is(0, &[]);
    project.edit("crates/a/tests/cli.tests.yaml", "echo two", "echo three");
    project.sh("cargo abtest").is(1, &[]);
    project
        .sh("cargo insta pending-snapshots --workspace")
        .is(0, &["cli__test_foo.snap"]);
    project
        .sh("cargo insta accept --workspace && cargo test --tests && cargo abtest")
        .is(0, &[]);
    project
        .sh("cargo insta test --workspace --unreferenced reject")
        .is(0, &[]);

    project.edit(
        "crates/a/tests/cli.tests.yaml",
        "name: test_foo",
        "name: renamed",
    );
    project
        .sh("cargo insta test --workspace --accept && cargo abtest --only renamed")
        .is(0, &[]);
    project
        .sh("cargo insta test --workspace --unreferenced reject")
        .is(1, &["cli__test_foo.snap"]);
}
