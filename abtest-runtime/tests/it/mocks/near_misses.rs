//! Checks of calls that hold, or fail, only because of how they are spelt.

use super::{one_test, run};
use crate::support::{Ran, mentions};

const GIT: &str = "mocks: { command: [{ when: { program: git } }] }";
const HTTP: &str = "mocks: { http: [{}] }";
const FORM: &str = "post /x p=hunter+two%21 'content-type: application/x-www-form-urlencoded'";
const PACKED: &str = "post /x packed 'content-encoding: gzip'";

/// Runs `command` under one entry of `calls` or `no_calls`, for the stub of `git`.
fn of_git(command: &str, key: &str, args: &str) -> Ran {
    let entry = format!("{{ provider: command, op: git, args: {args} }}");
    run(command, &format!("{GIT}\nexpect: {{ {key}: [{entry}] }}"))
}

/// The same, for one request.
fn of_http(command: &str, key: &str, args: &str) -> Ran {
    let entry = format!("{{ provider: http, args: {args} }}");
    run(command, &format!("{HTTP}\nexpect: {{ {key}: [{entry}] }}"))
}

#[track_caller]
fn warns(ran: &Ran, part: &str) {
    ran.passes().says(&["warning[cannot_fail]", part]);
}

#[track_caller]
fn is_quiet(ran: &Ran) {
    assert!(ran.passes().outcomes[0].warnings.is_empty(), "{}", ran.text);
}

#[test]
fn an_item_that_is_only_a_part_of_a_word_is_pointed_out() {
    let force = "{ contains: [--force] }";
    warns(
        &of_git("git push --force-with-lease", "calls", force),
        "a part of a word",
    );
    is_quiet(&of_git("git push --force", "calls", force));

    let commit = "git commit -m 'fix format'";
    is_quiet(&of_git(commit, "calls", "{ contains: [fix] }"));
    of_git(commit, "no_calls", "{ contains: [rm] }").fails(&["a part of a word"]);
    is_quiet(&of_git(commit, "no_calls", "{ contains_unordered: [rm] }"));
}

#[test]
fn the_address_of_the_mock_is_not_searched() {
    of_http("post /x hi", "calls", "{ contains: ['27'] }").fails(&["called 0 times"]);
    for item in ["/x?a=1", "{{env.ABTEST_MOCK_URL}}/x", "core"] {
        let args = format!("{{ contains: ['{item}'] }}");
        of_http("post '/x?a=1' hi 'x-team: core'", "calls", &args).passes();
    }
}

#[test]
fn a_forbidden_command_line_with_its_program_comes_close() {
    for items in ["[git push -f]", "[git, push]"] {
        let args = format!("{{ contains: {items} }}");
        warns(
            &of_git("git push -f", "no_calls", &args),
            "the program is the `op`",
        );
        is_quiet(&of_git("git pull", "no_calls", &args));
    }
}

#[test]
fn a_forbidden_request_that_is_spelt_otherwise_comes_close() {
    let request = "post /users/7 hi 'X-Debug: 1'";
    for args in [
        "{ contains: [X-Debug] }",
        "{ contains: ['x-debug: 1'] }",
        "{ equals: { path: '/users/*' } }",
    ] {
        warns(&of_http(request, "no_calls", args), "comes close");
    }
    is_quiet(&of_http(
        request,
        "no_calls",
        "{ contains: ['X-Debug: 2'] }",
    ));
    is_quiet(&of_http(
        request,
        "no_calls",
        "{ equals: { path: '/teams/*' } }",
    ));
}

#[test]
fn a_forbidden_text_is_found_in_a_form_and_in_spaced_json() {
    of_http(FORM, "no_calls", "{ contains: ['hunter two!'] }").fails(&["called 1 time"]);
    let rule = "mocks: { http: [{ when: { body: { not_contains: hunter two } } }] }";
    run(FORM, rule).fails(&["no `http` rule answers"]);

    let request = r#"post /x '{"admin": true}'"#;
    of_http(request, "no_calls", r#"{ contains: ['"admin": true'] }"#).fails(&["called 1 time"]);
}

#[test]
fn a_compressed_body_is_not_taken_to_lack_a_text() {
    warns(
        &of_http(PACKED, "no_calls", "{ contains: [secret] }"),
        "compressed",
    );
    let rule = "mocks: { http: [{ when: { body: { not_contains: secret } } }] }";
    run(PACKED, rule).fails(&["packed with gzip"]);
}

#[test]
fn a_forbidden_program_that_is_misspelt_warns() {
    let warnings = |program: &str| {
        let keys =
            format!("{GIT}\nexpect: {{ no_calls: [{{ provider: command, op: {program} }}] }}");
        one_test("git", &keys).load().unwrap().warnings
    };
    for program in ["gti", "Git"] {
        mentions(&warnings(program)[0].to_string(), &["did you mean `git`"]);
    }
    assert!(warnings("gitk").is_empty());
}

#[test]
fn a_forbidden_text_is_found_in_what_a_tool_takes_and_gives() {
    let request = r#"post /v1beta/models/g:generateContent '{"contents":[{"parts":[
  {"functionCall":{"name":"f","args":{"path":"C:\\secret","admin":true}}},
  {"functionResponse":{"name":"f","response":{"out":"say \"hi\""}}}]}]}'"#;
    for text in [r"C:\secret", r#""admin": true"#, r#"say "hi""#] {
        let keys = format!(
            "mocks: {{ model: [{{}}] }}\nexpect: {{ prompts: [{{ not_contains: '{text}' }}] }}"
        );
        run(request, &keys).fails(&["must not contain"]);
    }
}

#[test]
fn a_forbidden_text_in_an_earlier_prompt_warns_unless_the_last_is_named() {
    let ask_twice = |entry: &str| {
        let keys =
            format!("mocks: {{ model: [{{ times: 2 }}] }}\nexpect: {{ prompts: [{entry}] }}");
        run("ask password; ask hi", &keys)
    };
    warns(&ask_twice("{ not_contains: password }"), "add `index: all`");
    is_quiet(&ask_twice("{ index: last, not_contains: password }"));
    is_quiet(&ask_twice("{ not_contains: secret }"));
}

#[test]
fn a_pattern_that_ignores_every_word_of_a_recording_warns() {
    let warnings = |pattern: &str| {
        let keys = format!("mocks: {{ model: recorded, ignore: ['{pattern}'] }}");
        one_test("ask hi", &keys).load().unwrap().warnings
    };
    mentions(
        &warnings(r"[\w ]+")[0].to_string(),
        &["ignores the whole prompt"],
    );
    assert!(warnings(r"\d+").is_empty());
}
