//! The rules that hold in all three formats.

use abtest_runtime::Status::{Failed, Passed};

use crate::support::Project;

/// A command that prints `json`, with one `outputJson` entry for each test.
fn checking(json: &str, entries: &[&str]) -> Project {
    let mut suite = "tests:\n".to_owned();
    for (number, entry) in entries.iter().enumerate() {
        suite += &format!(
            "  - {{ name: t{number}, command: cat out.json, outputJson: [{{ {entry} }}] }}\n"
        );
    }
    Project::new(&suite).with("out.json", json)
}

#[test]
fn contains_searches_each_text_inside_a_value_and_its_json() {
    let entries = [
        r#"contains: 'said "no"'"#,
        r#"not_contains: 'said "no"'"#,
        r#"not_contains: "a\nb""#,
        r#"contains: '"n":1'"#,
    ];
    checking(r#"{"log": ["she said \"no\"", "a\nb"], "n": 1}"#, &entries)
        .run()
        .is(&[Passed, Failed, Failed, Passed]);
}

#[test]
fn integers_are_compared_exactly() {
    let entries = [
        "equals: [9007199254740993]",
        "equals: [9007199254740992]",
        "path: '[0]', gt: 9007199254740992",
        "path: '[0]', lte: 9007199254740992",
        "contains_unordered: [9007199254740992]",
    ];
    checking("[9007199254740993]", &entries)
        .run()
        .is(&[Passed, Failed, Passed, Failed, Failed]);
}

#[test]
fn unordered_elements_count_once_each_and_ignore_the_order_of_keys() {
    let entries = [
        "contains_unordered: [1, { b: 2, a: 1 }]",
        "contains_unordered: [1, 1]",
        "contains_unordered: ['1']",
    ];
    checking(r#"[{"a": 1, "b": 2}, 1]"#, &entries)
        .run()
        .is(&[Passed, Failed, Failed]);
}

#[test]
fn a_text_that_a_variable_made_empty_fails() {
    for check in ["contains", "not_contains", "matches"] {
        let suite = format!(
            "tests: [{{ name: t, command: echo 1, env: {{ NONE: '' }}, outputJson: [{{ {check}: '{{{{env.NONE}}}}' }}] }}]"
        );
        Project::new(&suite)
            .run()
            .fails(&["is empty, so it checks nothing"]);
    }
}

/// A passing suite of each format, with `keys` in its one case.
fn one_of_each(keys: &str) -> [Project; 3] {
    [
        format!("tests: [{{ name: t, command: echo, {keys} }}]"),
        format!("version: '1.0'\nsteps: {{ a: {{ type: noop }} }}\ntests: {{ cases: [{{ name: t, event: manual, expect: {{ calls: [{{ step: a, exactly: 1 }}] }}, {keys} }}] }}"),
        format!("tree: t.yaml\nfiles: {{ t.yaml: 'tree: {{ type: action, name: A, steps: [instruct: x] }}' }}\nscenario: {{ name: t, when: [instruct: A], then: {{ status: done }}, {keys} }}"),
    ]
    .map(|suite| Project::new(&suite))
}

#[test]
fn a_skip_that_says_no_runs_the_test() {
    for (value, is_skipped) in [
        ("no", false),
        ("'OFF'", false),
        ("'false'", false),
        ("0", false),
        ("nope", true),
        ("true", true),
    ] {
        for project in one_of_each(&format!("skip: {value}")) {
            assert_eq!(
                project.load().unwrap().cases[0].skip.is_some(),
                is_skipped,
                "{value}"
            );
        }
    }
}

#[test]
fn an_extension_key_and_an_empty_description_are_fine() {
    for project in one_of_each("x-owner: { team: docs }, description: ") {
        assert!(project.run().passes().load_warnings.is_empty());
    }
}

#[test]
fn a_missing_space_or_a_no_break_space_is_named() {
    for project in one_of_each("skip:true") {
        project.is_refused(&["a space after its colon"]);
    }
    for project in one_of_each("skip:\u{a0}true") {
        project.is_refused(&["no-break space"]);
    }
}

#[test]
fn a_comment_in_json_is_named_on_its_line() {
    for comment in ["// first", "/* first */"] {
        let suite = format!(
            "{{\n  \"tests\": [\n    {comment}\n    {{ \"name\": \"t\", \"command\": \"true\" }}\n  ]\n}}"
        );
        Project::new(&suite).is_refused(&["x.tests.yaml:3:", "JSON has no comments"]);
    }
}
