//! What a command starts with.

use super::{script, strictly, test};
use crate::support::Project;

#[test]
fn a_test_has_its_own_input_files_folder_and_variables() {
    let command = "echo $(cat b.txt) $TWO $(cat) ${PWD#$TEST_TEMP_DIR/}";
    let keys = "files: { a/b.txt: one }, cwd: a, env: { TWO: two }, stdin: three, outputEquals: one two three a";
    script(command, keys).run().passes();
    let nowhere = test("command: 'true', cwd: nowhere").run();
    nowhere.fails(&["is not a folder"]);
}

#[test]
fn a_command_runs_without_errexit_or_pipefail() {
    script("false; false | true", "").run().passes();
}

#[test]
fn a_null_unsets_a_variable() {
    script("printenv HOME", "env: { HOME: x }").run().passes();
    script("printenv HOME", "env: { HOME: null }, exitCode: 1")
        .run()
        .passes();
    script(
        "echo ${HOME-unset}",
        "env: { HOME: null }, outputEquals: unset",
    )
    .run()
    .passes();
}

#[test]
fn a_clear_environment_keeps_the_path_and_what_hooks_and_the_test_set() {
    let suite = r#"
setup: export FROM_HOOK=1; export CARRIED
tests:
  - name: it
    envClear: true
    env: { FROM_TEST: "{{env.OF_HOST}}" }
    command: test "$HOME" = "$TEST_TEMP_DIR" && env | cut -d= -f1 | grep -v -e ^_ -e ^ABTEST_
    outputLines: [CARRIED, FROM_HOOK, FROM_TEST, HOME, LANG, PATH, PWD, SHLVL, TEST_TEMP_DIR, TZ]
"#;
    let mut project = Project::new(suite);
    for name in ["OF_HOST", "CARRIED"] {
        project.options.environment.insert(name.into(), "x".into());
    }
    project.run().passes();
}

#[test]
fn a_clear_environment_fixes_the_time_zone_unless_the_test_sets_it() {
    script("date +%Z", "envClear: true, outputEquals: UTC")
        .run()
        .passes();
    script(
        "date +%Z",
        "envClear: true, env: { TZ: EST5 }, outputEquals: EST",
    )
    .run()
    .passes();
}

#[test]
fn a_users_own_startup_file_is_still_read() {
    let project = Project::new(
        r#"
setup: export BASH_ENV=$PWD/startup.sh
tests: [{ name: it, command: 'greet | cat; echo "${BASH_ENV##*/}"', outputEquals: "hi\nstartup.sh" }]
"#,
    );
    strictly(project.with("startup.sh", "greet() { echo hi; }")).passes();
}

#[test]
fn a_time_limit_may_have_a_unit() {
    script("sleep 9999", "timeout: 300ms")
        .run()
        .fails(&["timed out after 0.3 s"]);
}
