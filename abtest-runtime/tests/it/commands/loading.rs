//! Suites that are refused, each with its line.

use super::test;
use crate::support::Project;

#[track_caller]
fn refuses(keys: &str, message: &str) {
    test(keys).is_refused(&[message, "x.tests.yaml:2:"]);
}

fn with_top(keys: &str) -> Project {
    Project::new(&format!("{keys}\ntests: [{{ name: a, command: x }}]"))
}

#[test]
fn a_test_needs_one_thing_to_run() {
    refuses("exitCode: 0", "missing required key `command`");
    refuses("command: ' '", "`command` is empty");
    refuses("steps: []", "`steps` is empty");
    refuses("steps: [{ exitCode: 0 }]", "missing required key `command`");
    refuses(
        "command: x, steps: [{ command: y }]",
        "`command` cannot stand beside `steps`",
    );
}

#[test]
fn a_value_of_the_wrong_kind_is_refused() {
    refuses(
        "command: x, exitCode: abc",
        "must be a whole number from 0 to 255",
    );
    refuses("command: x, timeout: 0", "must be a time above 0");
    refuses(
        "command: x, outputMatches: '[open'",
        "invalid POSIX ERE pattern `[open`",
    );
    refuses(
        "command: x, outputMatches: a, outputEquals: a",
        "cannot specify both",
    );
    refuses(
        "command: x, env: { A=B: c }",
        "cannot name an environment variable",
    );
}

#[test]
fn a_check_that_would_never_be_made_is_refused() {
    refuses("command: x, outputContains: ['']", "must be non-empty");
    refuses("command: x, outputContains: []", "checks nothing");
    refuses(
        "command: x, outputContain: a",
        "did you mean `outputContains`?",
    );
    refuses("command: x, filesAfter: {}", "checks nothing");
    refuses("command: x, filesAfter: { a: {} }", "checks nothing");
    refuses(
        "command: x, filesAfter: { a: { contain: b } }",
        "did you mean `contains`?",
    );
    refuses(
        "command: x, filesAfter: { a/: b }",
        "is a folder, which has no text",
    );
    refuses(
        "steps: [{ command: x }], outputEquals: a",
        "`outputEquals` cannot stand beside `steps`",
    );
    refuses(
        "steps: [{ command: x, outputEqual: a }]",
        "did you mean `outputEquals`?",
    );
}

#[test]
fn a_file_needs_one_source_and_a_place_inside() {
    refuses("command: x, files: { /etc/x: a }", "outside TEST_TEMP_DIR");
    refuses(
        "command: x, files: { ..: { from: a } }",
        "outside TEST_TEMP_DIR",
    );
    refuses(
        "command: x, files: { .: { link: a } }",
        "outside TEST_TEMP_DIR",
    );
    refuses(
        "command: x, files: { a: { link: b, from: c } }",
        "needs one of",
    );
    refuses(
        "command: x, files: { a: { executable: true } }",
        "needs one of",
    );
    refuses(
        "command: x, filesAfter: { ../a: null }",
        "outside the test's folder",
    );
}

#[test]
fn a_reference_must_name_something_and_form_no_circle() {
    refuses("command: 'x {{FOO}}'", "undefined variable `{{FOO}}`");
    refuses("command: 'x {{env.A | qoute}}'", "unknown filter `qoute`");
    refuses(
        "command: x, $ref: '#/fragments/gone'",
        "undefined fragment `#/fragments/gone`",
    );
    with_top("variables: { A: '{{B}}', B: '{{A}}' }").is_refused(&["{{A}} → {{B}} → {{A}}"]);
    with_top("variables: { a b: 1 }").is_refused(&["invalid variable name"]);
    with_top("fragments: { a: { $ref: '#/fragments/b' }, b: { $ref: '#/fragments/a' } }")
        .is_refused(&["a → b → a"]);
}

#[test]
fn a_steps_fragment_cannot_bring_the_keys_of_a_test() {
    let suite = "fragments: { slow: { skip: true } }
tests: [{ name: a, steps: [{ $ref: '#/fragments/slow', command: x }] }]";
    Project::new(suite).is_refused(&["has `skip`, which a step cannot"]);
}

#[test]
fn hooks_of_two_flavours_and_tests_of_one_name_are_refused() {
    with_top("setupFile: a\nsetupEach: b").is_refused(&["cannot be mixed"]);
    Project::new("tests: [{ name: a, command: x }, { name: a, command: y }]")
        .is_refused(&["two cases are named `a`"]);
}

#[test]
fn variables_that_explode_are_refused() {
    let mut variables = format!("variables:\n  v0: {}\n", "x".repeat(4000));
    for number in 1..60 {
        let half = format!("{{{{v{}}}}}", number - 1);
        variables += &format!("  v{number}: '{half}{half}'\n");
    }
    with_top(&variables).is_refused(&["past the limit of 64 MiB"]);
}

#[test]
fn a_large_fragment_that_is_used_thousands_of_times_is_refused() {
    let fragments = format!(
        "fragments: {{ big: {{ command: cat, stdin: {} }} }}",
        "x".repeat(1 << 20)
    );
    let step = "{ $ref: '#/fragments/big' }, ";
    let as_steps = format!("{{ name: a, steps: [{}] }}", step.repeat(2500));
    let as_tests =
        (0..2500).map(|number| format!("{{ name: t{number}, $ref: '#/fragments/big' }}, "));
    for tests in [as_steps, as_tests.collect()] {
        Project::new(&format!("{fragments}\ntests: [{tests}]")).is_refused(&["past the limit"]);
    }
}
