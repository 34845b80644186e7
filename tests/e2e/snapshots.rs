//! Snapshots under both runners, and under cargo-insta.

use crate::project::{Project, by_path};

const FOLDER: &str = "crates/a/tests/snapshots";
const COMMANDS_FILE: &str = "crates/a/tests/cli.tests.yaml";

const WORKFLOW: &str = "
version: '1.0'
steps:
  a: { prompt: 'About {{ pr.title }}' }
  b: { type: github, criticality: policy, op: labels.add, values: [x] }
tests:
  defaults: { strict: false }
  cases:
    - { name: whole, event: manual, expect: { snapshot: true } }
    - name: parts
      flow:
        - name: one
          event: manual
          expect: { snapshot: [{ step: a, path: text }, { prompt: a }, { provider: github }] }
";

const COMMANDS: &str = "
tests:
  - { name: foo, command: echo one $TEST_TEMP_DIR $PWD, snapshot: true }
  - { name: test_foo, command: echo two, snapshot: true }
";

const SPEC: &str = "
tree: tree.yaml
scenario: { name: walks, when: [{ instruct: A, write: { n: 1 } }], then: { snapshot: true } }
";

const TREE: &str = "tree: { type: action, name: A, steps: [{ instruct: go }] }";

/// A workspace whose member has five tests with snapshots, and none stored.
fn project(name: &str) -> Project {
    let call = r#"abtest::include_suite!("tests/*.tests.yaml");"#;
    Project::workspace(name, &by_path())
        .with(&format!("crates/a/tests/{name}.rs"), call)
        .with("crates/a/tests/flow.tests.yaml", WORKFLOW)
        .with(COMMANDS_FILE, COMMANDS)
        .with("crates/a/tests/walk.tests.yaml", SPEC)
        .with("crates/a/tests/tree.yaml", TREE)
}

/// Every stored snapshot, header included, each after a line with its file's name.
fn stored(project: &Project) -> String {
    let print = r#"for file in *.snap; do echo "== $file"; cat "$file"; done"#;
    let printed = project.sh(&format!("set -e; cd {FOLDER}; {print}"));
    printed.is(0, &[]).text.clone()
}

#[track_caller]
fn both_runners_pass(project: &Project) {
    project.sh("cargo test --tests").is(0, &["6 passed"]);
    project.sh("cargo abtest").is(0, &["5 passed"]);
}

#[test]
fn both_runners_write_the_same_bytes_and_read_what_the_other_wrote() {
    let project = project("shared_snaps");
    let in_ci = project.sh("CI=true cargo abtest");
    in_ci.is(1, &["no new snapshot was written"]);
    let json = project.sh("cargo abtest --json 2>/dev/null");
    let report: serde_json::Value = serde_json::from_str(&json.is(1, &[]).text).unwrap();
    assert_eq!(report["failures"], 5);
    let missing = [
        "there is no snapshot `snapshots/cli__foo.snap` yet",
        "cargo insta review",
        "0 passed, 5 failed",
    ];
    project.sh("cargo abtest").is(1, &missing);

    project.sh("INSTA_UPDATE=always cargo abtest").is(0, &[]);
    both_runners_pass(&project);
    let by_command = stored(&project);
    let natively = format!("rm -r {FOLDER} && INSTA_UPDATE=always cargo test --tests");
    project.sh(&natively).is(0, &[]);
    both_runners_pass(&project);
    assert_eq!(stored(&project), by_command);

    let parts = [
        "one [scratch] [root]",
        "== cli__test_foo.snap",
        "== flow__parts__one@calls-github-",
        "- github issues.addLabels:",
        "About feat",
        "- A instruct success",
    ];
    for part in parts {
        assert!(by_command.contains(part), "no {part:?} in:\n{by_command}");
    }
    assert!(!by_command.contains(" ts:"));

    project.edit(COMMANDS_FILE, "echo two", "echo three");
    let differs = ["- two", "+ three", "4 passed, 1 failed"];
    project.sh("cargo abtest").is(1, &differs);
}

#[test]
#[ignore = "needs cargo-insta"]
fn cargo_insta_accepts_and_finds_orphans() {
    let project = project("reviewed_snaps");
    let insta = |arguments| project.sh(&format!("cargo insta {arguments} --workspace"));
    project.sh("cargo test --tests").is(101, &["5 failed"]);
    insta("accept").is(0, &[]);
    both_runners_pass(&project);

    project.edit(COMMANDS_FILE, "echo two", "echo three");
    project.sh("cargo abtest").is(1, &["1 failed"]);
    insta("pending-snapshots").is(0, &["cli__test_foo.snap"]);
    insta("accept").is(0, &[]);
    both_runners_pass(&project);
    insta("test --unreferenced reject").is(0, &["6 passed"]);

    project.edit(COMMANDS_FILE, "name: test_foo", "name: renamed");
    insta("test --accept").is(0, &[]);
    project
        .sh("cargo abtest --only renamed")
        .is(0, &["1 passed"]);
    insta("test --unreferenced reject").is(1, &["cli__test_foo.snap"]);
}
