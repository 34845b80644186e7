//! What hooks pass on, and what they must never touch.

use abtest_runtime::Status::{Blocked, Failed, Passed};

use crate::support::Project;

#[test]
fn what_a_hook_exports_unsets_and_enters_reaches_what_follows() {
    let suite = r#"
setup: mkdir inner; cd inner; export A=1 GONE=1; PLAIN=1; greet() { echo hi; }; export -f greet
setupEach: export B="$A
  2"; unset GONE HOME
teardownEach: echo "$B" >each
teardown: echo "$A${B-}$GONE" >all
tests:
  - { name: it, command: 'echo $(greet) $B ${GONE-no} ${PLAIN-no} ${HOME-no} ${PWD##*/}', outputEquals: hi 1 2 no no no inner }
"#;
    let project = Project::new(suite);
    project.run().passes();
    assert_eq!(project.read("inner/each"), "1 2\n");
    assert_eq!(project.read("inner/all"), "11\n");
}

#[test]
fn a_hook_loses_nothing_however_it_ends() {
    for ending in [
        ":",
        "exit 0",
        "exit",
        "leave() { exit 0; }; leave",
        "(export A=inner; exit 0)",
        "set -au; IFS=x; exit 0",
        "exec true",
    ] {
        for trap in [":", "trap 'touch trapped' EXIT", "trap - EXIT ERR"] {
            let project = Project::new(&format!(
                "setup: |\n  {trap}\n  export A=kept\n  {ending}\n\
                 tests: [{{ name: it, command: 'echo $A; env | grep __abtest || :', outputEquals: kept }}]"
            ));
            project.run().passes();
            let should_trap = trap.contains("touch") && !ending.contains("exec");
            assert_eq!(
                project.path("trapped").exists(),
                should_trap,
                "{trap}; {ending}"
            );
        }
    }
}

#[test]
fn a_failed_setup_blocks_its_tests_and_its_exports_reach_the_teardown() {
    for trap in [":", "trap : EXIT"] {
        let project = Project::new(&format!(
            "setup: |
  {trap}
  export A=kept
  ls nowhere
  touch after
teardown: echo $A; exit 4
tests: [{{ name: a, command: touch ran }}]"
        ));
        project.run().is(&[Blocked]).says(&[
            "`setup` exited with code",
            "at `ls nowhere`",
            "`teardown` exited with code 4",
            "kept",
        ]);
        assert!(!project.path("after").exists() && !project.path("ran").exists());
    }
}

#[test]
fn a_failed_setup_each_blocks_one_test_and_a_teardown_clears_no_failure() {
    let project = Project::new(
        "setupEach: test -e log
teardownEach: echo x >>log; test $(wc -l <log) != 2
tests: [{ name: a, command: 'true' }, { name: b, command: 'true' }, { name: c, command: 'false' }]",
    );
    let ran = project.run();
    ran.is(&[Blocked, Passed, Failed])
        .says(&["warning[failed_teardown]: `teardownEach` exited with code 1"]);
    assert_eq!(project.read("log"), "x\nx\nx\n");
}

#[test]
fn a_hook_whose_folder_is_gone_never_runs_in_the_project() {
    let enter = r#"mkdir "$TEST_TEMP_DIR/work" && cd "$TEST_TEMP_DIR/work""#;
    for (setup, teardown) in [
        ("setup", "teardown"),
        ("setupEach", "teardownEach"),
        ("setup", "teardownEach"),
    ] {
        for removal in [r#"rmdir "$PWD""#, r#"rm -r "${PWD%/work}""#] {
            let suite = format!(
                "{setup}: {enter}\n{teardown}: rm -f ./*.txt && touch left\ntests:\n  - name: it\n    command: {removal}"
            );
            let mut project = Project::new(&suite).with("mine.txt", "kept");
            project.options.deny_warnings = true;
            let ran = project.run();
            ran.passes();
            assert!(!ran.text.contains("teardown"), "{}", ran.text);
            assert_eq!(project.read("mine.txt"), "kept");
            assert!(!project.path("left").exists());
        }
    }
}

#[test]
fn hooks_that_run_once_share_a_scratch_folder_that_no_test_has() {
    let project = Project::new(
        r#"
setup: echo kept >"$TEST_TEMP_DIR/a"; export ONCE=$TEST_TEMP_DIR
teardown: cp "$TEST_TEMP_DIR/a" seen; echo "$TEST_TEMP_DIR" >where
tests: [{ name: it, command: 'test -e "$ONCE/a" && test ! -e "$TEST_TEMP_DIR/a"' }]
"#,
    );
    project.run().passes();
    assert_eq!(project.read("seen"), "kept\n");
    assert!(!std::path::Path::new(project.read("where").trim()).exists());
}

#[test]
fn a_failure_shows_what_the_servers_of_its_hooks_printed() {
    let suite = r#"
setup: |
  mkfifo asked answered
  (echo listening; while read request <asked; do echo "no route $request" >&2; echo >answered; done) &
setupEach: echo quiet hook
tests: [{ name: it, command: 'echo /x >asked; read <answered; false' }]
"#;
    let ran = Project::new(suite).run();
    ran.fails(&[
        "output of what `setup` started:",
        "listening",
        "no route /x",
    ]);
    assert!(!ran.text.contains("quiet hook"), "{}", ran.text);
}

#[test]
fn a_bashi_file_merges_the_streams_and_has_the_variables_of_bats() {
    let suite = r#"
setupFile: echo once >>"$BATS_FILE_TMPDIR/log"
setup: echo each >>"$BATS_SUITE_TMPDIR/log"
tests:
  - { name: a, command: echo 1; echo 2 >&2; echo 3; echo aside >&3, outputEquals: "1\n2\n3", outputMatches: '^1' }
  - { name: b, command: 'echo $BATS_TEST_NUMBER $BATS_TEST_DESCRIPTION $(cat $BATS_FILE_TMPDIR/log) >&2', outputEquals: 2 b once each each, stderr: once }
"#;
    Project::new(suite).run().passes();
}

#[test]
fn a_bashi_setup_shares_its_variables_and_functions_and_exports_none() {
    let suite = r#"
setupFile: ":"
setup: |
  TEXT=$'a \'b\'\n$c'
  LIST=(x "y z")
  CHANGED=hook
  readonly FIXED=1
  shopt -s extglob
  greet() { case $1 in @(you|me)) echo "hello $1" ;; esac; }
teardown: greet me >seen; echo "${LIST[1]}" >>seen
tests:
  - name: it
    env: { CHANGED: test }
    command: greet you; echo "$TEXT|${LIST[1]}|$CHANGED|$FIXED"; printenv TEXT || echo unexported
    outputEquals: "hello you\na 'b'\n$c|y z|test|1\nunexported"
"#;
    let project = Project::new(suite);
    project.run().passes();
    assert_eq!(project.read("seen"), "hello me\ny z\n");
}

#[test]
fn a_bashi_setup_may_use_local_and_return_and_its_secrets_are_masked() {
    let suite = "setupFile: ':'
setup: |
  local word=sword
  API_TOKEN=${word}fish
  return 0
  false
tests: [{ name: it, command: 'echo token $API_TOKEN', outputContains: [swordfish, other] }]";
    let ran = Project::new(suite).run();
    ran.fails(&["token ****"]);
    assert_eq!(ran.outcomes[0].failures().count(), 1);
}
