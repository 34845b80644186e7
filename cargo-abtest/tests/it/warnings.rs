//! Named warnings: showing, allowing and denying them.

use abtest_suite::Lint;
use serde_json::Value;

use crate::support::{Folder, repository};

const SUITE: &str = "x.tests.yaml";
const DENY: &str = "--deny-warnings";

/// Two cases of a workflow with a misspelt key. The arguments are more keys, for each place.
fn misspelt(top: &str, defaults: &str, first_case: &str) -> Folder {
    let suite = format!(
        "{top}
version: '1.0'
steps: {{ a: {{ type: noop, fail_fi: 'true' }} }}
tests:
  defaults: {{ {defaults} }}
  cases:
    - {{ name: one, event: manual, expect: {{ calls: [{{ step: a, exactly: 1 }}] }}, {first_case} }}
    - {{ name: two, event: manual, expect: {{ calls: [{{ step: a, exactly: 1 }}] }} }}"
    );
    Folder::new().with(SUITE, &suite)
}

fn statuses(folder: &Folder, args: &[&str]) -> Vec<String> {
    let output = folder.run(&[&[SUITE, "--json"], args].concat());
    let report: Value = serde_json::from_str(&output.stdout).unwrap();
    let results = report["results"].as_array().unwrap().iter();
    results
        .map(|case| case["status"].as_str().unwrap().to_owned())
        .collect()
}

#[test]
fn a_warning_is_named_and_counted_once() {
    misspelt("", "", "").run(&[SUITE]).is(
        0,
        &[
            "warning[unknown_key]: unknown key `fail_fi`",
            "2 passed, 1 warning in",
        ],
    );
}

#[test]
fn a_denied_warning_about_the_file_fails_all_its_tests() {
    misspelt("", "", "").run(&[SUITE, DENY]).is(
        1,
        &[
            "error[unknown_key]",
            "allow: [unknown_key]",
            "2 failed",
            "--only one --deny-warnings",
        ],
    );
}

#[test]
fn a_denied_warning_about_one_case_fails_that_case_alone() {
    let suite = "
fragments: { loose: { outputMatches: 'x*' } }
tests:
  - { name: direct, command: echo, outputMatches: '.*' }
  - { name: sound, command: echo x, outputMatches: x }
  - { name: inherited, command: echo, $ref: '#/fragments/loose' }
  - { name: skipped, command: echo, outputMatches: '.*', skip: true }";
    let folder = Folder::new().with(SUITE, suite);
    assert_eq!(
        statuses(&folder, &[]),
        ["passed", "passed", "passed", "skipped"]
    );
    assert_eq!(
        statuses(&folder, &[DENY]),
        ["failed", "passed", "failed", "skipped"]
    );
}

#[test]
fn allow_silences_a_warning_for_a_suite_or_a_case() {
    for folder in [
        misspelt("allow: [unknown_key]", "", ""),
        misspelt("", "allow: unknown_key", ""),
    ] {
        assert_eq!(
            folder.run(&[SUITE, DENY]).is(0, &["2 passed in"]).stderr,
            ""
        );
    }
    assert_eq!(
        statuses(&misspelt("", "", "allow: [unknown_key]"), &[DENY]),
        ["passed", "failed"]
    );
    assert_eq!(
        statuses(&misspelt("allow: [unused_mock]", "", ""), &[DENY]),
        ["failed", "failed"]
    );
}

#[test]
fn an_unknown_name_under_allow_is_an_error() {
    misspelt("", "", "allow: [unknown_kye]")
        .run(&[SUITE])
        .is(2, &["x.tests.yaml:7:", "did you mean `unknown_key`?"]);
}

#[test]
fn a_denied_teardown_fails_the_run_and_every_report() {
    let folder = Folder::new().with(
        SUITE,
        "teardown: exit 3\ntests: [{ name: a, command: echo a, outputEquals: a }]",
    );
    folder
        .run(&[SUITE])
        .is(0, &["warning[failed_teardown]", "1 passed, 1 warning"]);
    folder
        .run(&[SUITE, DENY])
        .is(1, &["error[failed_teardown]", "1 failed teardown"]);
    folder
        .run(&[SUITE, DENY, "--json"])
        .is(1, &[r#""failures": 1"#]);
    folder.run(&[SUITE, DENY, "--tap"]).is(1, &["Bail out!"]);
    folder
        .run(&[SUITE, DENY, "--report", "junit:-"])
        .is(1, &[r#"errors="1""#]);
}

#[test]
fn the_manual_lists_every_warning() {
    let page = std::fs::read_to_string(repository().join("docs/warnings.md")).unwrap();
    let rows = page
        .lines()
        .filter_map(|line| line.strip_prefix("| `")?.split_once("` |"));
    let mut listed: Vec<&str> = rows.map(|(name, _)| name).collect();
    let mut names = Lint::NAMES.to_vec();
    listed.sort_unstable();
    names.sort_unstable();
    assert_eq!(listed, names);
}

#[test]
fn validate_refuses_a_suite_whose_warnings_are_denied() {
    let suite = "version: '1.0'\nsteps: { a: { type: noop, fail_fi: x } }\ntests: { cases: [{ name: c, event: manual }] }";
    let folder = Folder::new().with("a.tests.yaml", suite);
    folder.run(&["--validate"]).is(0, &["fail_fi", "is valid"]);
    folder
        .run(&["--validate", "--deny-warnings"])
        .is(2, &["has 1 warning, and warnings are denied"]);
}
