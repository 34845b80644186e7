//! Rules that are refused, or warned of, before anything runs.

use super::one_test;

#[track_caller]
fn is_refused(mocks: &str, reason: &str) {
    one_test("true", &format!("mocks: {{ {mocks} }}")).is_refused(&[reason, "x.tests.yaml:5:"]);
}

#[test]
fn a_misspelt_key_is_refused_at_its_line() {
    is_refused("modle: []", "did you mean `model`?");
    is_refused("model: recoded", "did you mean `recorded`?");
    is_refused("model: [{ txt: a }]", "did you mean `text`?");
    is_refused(
        "model: [{ when: { contians: a } }]",
        "did you mean `contains`?",
    );
    is_refused(
        "model: [{ tool_calls: [{ name: a, argument: {} }] }]",
        "`arguments`?",
    );
    is_refused("http: [{ when: { pth: /a } }]", "did you mean `path`?");
    is_refused(
        "http: [{ when: { body: { title: a } } }]",
        "unknown key `title`",
    );
    is_refused(
        "command: [{ when: { program: a }, exitCode: 1 }]",
        "`exit_code`?",
    );
    is_refused(
        "command: [{ when: { args: [] } }]",
        "missing required key `program`",
    );
}

#[test]
fn a_reply_that_contradicts_itself_is_refused() {
    is_refused("model: [{ text: a, json: 1 }]", "both `text` and `json`");
    is_refused(
        "model: [{ error: 500, cut: true }]",
        "both `error` and `cut`",
    );
    is_refused("model: [{ text: a, retry_after: 1 }]", "needs an `error`");
    is_refused("model: [{ error: 200 }]", "from 400 to 599");
    is_refused("http: [{ body: a, json: 1 }]", "both `body` and `json`");
    is_refused("http: [{ status: 204, body: a }]", "cannot have a body");
    is_refused("http: [{ delay_ms: -1 }]", "must be a time");
    is_refused("http: [{ times: 0 }]", "from 1");
}

#[test]
fn a_condition_that_fits_everything_or_nothing_is_refused() {
    is_refused("model: [{ when: { contains: '' } }]", "fits every request");
    is_refused("model: [{ when: { contains: [] } }]", "fits every request");
    is_refused("http: [{ when: { body: { path: a } } }]", "has no matcher");
    is_refused(
        "http: [{ when: { query: { a: [] } } }]",
        "fits every request",
    );
    is_refused("http: [{ when: { path: a } }]", "starts with `/`");
    is_refused("http: [{ when: { path: '/a?b=1' } }]", "under `query`");
}

#[test]
fn a_rule_cannot_inject_a_header() {
    is_refused(
        r#"http: [{ headers: { A: "b\r\nEvil: 1" } }]"#,
        "cannot hold a line break",
    );
    is_refused(
        r#"http: [{ headers: { "A: b\nEvil": 1 } }]"#,
        "cannot name a header",
    );
    is_refused(
        "http: [{ headers: { Content-Length: 1 } }]",
        "sets `Content-Length` itself",
    );
}

#[test]
fn a_variable_cannot_inject_a_header_or_name_a_path_for_a_stub() {
    let header = r#"env: { V: "b\r\nEvil: 1" }
mocks: { http: [{ headers: { A: "{{env.V}}" } }] }"#;
    one_test("request GET /", header)
        .run()
        .fails(&["cannot hold a line break"]);
    let program = "env: { V: ../up }\nmocks: { command: [{ when: { program: '{{env.V}}' } }] }";
    one_test("true", program)
        .run()
        .fails(&["`../up` cannot be stubbed"]);
}

#[test]
fn a_name_that_is_never_looked_up_on_path_is_refused() {
    for (name, reason) in [
        ("echo", "built in"),
        ("time", "built in"),
        ("./tool", "a path is not"),
        ("git push", "under `args`"),
        ("..", "no file can have this name"),
    ] {
        is_refused(
            &format!("command: [{{ when: {{ program: {name} }} }}]"),
            reason,
        );
    }
    one_test(
        "true",
        "expect: { no_calls: [{ provider: command, op: kill }] }",
    )
    .is_refused(&["`kill` cannot be stubbed"]);
}

#[test]
fn what_cannot_fail_or_has_no_effect_warns() {
    for (keys, warning) in [
        (
            "expect: { no_calls: [{ provider: command }] }",
            "only the calls of stubs are seen",
        ),
        ("expect: {}", "`expect` checks nothing"),
        (
            "mocks: { http: [] }\nexpect: { calls: [{ provider: http, at_least: 0 }] }",
            "cannot fail",
        ),
        (
            "expect: { no_calls: [{ provider: command, op: a, args: { equals: { stdin: b } } }] }",
            "reads stdin only if",
        ),
        (
            "expect: { calls: [{ provider: command, op: a, args: { equals: { stdin: '' } } }] }",
            "reads stdin only if",
        ),
        (
            "mocks: { model: [], ignore: a }",
            "no effect without `model: recorded`",
        ),
        (
            "mocks: { model: recorded, ignore: '.+' }",
            "cannot go stale",
        ),
        (
            "mocks: { model: [] }\nenv: { OPENAI_API_KEY: mine }",
            "is always a dummy",
        ),
    ] {
        let mut project = one_test("true", keys);
        project.options.deny_warnings = true;
        project.run().fails(&[warning]);
    }
}
