//! Tests of several commands.

use abtest_runtime::Status::{Failed, Passed};

use super::test;
use crate::support::Project;

#[test]
fn steps_share_a_scratch_folder_and_each_has_its_own_checks() {
    let project = test(
        "steps: [{ command: echo milk >list }, { command: cat list, outputEquals: milk }, { command: 'false', exitCode: 1 }]",
    );
    project.run().passes();
    assert!(!project.path("list").exists());
}

#[test]
fn the_first_step_that_fails_is_named_and_ends_the_test() {
    let project = Project::new(
        "setup: export ROOT=$PWD
tests:
  - name: it
    snapshot: true
    steps:
      - command: echo first
      - { name: reads, command: echo wrong, outputContains: right }
      - command: touch $ROOT/ran",
    );
    let ran = project.run();
    ran.fails(&[
        "step 2 (reads): stdout does not contain",
        "x.tests.yaml:7:",
        "echo wrong",
    ]);
    assert!(!ran.text.contains("first"), "{}", ran.text);
    assert!(!project.path("ran").exists());
    assert!(ran.outcomes[0].snapshots.is_empty());
}

#[test]
fn a_steps_inputs_lie_over_the_tests_and_last_for_that_step() {
    let keys = "env: { A: test, B: test }, files: { sub/deep/: '' }, cwd: sub, steps: [
        { env: { A: step, B: null }, cwd: deep, stdin: in, command: 'echo $A $B ${PWD##*/} $(cat)', outputEquals: step deep in },
        { command: 'echo $A $B ${PWD##*/} $(cat)', outputEquals: test test sub }]";
    test(keys).run().passes();
}

#[test]
fn files_are_checked_after_their_step_or_after_the_last() {
    let steps = "steps: [{ command: touch a, filesAfter: { a: '' } }, { command: rm a }]";
    test(&format!("{steps}, filesAfter: {{ a: null }}"))
        .run()
        .passes();
    test(&format!("{steps}, filesAfter: {{ a: '' }}"))
        .run()
        .fails(&["error: `a` does not exist"]);
}

#[test]
fn a_tests_time_limit_is_for_all_its_steps_and_a_step_may_have_its_own() {
    let naps = "{ command: sleep 0.2 }, ".repeat(5);
    let together = test(&format!("timeout: 0.5, steps: [{naps}]")).run();
    together.fails(&["timed out after 0.5 s"]);
    let alone = test("steps: [{ command: sleep 9999, timeout: 100ms }]").run();
    alone.fails(&["step 1: the command timed out after 0.1 s"]);
}

#[test]
fn a_snapshot_holds_every_step() {
    let ran =
        test("snapshot: true, steps: [{ command: pwd }, { name: warns, command: printf a >&2 }]")
            .run();
    insta::assert_snapshot!(ran.passes().outcomes[0].snapshots[0].content, @r"
    ===== step 1 =====
    the command exited with code 0
    ----- stdout -----
    [scratch]

    ----- stderr -----
    ===== step 2 (warns) =====
    the command exited with code 0
    ----- stdout -----

    ----- stderr -----
    a
    ");
}

#[test]
fn fragments_give_steps_and_parts_of_steps_and_take_a_rows_values() {
    let suite = r##"
fragments:
  started: { steps: [{ command: echo 1 >n }] }
  ends: { exitCode: "{{code}}" }
tests:
  - name: it
    $ref: "#/fragments/started"
    steps: [{ $ref: "#/fragments/ends", command: "exit $(cat n)" }]
    each: { right: { code: 1 }, wrong: { code: 2 } }
"##;
    let ran = Project::new(suite).run();
    ran.is(&[Passed, Failed])
        .says(&["step 2: the command exited with code 1, expected 2"]);
    Project::new(&suite.replace("code: 2", "code: x")).is_refused(&["must be a whole number"]);
}
