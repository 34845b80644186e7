//! `http` rules, and the order and counts that all rules share.

use super::{output, run};
use crate::support::mentions;

#[test]
fn the_first_rule_that_fits_and_is_not_used_up_answers() {
    let command = "for path in b a a a a; do post /$path ''; done";
    let rules = "mocks:\n  http:\n    - { when: { path: /a }, times: 2, body: twice }\n    \
                 - { when: { path: /b }, body: b }\n    - { times: any, body: rest }";
    assert_eq!(output(command, rules), "b\ntwice\ntwice\nrest\nrest\n");
}

#[test]
fn a_reply_has_its_status_headers_and_body() {
    let rules =
        "mocks: { http: [{ status: 201, headers: { Set-Cookie: [a, b] }, json: { id: 7 } }] }";
    assert_eq!(
        output("request PUT /", rules),
        "HTTP/1.1 201 Created\nSet-Cookie: a\nSet-Cookie: b\ncontent-type: application/json\n\
         connection: close\ncontent-length: 8\n\n{\"id\":7}"
    );
}

#[test]
fn a_request_may_have_more_parameters_and_headers_than_its_rule() {
    let command = "request GET '/a%20b?page=2&tag=x&tag=y+z&more=1' '' 'X-Team: core' 'X-More: 1'";
    let rules = "mocks: { http: [{ when: { method: get, path: /a b, \
                 query: { page: 2, tag: [y z, x] }, headers: { x-TEAM: core } } }] }";
    run(command, rules).passes();
}

#[test]
fn each_condition_can_refuse_a_request_and_says_why() {
    let command = r#"request POST '/items?page=1' '{"title": "Crash"}' 'X-Team: core'"#;
    let cases = [
        ("method: PUT", r#"the method is "POST", expected "PUT""#),
        ("path: /item", r#"the path is "/items", expected "/item""#),
        ("query: { page: 2 }", r#"`page` is "1", expected "2""#),
        ("query: { size: 2 }", "the parameter `size` is absent"),
        ("headers: { X-Team: web }", r#"`x-team` is "core""#),
        ("body: Crash", r#"expected "Crash""#),
        ("body: { contains: Hang }", r#"does not contain "Hang""#),
        (r#"body: { not_contains: '": "' }"#, "the body"),
        ("body: { path: title, equals: Hang }", "the body at `title`"),
        (
            "body: [{ path: titel, equals: x }]",
            "did you mean `title`?",
        ),
    ];
    for (when, difference) in cases {
        let rules = format!("mocks: {{ http: [{{ when: {{ {when} }} }}] }}");
        run(command, &rules).fails(&["no `http` rule answers POST /items?page=1", difference]);
    }
}

#[test]
fn a_json_body_matches_as_it_was_sent_and_as_data() {
    let rules = r#"mocks: { http: [{ when: { body: { contains: ['"n": 1', '"n":1'], equals: { n: 1 } } } }] }"#;
    run(r#"post / '{"n": 1}'"#, rules).passes();
}

#[test]
fn an_unanswered_request_is_shown_beside_the_nearest_rule() {
    let rules =
        "mocks:\n  http:\n    - { when: { path: /users } }\n    - { when: { path: /forecast } }";
    let ran = run(
        "request GET /forcast >/dev/null; post /users '' >/dev/null",
        rules,
    );
    let screen = [
        "error: no `http` rule answers GET /forcast",
        " --> x.tests.yaml:8:27",
        "  |",
        "8 |         - { when: { path: /forecast } }",
        "  |                           ^^^^^^^^^",
        "  it differs from the nearest rule, on line 8:",
        r#"    the path is "/forcast", expected "/forecast""#,
    ];
    ran.fails(&[&screen.join("\n")]);
    assert_eq!(ran.outcomes[0].failures().count(), 1, "{}", ran.text);
}

#[test]
fn an_empty_list_forbids_every_request_with_a_status_that_is_not_retried() {
    run("request GET /", "mocks: { http: [] }").fails(&[
        "no `http` rule answers GET /",
        "HTTP/1.1 400 Bad Request",
        "x-should-retry: false",
    ]);
}

#[test]
fn a_rule_that_is_used_up_answers_no_more() {
    run("post / ''; post / '' || true", "mocks: { http: [{}] }")
        .fails(&["the rule on line 5 fits, but is used up after 1 request"]);
}

#[test]
fn a_rule_that_is_not_used_up_fails() {
    run("post / ''", "mocks: { http: [{ times: 2 }] }").fails(&["answered 1 request, expected 2"]);
    run("true", "mocks: { http: [{ times: any }] }").fails(&["was never used"]);
    run("post / ''", "mocks: { http: [{ times: any }, {}] }").fails(&["so put it last"]);
}

#[test]
fn one_connection_carries_many_requests_with_chunked_bodies() {
    let command = r#"
exec 3<>"/dev/tcp/127.0.0.1/${ABTEST_MOCK_URL##*:}"
printf 'POST /a HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\n2;x=y\r\nhe\r\n3\r\nllo\r\n0\r\nT: 1\r\n\r\n' >&3
printf 'HEAD /b HTTP/1.1\r\n\r\n' >&3
printf 'PUT /c HTTP/1.1\r\nExpect: 100-continue\r\nContent-Length: 2\r\nConnection: close\r\n\r\nhi' >&3
cat <&3"#;
    let rules = "mocks: { http: [{ when: { body: hello }, body: first }, { body: unsent }, \
                 { when: { body: hi }, body: last }] }";
    let replies = output(command, rules);
    mentions(
        &replies,
        &["first", "content-length: 6", "100 Continue", "last"],
    );
    assert!(!replies.contains("unsent"), "{replies}");
}

#[test]
fn a_delayed_reply_holds_up_neither_other_requests_nor_the_end_of_the_test() {
    let command = r#"
exec 3<>"/dev/tcp/127.0.0.1/${ABTEST_MOCK_URL##*:}"
printf 'GET /slow HTTP/1.1\r\n\r\n' >&3
post /quick ''
read -t 1 <&3 || echo still waiting"#;
    let rules = "mocks: { http: [{ when: { path: /slow }, delay_ms: 60m }, { body: quick }] }";
    assert_eq!(output(command, rules), "quick\nstill waiting\n");
}

#[test]
fn a_dropped_connection_gives_nothing_or_the_first_event() {
    assert_eq!(
        output("request GET /", "mocks: { http: [{ disconnect: true }] }"),
        ""
    );
    let stream = r#"mocks: { http: [{ disconnect: true, body: "data: 1\n\ndata: 2\n\n",
  headers: { content-type: text/event-stream } }] }"#;
    let cut = output("HTTP_VERSION=1.1 request GET /", stream);
    assert!(cut.ends_with("chunked\n\n9\ndata: 1\n\n\n"), "{cut:?}");
}

#[test]
fn a_request_whose_sender_did_not_wait_still_counts() {
    let command =
        r#"printf 'DELETE /all HTTP/1.1\r\n\r\n' >"/dev/tcp/127.0.0.1/${ABTEST_MOCK_URL##*:}""#;
    for _ in 0..20 {
        run(command, "mocks: { http: [] }").fails(&["DELETE /all"]);
    }
}

#[test]
fn calls_are_checked_by_their_arguments() {
    let command = r#"post '/issues?page=2' '{"title": "Crash"}' 'X-Team: core'"#;
    let keys = |expect| format!("mocks: {{ http: [{{}}] }}\nexpect: {{ {expect} }}");
    let entry = "[{ provider: http, op: post, args: { equals: \
                 { path: /issues, query: { page: 2 }, body: { title: Crash } } } }]";
    run(command, &keys(format!("calls: {entry}"))).passes();
    run(command, &keys(format!("no_calls: {entry}"))).fails(&["was called 1 time, expected none"]);
    let by_header =
        "no_calls: [{ provider: http, args: { equals: { headers: { X-Team: core } } } }]";
    run(command, &keys(by_header.to_owned())).fails(&["was called 1 time"]);
}

#[test]
fn a_forbidden_address_that_no_request_can_have_fails() {
    let forbidding = |argument: &str| {
        let entry = format!("{{ provider: http, args: {{ equals: {{ {argument} }} }} }}");
        let keys = format!("mocks: {{ http: [{{}}] }}\nexpect: {{ no_calls: [{entry}] }}");
        run("request GET '/a?b=1'", &keys)
    };
    for argument in [
        "path: a",
        "path: '/a?b=1'",
        "url: /a",
        "url: 'https://example.com/a'",
    ] {
        forbidding(argument).fails(&["no call could match"]);
    }
    forbidding("path: /b").passes();
    forbidding("url: '{{env.ABTEST_MOCK_URL}}/b'").passes();
}
