//! A mutant starts no new process, writes no file, and cannot hold up the run.

use std::collections::BTreeMap;
use std::path::PathBuf;

use super::{SUITE, inline, results, review};
use crate::support::{Folder, output};

fn contents(folder: &Folder) -> BTreeMap<PathBuf, Vec<u8>> {
    let paths = ignore::WalkBuilder::new(folder.path(""))
        .hidden(false)
        .build();
    let files = paths
        .map(|entry| entry.unwrap().into_path())
        .filter(|path| path.is_file());
    files
        .map(|path| (path.clone(), std::fs::read(path).unwrap()))
        .collect()
}

#[test]
fn only_the_commands_of_the_plain_run_are_started() {
    let steps = r#"  build: { type: command, criticality: policy, exec: "echo build {{ pr.number }} >>$LOG" }
  deploy: { type: command, criticality: policy, if: env.RELEASE, exec: "echo deploy >>$LOG" }
  script: { type: script, enable_bash: true, if: env.RELEASE, content: "bash({ command: 'echo script >>$LOG' })" }
  tooled: { type: noop, if: env.RELEASE, on_init: { run: [tool: wipe] } }
tools:
  wipe: { exec: "echo tool >>$LOG" }"#;
    let case = "    - { name: one, event: pr_opened, strict: false, allow: [unmocked_command], expect: { calls: [{ step: build, exactly: 1 }] } }";
    let folder = inline(steps, case);
    let run = output(folder.command(&["mutate"]).env("LOG", folder.path("log")));
    run.is(1, &["would start a process that the unmutated run did not"]);
    for step in ["deploy", "script", "tooled"] {
        run.is(1, &[&format!("the `if` of `{step}` is always true")]);
    }
    let log = folder.read("log");
    assert!(
        log.lines().count() > 1 && log.lines().all(|line| line == "build 1"),
        "{log}"
    );
}

#[test]
fn a_step_that_must_not_run_is_caught_though_its_command_is_refused() {
    let folder = inline(
        "  deploy: { type: command, criticality: policy, if: env.RELEASE, exec: touch deployed }",
        "    - { name: one, event: manual, expect: { no_calls: [step: deploy] } }",
    );
    assert_eq!(
        results(&folder, &[])[0],
        "3 caught the `if` of `deploy` is always true"
    );
    assert!(!folder.path("deployed").exists());
}

#[test]
fn no_snapshot_is_written_whatever_insta_is_told() {
    let suite = format!("{SUITE}        snapshot: true\n");
    let folder = review().with("review.tests.yaml", &suite);
    let always = |args: &[&str]| output(folder.command(args).env("INSTA_UPDATE", "always"));
    always(&["mutate"]).is(2, &["fails with no mutant"]);
    always(&[]).is(0, &[]);

    let before = contents(&folder);
    assert_eq!(before.len(), 3);
    always(&["mutate"]).is(1, &["missed"]);
    assert_eq!(contents(&folder), before);
}

#[test]
fn a_mutant_that_loops_for_ever_is_caught() {
    let steps = "  count:
    type: noop
    if: (() => { let n = 0; while (n > 0) {} return true })()
  again:
    type: noop
    on_success: { transitions: [{ when: attempt < 0, to: count }] }
    depends_on: count
routing: { max_loops: 1000000000 }";
    let case = "    - { name: one, event: manual, strict: false, expect: { status: { count: succeeded } } }";
    let found = results(&inline(steps, case), &[]);
    for expected in [
        "5 caught the `if` of `count` has `>=` for `>`",
        "8 caught a `when` of `again` is always true",
    ] {
        assert!(found.contains(&expected.to_owned()), "{found:#?}");
    }
}

#[test]
fn a_case_that_passes_only_once_catches_nothing() {
    let suite = SUITE.replace(
        "event: pr_opened",
        "event: pr_opened\n      hooks: { before: { exec: mkdir once } }",
    );
    let run = review()
        .with("review.tests.yaml", &suite)
        .run(&["mutate", "-j1"]);
    run.is(1, &["it fails without the mutant too", "4 not judged"]);
}
