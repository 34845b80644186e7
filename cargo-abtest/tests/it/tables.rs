//! `each`, in all three formats.

use serde_json::Value;

use crate::support::Folder;

const SUITE: &str = "x.tests.yaml";

const SUMS: &str = r#"tests:
  - name: adds
    command: expr {{a}} + {{ b }}
    outputEquals: "{{sum}}"
    exitCode: "{{code}}"
    each:
      small: { a: 1, b: 2, sum: 3, code: 0 }
      wrong: { a: 2, b: 2, sum: 5, code: 0 }
      zero: { a: -1, b: 1, sum: 0, code: 1 }
  - { name: adds-more, command: echo }
"#;

fn folder(suite: &str) -> Folder {
    Folder::new().with(SUITE, suite)
}

/// `name status` for each row of the suite's first case.
fn rows(suite: &str) -> Vec<String> {
    let output = folder(suite).run(&[SUITE, "--json"]);
    let report: Value = serde_json::from_str(&output.stdout).unwrap();
    let rows = report["results"][0]["stages"]
        .as_array()
        .expect(&output.stderr)
        .iter();
    rows.map(|row| format!("{} {}", row["name"], row["status"]).replace('"', ""))
        .collect()
}

#[test]
fn each_row_is_a_test_with_a_verdict_of_its_own() {
    assert_eq!(
        rows(SUMS),
        ["adds#small passed", "adds#wrong failed", "adds#zero passed"]
    );
}

#[test]
fn a_failure_points_at_the_check_and_at_the_row() {
    let parts = [
        "x.tests.yaml:4:19",
        "note: in the row `wrong`",
        "x.tests.yaml:8:7",
    ];
    folder(SUMS)
        .run(&[SUITE])
        .is(1, &parts)
        .is(1, &["--only 'adds#wrong'"]);
    folder(SUMS).run(&[SUITE, "--json"]).is(1, &parts);
}

#[test]
fn a_row_is_listed_and_selected_by_its_names() {
    let folder = folder(SUMS);
    folder
        .run(&[SUITE, "--list"])
        .is(0, &["adds#zero", "x::adds::zero", "x.tests.yaml:9"]);
    folder
        .run(&[SUITE, "--only", "adds#zero"])
        .is(0, &["1 passed in"]);
    folder
        .run(&[SUITE, "--only", "adds"])
        .is(1, &["2 passed, 1 failed in"]);
}

#[test]
fn a_value_can_be_quoted_for_the_shell_or_escaped() {
    let suite = r#"tests:
  - name: t
    command: printf '%s %s' {{text | quote}} '\{{text}}'
    outputEquals: '{{text}} \{{text}}'
    each: { odd: { text: "it's $(odd)" } }"#;
    assert_eq!(rows(suite), ["t#odd passed"]);
}

#[test]
fn a_fragment_takes_the_values_of_the_row() {
    let suite = "fragments: { exits: { command: 'exit {{code}}', exitCode: '{{wanted}}' } }
tests:
  - { name: t, $ref: '#/fragments/exits', each: { right: { code: 3, wanted: 3 }, wrong: { code: 3, wanted: 4 } } }";
    assert_eq!(rows(suite), ["t#right passed", "t#wrong failed"]);
}

#[test]
fn a_workflow_row_fills_its_macros_and_runs_every_stage() {
    let suite = "version: '1.0'\nsteps: { ask: { type: ai, prompt: Go } }
tests:
  defaults:
    strict: false
    macros: { clean: { outputs: [{ step: ask, not_contains: '{{banned}}' }] } }
  cases:
    - name: t
      event: manual
      mocks: { ask: { text: hello } }
      flow: [{ name: first, expect: { use: [clean] } }]
      each: { absent: { banned: bye }, present: { banned: hello } }";
    assert_eq!(
        rows(suite),
        ["t#absent#first passed", "t#present#first failed"]
    );
}

#[test]
fn a_tree_row_keeps_the_types_of_its_values() {
    let suite = "tree: t.yaml
files: { t.yaml: 'tree: { type: action, name: Count, steps: [{ instruct: count }] }' }
scenario:
  name: t
  when: [{ instruct: Count, write: { n: '{{n}}' } }]
  then: { local: { n: 2 } }
  each: { number: { n: 2 }, text: { n: '2' } }";
    assert_eq!(rows(suite), ["t#number passed", "t#text failed"]);
}

#[test]
fn a_table_that_cannot_be_right_is_refused() {
    for (keys, error) in [
        (
            "each: { a: { x: 1 }, b: { y: 1 } }",
            "the row `b` has no `x`",
        ),
        (
            "each: { a: { x: 1, spare: 2 } }",
            "nothing uses the row's `spare`",
        ),
        ("each: {}", "`each` has no rows"),
        ("each: { a: 1 }", "must be a map"),
        (
            "exitCode: '{{x}}', each: { a: { x: many } }",
            "`exitCode` must be a whole number",
        ),
        (
            "outputContains: '{{x}}', each: { a: { x: '' } }",
            "checks nothing",
        ),
    ] {
        let suite = format!("tests:\n  - {{ name: t, command: 'echo {{{{x}}}}', {keys} }}");
        folder(&suite)
            .run(&[SUITE])
            .is(2, &[error, "x.tests.yaml:2:"]);
    }
}

#[test]
fn a_placeholder_outside_a_table_is_still_checked() {
    folder("tests: [{ name: t, command: 'true', exitCode: '{{code}}' }]")
        .run(&[SUITE])
        .is(2, &["must be a whole number"]);
}

#[test]
fn a_table_and_a_case_cannot_share_a_name() {
    folder(&SUMS.replace("adds-more", "adds"))
        .run(&[SUITE])
        .is(2, &["two cases are named `adds`"]);
}
