//! Suites that Visor's runner passes without checking what they say.

use super::suites::{STEPS, suite};

#[test]
fn a_step_that_calls_does_not_name_still_starts() {
    let case = "event: manual, expect: { calls: [{ step: plan, exactly: 1 }], no_calls: [{ step: label }] }";
    suite(STEPS, "", case).run().fails(&[
        "expected none",
        "starts only the steps that `expect.calls` names",
        "--compat visor",
    ]);
    suite(STEPS, "compat: visor", case).run().passes();
}

#[test]
fn the_event_key_sets_the_event() {
    let steps = "\n  a: { type: noop, on: [pr_opened] }";
    let case = "event: pr_opened, expect: { no_calls: [{ step: a }] }";
    suite(steps, "", case)
        .run()
        .fails(&["takes the event from the fixture's name"]);
    suite(steps, "compat: visor", case).run().passes();
}

#[test]
fn frontends_really_post() {
    let case = |event, provider| {
        format!("event: {event}, mocks: {{ plan: Hi }}, expect: {{ no_calls: [{{ {provider} }}] }}")
    };
    let run = |event, provider| {
        suite(
            STEPS,
            "strict: false, frontends: [github, slack]",
            &case(event, provider),
        )
        .run()
    };
    run("slack_message", "provider: slack").fails(&["slack chat.postMessage"]);
    run("pr_opened", "provider: github, op: checks.create").fails(&["called 2 times"]);
    run("issue_comment", "provider: github, op: comment.create").fails(&[r#"{"body":"Hi"}"#]);
}

#[test]
fn a_later_skip_erases_no_run() {
    let steps = "\n  a: { type: noop, if: '!outputs.a', on_success: { goto: a } }";
    suite(
        steps,
        "strict: false",
        "event: manual, expect: { no_calls: [{ step: a }] }",
    )
    .run()
    .fails(&["ran 1 time"]);
}

#[test]
fn a_tagged_step_is_left_out() {
    let ran = suite(
        "\n  a: { type: noop, tags: [slow] }",
        "",
        "event: manual, expect: { calls: [{ step: a, exactly: 1 }] }",
    )
    .run();
    ran.fails(&["the case sets no `tags`", "runs tagged steps"]);
}

#[test]
fn conditions_are_full_javascript() {
    let steps = "\n  a: { type: noop, fail_if: '(output.x?.y ?? [1]).some(n => /1/.test(n))' }";
    suite(steps, "strict: false", "event: manual")
        .run()
        .fails(&["a_fail_if"]);
}

#[test]
fn on_init_attempt_and_max_runs_are_real() {
    suite(
        "\n  a: { type: noop, on_init: { run: [{ tool: gone }] } }",
        "strict: false",
        "event: manual",
    )
    .run()
    .fails(&["Custom tool not found: gone"]);
    let twice = "event: manual, expect: { calls: [{ step: a, exactly: 1 }] }";
    suite(
        "\n  a: { type: noop, on_success: { goto_js: \"return attempt < 2 && 'a'\" } }",
        "",
        twice,
    )
    .run()
    .fails(&["ran 2 times"]);
    suite(
        "\n  a: { type: noop, max_runs: 3, on_success: { goto: a } }",
        "",
        twice,
    )
    .run()
    .fails(&["ran 3 times"]);
}

#[test]
fn inputs_are_validated() {
    let steps = "\n  a: { type: noop }\ninputs: [{ name: size, schema: { type: number } }]";
    suite(
        steps,
        "strict: false",
        "event: manual, workflow_input: { size: big }",
    )
    .run()
    .fails(&["`size` must be number"]);
    suite(steps, "strict: false", "event: manual, workflow_input: {}")
        .run()
        .fails(&["`size` is missing"]);
}

#[test]
fn a_payload_override_is_seen() {
    let fixture = "fixture: { overrides: { webhook.payload.pull_request.title: Other } }";
    let case = format!(
        "event: pr_opened, {fixture}, expect: {{ prompts: [{{ step: plan, contains: feat }}] }}"
    );
    suite(STEPS, "strict: false", &case)
        .run()
        .fails(&["Plan Other"]);
    suite(STEPS, "", "fixture: { overrides: { title: x } }")
        .is_refused(&["`title` overrides nothing"]);
}

#[test]
fn no_step_opens_a_socket() {
    let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("http://{}", listener.local_addr().unwrap());
    for keys in [
        "type: http, url: URL, body: x",
        "type: http_client, url: URL",
        "type: a2a, agent_url: URL",
        "type: utcp, manual: URL",
        "type: claude-code, prompt: x",
        "type: git-checkout, repository: URL",
        "type: mcp, transport: http, url: URL, method: m",
        "type: script, enable_fetch: true, content: \"fetch('URL')\"",
    ] {
        let steps = format!(
            "\n  a: {{ criticality: policy, {} }}",
            keys.replace("URL", &url)
        );
        suite(&steps, "strict: false", "event: manual")
            .run()
            .fails(&["needs the network", "mock"]);
    }
    listener.set_nonblocking(true).unwrap();
    assert!(listener.accept().is_err());
}

#[test]
fn the_webhook_of_a_cases_own_fixture_sets_the_event() {
    let case = "fixture: { webhook: { name: issues } }, expect: { no_calls: [{ step: a }] }";
    suite(
        "\n  a: { type: noop, on: [issue_opened] }",
        "strict: false",
        case,
    )
    .run()
    .fails(&["ran 1 time"]);
}
