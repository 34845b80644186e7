//! Flows and conversations.

use abtest_runtime::Status::{Failed, Passed};

use super::suites::{STEPS, expecting, suite};

const COUNTER: &str = "\n  n: { type: script, content: \"memory.increment('n')\" }";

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
fn a_flow_has_no_code_context_unless_asked() {
    let case =
        "flow: [{ event: pr_opened, expect: { prompts: [{ step: plan, contains: diff --git }] } }]";
    suite(STEPS, "strict: false", case)
        .run()
        .fails(&["does not contain"]);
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
fn an_execution_context_lasts_until_a_later_stage_replaces_it() {
    let steps = "\n  a: { prompt: 'For {{ inputs.team }}' }";
    let stage = |context, team| {
        format!("{{ {context} expect: {{ prompts: [{{ step: a, contains: For {team} }}] }} }}")
    };
    let stages = [
        stage(
            "execution_context: { workflowInputs: { team: red } },",
            "red",
        ),
        stage("", "red"),
        stage(
            "execution_context: { workflowInputs: { team: blue } },",
            "red",
        ),
    ];
    let case = format!("event: manual, flow: [{}]", stages.join(", "));
    suite(steps, "strict: false", &case)
        .run()
        .is(&[Passed, Passed, Failed])
        .says(&["For blue"]);
}
