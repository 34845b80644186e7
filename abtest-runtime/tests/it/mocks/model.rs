//! `model` rules, in each vendor's format. Real clients read the replies in `cargo-abtest`'s tests.

use abtest_suite::Value;

use super::{output, run};
use crate::support::mentions;

/// A request in one vendor's format, with a tool loop behind it.
struct Format {
    path: &'static str,
    /// What a streamed request has in place of `path`, or adds to the body.
    stream_path: &'static str,
    body: &'static str,
    text_at: &'static str,
    tool_at: &'static str,
    cut_mark: &'static str,
    rate_limit_mark: &'static str,
}

const FORMATS: [Format; 4] = [
    Format {
        path: "/v1/chat/completions",
        stream_path: "/any/prefix/chat/completions",
        body: r#""model": "m", "tools": [{"type": "function", "function": {"name": "forecast"}}],
            "messages": [{"role": "developer", "content": "Be brief."},
            {"role": "user", "content": [{"type": "text", "text": "Coat?"}]},
            {"role": "assistant", "content": null, "tool_calls": [{"id": "1",
              "function": {"name": "forecast", "arguments": "{\"city\": \"Oslo\"}"}}]},
            {"role": "tool", "tool_call_id": "1", "content": "3 degrees"}]"#,
        text_at: "choices[0].message.content",
        tool_at: "choices[0].message.tool_calls[1].function.name",
        cut_mark: r#""finish_reason":"length""#,
        rate_limit_mark: r#""code":"rate_limit_exceeded""#,
    },
    Format {
        path: "/v1/responses",
        stream_path: "/responses",
        body: r#""model": "m", "tools": [{"type": "function", "name": "forecast"}],
            "instructions": "Be brief.", "input": [{"role": "user", "content": "Coat?"},
            {"type": "function_call", "name": "forecast", "arguments": "{\"city\":\"Oslo\"}"},
            {"type": "function_call_output", "output": "3 degrees"}]"#,
        text_at: "output[0].content[0].text",
        tool_at: "output[2].name",
        cut_mark: r#""reason":"max_output_tokens""#,
        rate_limit_mark: r#""code":"rate_limit_exceeded""#,
    },
    Format {
        path: "/v1/messages",
        stream_path: "/messages?beta=true",
        body: r#""model": "m", "tools": [{"name": "forecast"}], "system": "Be brief.",
            "messages": [{"role": "user", "content": "Coat?"}, {"role": "assistant",
              "content": [{"type": "tool_use", "name": "forecast", "input": {"city": "Oslo"}}]},
            {"role": "user", "content": [{"type": "tool_result",
              "content": [{"type": "text", "text": "3 degrees"}]}]}]"#,
        text_at: "content[0].text",
        tool_at: "content[2].name",
        cut_mark: r#""stop_reason":"max_tokens""#,
        rate_limit_mark: r#""type":"rate_limit_error""#,
    },
    Format {
        path: "/v1beta/models/m:generateContent",
        stream_path: "/models/m:streamGenerateContent?alt=sse",
        body: r#""tools": [{"functionDeclarations": [{"name": "forecast"}], "codeExecution": null}],
            "system_instruction": {"parts": [{"text": "Be brief."}]},
            "contents": [{"parts": [{"text": "Coat?"}]},
            {"role": "model", "parts": [{"functionCall": {"name": "forecast", "args": {"city": "Oslo"}}}]},
            {"role": "user", "parts": [{"functionResponse": {"response": {"output": "3 degrees"}}}]}]"#,
        text_at: "candidates[0].content.parts[0].text",
        tool_at: "candidates[0].content.parts[2].functionCall.name",
        cut_mark: r#""finishReason":"MAX_TOKENS""#,
        rate_limit_mark: r#""retryDelay":"1.5s""#,
    },
];

impl Format {
    fn plain(&self, client: &str) -> String {
        format!("{client} '{}' '{{{}}}'", self.path, self.body)
    }

    fn streamed(&self, client: &str) -> String {
        let Self {
            stream_path, body, ..
        } = self;
        format!(r#"{client} '{stream_path}' '{{"stream": true, {body}}}'"#)
    }
}

fn rule(rule: &str) -> String {
    format!("mocks: {{ model: [{{ {rule} }}] }}")
}

#[test]
fn every_vendor_gives_the_same_prompt_model_and_tools() {
    let prompt = r#"system: Be brief.\nuser: Coat?\ntool call: forecast {\"city\":\"Oslo\"}\ntool result: 3 degrees"#;
    let expect = |stream| {
        format!(
            "{}\nexpect: {{ calls: [{{ provider: model, op: chat, exactly: 1, args: {{ equals: \
             {{ model: m, tools: [forecast], stream: {stream}, prompt: \"{prompt}\" }} }} }}] }}",
            rule("when: { model: m, contains: 3 degrees, matches: 'brief.\\s+user' }")
        )
    };
    for format in &FORMATS {
        run(&format.plain("post"), &expect(false)).passes();
        run(&format.streamed("post"), &expect(true)).passes();
    }
}

#[test]
fn one_rule_gives_text_and_tool_calls_in_every_format() {
    for format in &FORMATS {
        let keys = format!(
            "{}\noutputJson: [{{ path: '{}', equals: '{{\"coat\":true}}' }}, {{ path: '{}', equals: b }}]",
            rule("json: { coat: true }, tool_calls: [{ name: a }, { name: b }]"),
            format.text_at,
            format.tool_at
        );
        run(&format.plain("post"), &keys).passes();
    }
}

#[test]
fn a_stream_sends_the_text_in_pieces_and_says_that_it_was_cut() {
    for format in &FORMATS {
        let keys = rule("text: Take a coat, cut: true");
        mentions(&output(&format.plain("post"), &keys), &[format.cut_mark]);
        let events = output(&format.streamed("post"), &keys);
        mentions(
            &events,
            &[r#""Take ""#, r#""a ""#, r#""coat""#, format.cut_mark],
        );
    }
}

#[test]
fn a_dropped_stream_ends_after_its_first_event() {
    for format in &FORMATS {
        let command = format.streamed("HTTP_VERSION=1.1 request POST");
        let reply = output(&command, &rule("text: Yes, disconnect: true"));
        assert_eq!(reply.matches("data: ").count(), 1, "{reply}");
        assert!(!reply.ends_with("\n0\n\n"), "{reply}");
    }
}

#[test]
fn an_error_has_the_vendors_shape_and_says_when_to_retry() {
    for format in &FORMATS {
        let keys = rule("error: 429, retry_after: 1.5, text: Slow down");
        let reply = output(&format.streamed("request POST"), &keys);
        let headers = [
            "HTTP/1.1 429 ",
            "retry-after: 2\n",
            "retry-after-ms: 1500\n",
        ];
        mentions(&reply, &headers);
        mentions(
            &reply,
            &[format.rate_limit_mark, r#""message":"Slow down""#],
        );
    }
}

#[test]
fn gemini_streams_a_json_list_unless_it_is_asked_for_events() {
    let command = r#"post /models/m:streamGenerateContent '{"contents": []}'"#;
    let list = Value::from_json(&output(command, &rule("text: a b"))).unwrap();
    assert_eq!(list.items().len(), 3);
}

#[test]
fn a_reply_that_gemini_streamed_is_one_text_when_it_comes_back() {
    let command = r#"post /m:generateContent '{"contents": [
  {"role": "model", "parts": [{"text": "Hm", "thought": true}, {"text": "Take "}]},
  {"role": "model", "parts": [{"text": "one."}, {"text": ""}]}]}'"#;
    let when = r"when: { matches: '^thinking: Hm\nassistant: Take one.$' }";
    run(command, &rule(when)).passes();
}

#[test]
fn replies_are_the_same_in_every_run_and_no_two_tool_calls_share_an_id() {
    let keys = rule("times: 2, tool_calls: [{ name: a }, { name: a }]");
    let replies = output("ask one; ask two", &keys);
    assert_eq!(replies, output("ask one; ask two", &keys));
    let ids = ["1_1_1", "1_1_2", "1_2_1", "1_2_2"].map(|id| format!(r#""call_mock_{id}""#));
    mentions(&replies, &ids.each_ref().map(String::as_str));
}

#[test]
fn a_response_that_goes_on_from_another_has_the_whole_conversation() {
    let command = r#"post /responses '{"input": "First"}'
post /responses '{"input": "Second", "previous_response_id": "resp_mock_1_1"}'"#;
    let keys = r#"mocks: { model: [{ text: Reply }, {}] }
expect: { prompts: [{ matches: '^user: First\nassistant: Reply\nuser: Second$' }] }"#;
    run(command, keys).passes();
}

#[test]
fn a_part_of_an_unknown_kind_is_not_hidden_from_checks() {
    let command = r#"post /messages '{"messages": [{"role": "user",
  "content": [{"type": "document", "source": {"data": "the password"}}]}]}'"#;
    let keys = rule("") + "\nexpect: { prompts: [{ not_contains: password }] }";
    run(command, &keys).fails(&[r#"must not contain "password""#]);
}

#[test]
fn an_unanswered_request_shows_its_prompt_and_what_the_waiting_rule_lacks() {
    let rules =
        "mocks:\n  model:\n    - text: first\n    - when: { model: large, contains: 3 degrees }";
    run("ask Coat?; ask '4 degrees' || true", rules).fails(&[
        "no `model` rule answers a request to `small`",
        "it differs from the nearest rule, on line 8:",
        r#"the model is "small", expected "large""#,
        r#"the prompt does not contain "3 degrees""#,
        "its prompt:\n    system: Be brief.\n    user: 4 degrees",
    ]);
}

#[test]
fn naming_the_model_in_expect_alone_forbids_every_request() {
    let keys = "expect: { no_calls: [{ provider: model }] }";
    run("test -n \"$OPENAI_BASE_URL\"", keys).passes();
    run("ask Hi || true", keys).fails(&["no `model` rule answers"]);
}

#[test]
fn http_rules_serve_other_paths_and_all_paths_where_there_is_no_model() {
    let both = "mocks: { model: [], http: [{ when: { path: /v1/embeddings }, body: vector }, \
                { when: { path: /channels/1/messages }, body: sent }] }";
    let command = r#"post /v1/embeddings '{}'; post /channels/1/messages '{"content": "Hi"}'"#;
    assert_eq!(output(command, both), "vector\nsent\n");
    assert_eq!(
        output("ask Hi", "mocks: { http: [{ body: raw }] }"),
        "raw\n"
    );
}

#[test]
fn a_body_that_no_vendor_would_take_fails_the_test() {
    let keys = "mocks: { model: [{ times: any }], http: [{ times: any }] }";
    for (body, reason) in [
        ("{", "its body is not JSON"),
        ("[]", "its body has no `messages`"),
        (r#"{"messages": "Hi"}"#, "is not a list of maps"),
    ] {
        let command = format!("ask Hi; post / ''; post /v1/chat/completions '{body}' || true");
        run(&command, keys).fails(&["the request to /v1/chat/completions is malformed", reason]);
    }
}

#[test]
fn a_recorded_model_that_is_never_called_warns() {
    let ran = run("true", "mocks: { model: recorded }");
    ran.passes().says(&["warning[unused_mock]", "never called"]);
}
