//! Suites that Visor's runner passes without checking what they say.

use abtest_runtime::Status::{Failed, Passed};

use super::suites::{STEPS, expecting, suite};

const COUNTER: &str = "\n  n: { type: script, content: \"memory.increment('n')\" }";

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
    let (steps, case) = (
        "\n  a: { type: noop, on: [pr_opened] }",
        "event: pr_opened, expect: { no_calls: [{ step: a }] }",
    );
    suite(steps, "", case)
        .run()
        .fails(&["takes the event from the fixture's name"]);
    suite(steps, "compat: visor", case).run().passes();
}

#[test]
fn an_unknown_fixture_is_refused() {
    suite(STEPS, "", "fixture: gh.pr_open.minimel")
        .is_refused(&["unknown fixture", "did you mean `gh.pr_open.minimal`?"]);
}

#[test]
fn a_failure_that_was_expected_must_happen() {
    expecting("fail: { message_contains: fail_if }")
        .run()
        .fails(&["the run raised none"]);
    expecting("strict_violation: { for_step: plan }")
        .run()
        .fails(&["strict mode is off"]);
}

#[test]
fn a_failing_step_fails_the_case() {
    let steps = "\n  a: { type: command, exec: make }";
    suite(
        steps,
        "strict: false",
        "event: manual, mocks: { a: { exit_code: 2 } }",
    )
    .run()
    .fails(&["step `a` failed", "lets an unhandled failure pass"]);
    suite(
        &format!("{STEPS}\nfail_if: 'true'"),
        "strict: false",
        "event: manual",
    )
    .run()
    .fails(&["the workflow's fail_if"]);
}

#[test]
fn a_failure_inside_a_called_workflow_fails_the_case() {
    let steps = "\n  a: { type: workflow, criticality: policy, config: child.yaml }";
    let project = suite(steps, "strict: false", "event: manual").with(
        "child.yaml",
        "steps: { b: { type: script, content: throw 1 } }",
    );
    project.run().fails(&["step `a.b` failed", "child.yaml:1"]);
}

#[test]
fn macros_are_expanded() {
    let defaults = "strict: false, macros: { twice: { calls: [{ step: plan, exactly: 2 }] }, outer: { use: twice } }";
    suite(STEPS, defaults, "event: manual, expect: { use: [outer] }")
        .run()
        .fails(&["expected exactly 2"]);
    suite(STEPS, defaults, "event: manual, expect: { use: [twic] }")
        .is_refused(&["unknown macro `twic`"]);
    suite(
        STEPS,
        "macros: { a: { use: a } }",
        "event: manual, expect: { use: a }",
    )
    .is_refused(&["circular macro: a → a"]);
}

#[test]
fn an_unexpected_call_fails_when_asked() {
    let ran = suite(
        STEPS,
        "strict: false, fail_on_unexpected_calls: true",
        "event: manual",
    )
    .run();
    ran.fails(&[
        "unexpected call to github issues.addLabels",
        "{ provider: github, op: issues.addLabels, exactly: 1 }",
    ]);
}

#[test]
fn an_entry_that_checks_nothing_is_refused() {
    for entry in [
        "calls: [{ step: plan }]",
        "calls: [{ provider: github, args: {} }]",
        "outputs: [{ step: plan, path: n }]",
        "outputs: [{ step: plan, path: tags, contains_unordered: [] }]",
        "prompts: [{ step: plan, contains: [] }]",
        "workflow_output: [{ path: plan }]",
        "fail: {}",
    ] {
        expecting(entry).is_refused(&["checks nothing", "x.tests.yaml:8:"]);
    }
}

#[test]
fn a_misspelt_name_is_refused() {
    expecting("no_calls: [{ step: lable }]").is_refused(&["did you mean `label`?"]);
    expecting("calls: [{ step: plna, at_most: 1 }]").is_refused(&["did you mean `plan`?"]);
    expecting("no_calls: [{ provider: gitub }]").is_refused(&["did you mean `github`?"]);
    expecting("no_calls: [{ provider: github, op: issues.createComent }]")
        .is_refused(&["did you mean `issues.createComment`?"]);
    suite(STEPS, "", "event: manual, mocks: { 'pan[]': [1] }").is_refused(&["unknown step `pan`"]);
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
fn a_step_that_never_ran_gets_no_credit() {
    let steps = "\n  a: { type: noop }\n  b: { type: noop, depends_on: a, on: [pr_closed] }";
    suite(
        steps,
        "strict: false",
        "flow: [{ event: manual, expect: { calls: [{ step: b, exactly: 1 }] } }]",
    )
    .run()
    .fails(&["ran 0 times"]);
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
fn memory_lasts_through_a_flow_and_the_case_is_checked_at_each_stage() {
    let case = "event: manual, expect: { outputs: [{ step: n, equals: 1 }] }, flow: [{}, {}]";
    suite(COUNTER, "strict: false", case)
        .run()
        .is(&[Passed, Failed])
        .says(&["is 2, expected 1", "resets memory and history"]);
}

#[test]
fn every_turn_is_checked() {
    let wrong = "expect: { outputs: [{ step: n, equals: 9 }] }";
    let assistant = format!(
        "conversation: [{{ role: user, text: a }}, {{ role: assistant, text: b, {wrong} }}]"
    );
    suite(COUNTER, "strict: false", &assistant)
        .run()
        .fails(&["expected 9"]);
    suite(
        COUNTER,
        "strict: false",
        &format!("conversation: [{{ role: user, text: a, background: true, {wrong} }}]"),
    )
    .run()
    .fails(&["expected 9"]);
    expecting("outputs: [{ step: plan, turn: 1, equals: 1 }]")
        .is_refused(&["`turn` needs a conversation"]);
}

#[test]
fn an_assistant_turn_replaces_the_mocked_reply() {
    let steps = "\n  a: { prompt: \"{{ conversation.messages | map: 'text' | join }}\" }";
    let last = "{ role: user, text: c, expect: { prompts: [{ step: a, contains: mocked }] } }";
    let case = format!(
        "conversation: [{{ role: user, text: a, mocks: {{ a: {{ text: mocked }} }} }}, {{ role: assistant, text: b }}, {last}]"
    );
    suite(steps, "strict: false", &case)
        .run()
        .is(&[Passed, Failed])
        .says(&["a b c"]);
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
    let steps = format!("{COUNTER}\ninputs: [{{ name: size, schema: {{ type: number }} }}]");
    suite(
        &steps,
        "strict: false",
        "event: manual, workflow_input: { size: big }",
    )
    .run()
    .fails(&["`size` must be number"]);
    suite(&steps, "strict: false", "event: manual, workflow_input: {}")
        .run()
        .fails(&["`size` is missing"]);
}

#[test]
fn a_missing_value_or_a_map_is_not_matched_as_javascript_text() {
    expecting("outputs: [{ step: plan, path: gone, matches: undefined }]")
        .run()
        .fails(&["does not exist"]);
    expecting("outputs: [{ step: plan, path: meta, contains: Object }]")
        .run()
        .fails(&[r#"is {"a":1}"#]);
}

#[test]
fn a_flow_has_no_code_context_unless_asked() {
    let case =
        "flow: [{ event: pr_opened, expect: { prompts: [{ step: plan, contains: diff --git }] } }]";
    suite(STEPS, "strict: false", case)
        .run()
        .fails(&["does not contain"]);
}

#[test]
fn an_empty_prompt_passes_no_check() {
    let case = "event: manual, expect: { prompts: [{ step: a, not_contains: secret }] }";
    suite(
        "\n  a: { type: human-input, prompt: '{{ pr.titel }}' }",
        "strict: false",
        case,
    )
    .run()
    .fails(&["the prompt of `a` is empty"]);
}

#[test]
fn prompt_max_chars_cuts_what_is_shown_and_not_what_is_checked() {
    let case = "event: manual, expect: { prompts: [{ step: plan, not_contains: search }] }";
    suite(STEPS, "strict: false, prompt_max_chars: 18", case)
        .run()
        .fails(&["must not contain", "Pla…"]);
}

#[test]
fn a_stage_has_its_own_strict_and_recorder() {
    let failing =
        "github_recorder: { error_code: 500 }, expect: { fail: { message_contains: '500' } }";
    let case = format!(
        "event: manual, flow: [{{ strict: true }}, {{ {failing} }}, {{ expect: {{ fail: {{ message_contains: '500' }} }} }}]"
    );
    suite(STEPS, "strict: false", &case)
        .run()
        .is(&[Failed, Passed, Failed]);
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
