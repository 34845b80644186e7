use abtest_runtime::Status::{Blocked, Failed, Passed};

use crate::support::Project;

pub fn test(keys: &str) -> Project {
    Project::new(&format!("tests:\n  - {{ name: it, {keys} }}\n"))
}

#[test]
fn each_check_can_pass_and_can_fail() {
    let command = r#"command: 'printf "{\"n\": 2}\n"; echo warned >&2; exit 3'"#;
    for (right, wrong, message) in [
        (
            r#"outputEquals: '{"n": 2}'"#,
            r#"outputEquals: '{"n":  2}'"#,
            r#"- {"n":··2}⏎"#,
        ),
        (
            r#"outputEquals: "{\"n\": 2}\n""#,
            r#"outputEquals: "{\"n\": 2}\n\n""#,
            "- expected",
        ),
        (
            "outputContains: [n, 2]",
            "outputContains: [n, '\"n\": 3']",
            r#"nearest, line 1: {"n": 2}"#,
        ),
        (
            "outputContains: ': 2'",
            "outputContains: 'n\":2'",
            "only whitespace differs",
        ),
        (
            "outputNotContains: warned",
            "outputNotContains: [warned, n]",
            r#"must not contain "n""#,
        ),
        (
            "outputMatches: '[[:digit:]]}$'",
            "outputMatches: ['n', '^n']",
            "does not match `^n`",
        ),
        (
            "outputJson: [{ path: n, equals: 2 }]",
            "outputJson: [{ path: n, lt: 2 }]",
            "stdout at `n` is 2, expected a number < 2",
        ),
        ("stderr: warn", "stderr: ''", "expected nothing"),
        (
            "stderr: warned",
            "outputContains: warned",
            "the text is on stderr",
        ),
        (
            "stderrMatches: ^warned$",
            "stderrMatches: ^arned",
            "stderr is \"warned\"",
        ),
    ] {
        test(&format!("{command}, exitCode: 3, {right}"))
            .run()
            .passes();
        test(&format!("{command}, exitCode: 3, {wrong}"))
            .run()
            .fails(&[message, "x.tests.yaml:2:", "echo warned >&2"]);
    }
    test(command)
        .run()
        .fails(&["exited with code 3, expected 0", "stderr:\n    warned"]);
    test("command: echo plain, outputJson: [{ equals: 1 }]")
        .run()
        .fails(&["stdout is not JSON"]);
}

#[test]
fn a_test_has_its_own_input_files_folder_and_variables() {
    let keys = r#"files: { a/b.txt: one }, cwd: a, env: { TWO: two }, stdin: three, outputEquals: one two three a,
        command: 'echo $(cat b.txt) $TWO $(cat) ${PWD#$TEST_TEMP_DIR/}'"#;
    test(keys).run().passes();
    test("command: 'false; false | true'").run().passes();
    test("command: 'true', cwd: nowhere")
        .run()
        .fails(&["is not a folder"]);
}

#[test]
fn expected_text_never_reaches_a_shell_and_backslashes_stay() {
    let project =
        test(r#"command: printf %s 'a\b', outputEquals: 'a\b', outputNotContains: '$(touch ran)'"#);
    project.run().passes();
    assert!(!project.path("ran").exists());
}

#[test]
fn variables_nest_and_other_braces_stay() {
    let suite = r#"
variables: { A: "{{ B }}!", B: "it's", N: 1.10 }
setup: export LATER='{{N}} \{{A}}'
tests:
  - name: it
    command: printf '%s|' {{A | quote}} {{env.LATER | quote}} '{{.Id}} ${{ sha }} \{{A}}' | sed 's/.*/"&"/'
    outputJson: [{ contains: "{{A}}|{{env.LATER}}|" }, { matches: '1\.10 [{]{2}A[}]{2}\|[{]{2}\.Id[}]{2} \$[{]{2} sha [}]{2} [{]{2}A' }]
"#;
    Project::new(suite).run().passes();
    test("command: 'echo {{env.ABTEST_IS_NOT_SET}}'")
        .run()
        .fails(&["`ABTEST_IS_NOT_SET` is not set"]);
}

#[test]
fn fragments_chain_and_their_lists_add_up() {
    let suite = |own: &str| {
        let fragments = "fragments:\n  base: { outputContains: [one], exitCode: 9, env: { A: one } }\n  mid: { $ref: '#/fragments/base', command: echo $A $B }";
        Project::new(&format!(
            "{fragments}\ntests: [{{ name: it, $ref: '#/fragments/mid', exitCode: 0, {own} }}]"
        ))
        .run()
    };
    suite("env: { B: two }, outputContains: two").passes();
    suite("env: { A: two }, outputContains: two")
        .fails(&[r#"does not contain "one""#, "x.tests.yaml:2:"]);
}

#[test]
fn each_row_of_the_validation_matrix_is_refused_with_its_line() {
    for (keys, message) in [
        ("exitCode: 0", "missing required key `command`"),
        ("command: ' '", "`command` is empty"),
        (
            "command: x, exitCode: abc",
            "must be a whole number from 0 to 255",
        ),
        ("command: x, timeout: 0", "must be a time above 0"),
        ("command: 'x {{FOO}}'", "undefined variable `{{FOO}}`"),
        ("command: 'x {{env.A | qoute}}'", "unknown filter `qoute`"),
        (
            "command: x, $ref: '#/fragments/gone'",
            "undefined fragment `#/fragments/gone`",
        ),
        (
            "command: x, outputMatches: '[open'",
            "invalid POSIX ERE pattern `[open`",
        ),
        (
            "command: x, outputMatches: a, outputEquals: a",
            "cannot specify both",
        ),
        ("command: x, outputContains: ['']", "must be non-empty"),
        ("command: x, outputContains: []", "checks nothing"),
        (
            "command: x, outputContain: a",
            "did you mean `outputContains`?",
        ),
        ("command: x, files: { /etc/x: a }", "outside TEST_TEMP_DIR"),
    ] {
        test(keys).is_refused(&[message, "x.tests.yaml:2:"]);
    }
    let with = |top: &str| Project::new(&format!("{top}\ntests: [{{ name: a, command: x }}]"));
    with("variables: { A: '{{B}}', B: '{{A}}' }").is_refused(&["{{A}} → {{B}} → {{A}}"]);
    with("variables: { a b: 1 }").is_refused(&["invalid variable name"]);
    with("fragments: { a: { $ref: '#/fragments/b' }, b: { $ref: '#/fragments/a' } }")
        .is_refused(&["a → b → a"]);
    with("setupFile: a\nsetupEach: b").is_refused(&["cannot be mixed"]);
    Project::new("tests: [{ name: a, command: x }, { name: a, command: y }]")
        .is_refused(&["two cases are named `a`"]);
}

#[test]
fn variables_that_explode_are_refused() {
    let doubling: String = (1..60)
        .map(|n| format!("  v{n}: '{{{{v{0}}}}}{{{{v{0}}}}}'\n", n - 1))
        .collect();
    let suite = format!(
        "variables:\n  v0: {}\n{doubling}tests: [{{ name: a, command: x }}]",
        "x".repeat(4000)
    );
    Project::new(&suite).is_refused(&["past the limit of 64 MiB"]);
}

#[test]
fn what_a_hook_exports_unsets_and_enters_reaches_what_follows() {
    let suite = r#"
setup: mkdir inner; cd inner; export A=1 GONE=1; PLAIN=1; greet() { echo hi; }; export -f greet; trap true EXIT
setupEach: export B="$A
  2"; unset GONE HOME; exit 0
teardownEach: echo "$B" >each
teardown: echo "$A${B-}$GONE" >all
tests:
  - { name: it, command: 'echo $(greet) $B ${GONE-no} ${PLAIN-no} ${HOME-no} ${PWD##*/}', outputEquals: hi 1 2 no no no inner }
"#;
    let project = Project::new(suite);
    project.run().passes();
    assert_eq!(
        [project.read("inner/each"), project.read("inner/all")],
        ["1 2\n", "11\n"]
    );
}

#[test]
fn a_failed_setup_blocks_its_tests_and_both_errors_are_shown() {
    let project = Project::new(
        "setup: |\n  export A=kept\n  ls nowhere\n  touch after\nteardown: echo $A; exit 4\ntests: [{ name: a, command: touch ran }]",
    );
    project.run().is(&[Blocked]).says(&[
        "`setup` exited with code",
        "at `ls nowhere`",
        "`teardown` exited with code 4",
        "kept",
    ]);
    assert!(!project.path("after").exists() && !project.path("ran").exists());
}

#[test]
fn a_failed_setup_each_blocks_one_test_and_a_teardown_clears_no_failure() {
    let tests = "tests: [{ name: a, command: 'true' }, { name: b, command: 'true' }, { name: c, command: 'false' }]";
    let project = Project::new(&format!(
        "setupEach: test -e log\nteardownEach: echo x >>log; test $(wc -l <log) != 2\nteardown: 'true'\n{tests}"
    ));
    project
        .run()
        .is(&[Blocked, Passed, Failed])
        .says(&["[failed_teardown]: `teardownEach` exited with code 1"]);
    assert_eq!(project.read("log"), "x\nx\nx\n");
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
fn a_variable_whose_name_looks_secret_is_masked_but_checked() {
    let suite = "variables: { API_TOKEN: hunter2hunter2, CITY: Timbuktu }\nsetup: export DB_PASSWORD=$(echo swordfish | tr a-z A-Z)\n\
        tests: [{ name: a, command: 'echo {{API_TOKEN}} $DB_PASSWORD {{CITY}}; exit 1', outputContains: SWORD }]";
    let ran = Project::new(suite).run();
    ran.fails(&["**** **** Timbuktu"]);
    assert_eq!(ran.outcomes[0].failures().count(), 1);
    assert!(!ran.text.contains("hunter2"), "{}", ran.text);
}
