//! Slips in a case that warn, each beside a right suite that looks like it and must not.

use abtest_runtime::Status::{Failed, Passed};
use abtest_suite::{Lint, LintLevel};

use super::suites::{Entry, STEPS, run_manual, suite};
use crate::support::{Project, Ran};

const ASK: &str = "\n  a: { prompt: 'Is it {{ pr.draft }} for {{ inputs.team }}?' }";
const BUILD: &str = "\n  a: { type: command, exec: make }";
const RAN_ONCE: &str = "expect: { calls: [{ step: a, exactly: 1 }] }";

fn with_keys(steps: &str, keys: &str) -> Ran {
    run_manual(steps, &format!("{keys}, {RAN_ONCE}"))
}

fn overriding(overrides: &str) -> Ran {
    with_keys(ASK, &format!("fixture: {{ overrides: {{ {overrides} }} }}"))
}

fn mocking_the_build(mock: &str) -> Ran {
    with_keys(BUILD, &format!("mocks: {{ a: {{ {mock} }} }}"))
}

#[test]
fn an_override_that_nothing_has_or_reads_warns() {
    overriding("pr.titel: x").only_warns(Lint::UnknownName, "did you mean `title`?");
    overriding("pr: { titel: x }").only_warns(Lint::UnknownName, "did you mean `title`?");
    overriding("'pr.files[0].path': x").only_warns(Lint::UnknownName, "has no `path`");
    overriding("webhook.payload.coment.body: x")
        .only_warns(Lint::UnknownName, "did you mean `comment`?");
    overriding("webhook.comment.text: x").only_warns(Lint::UnknownName, "has no `text`");
    overriding("pr.branch: x").only_warns(Lint::IgnoredKey, "override `pr.head`");
}

#[test]
fn an_override_at_the_wrong_level_warns() {
    overriding("pr.team: x").only_warns(Lint::UnknownName, "has no `team`");
    overriding("pr.author.login: x").only_warns(Lint::UnknownName, "`pr.author` is text");
    overriding("webhook.payload.body: x").only_warns(Lint::UnknownName, "has no `body` here");
}

#[test]
fn in_a_whole_payload_only_a_near_miss_warns() {
    let with_webhook = |keys| with_keys(ASK, &format!("fixture: {{ webhook: {{ {keys} }} }}"));
    with_webhook("payload: { coment: {} }")
        .only_warns(Lint::UnknownName, "did you mean `comment`?");
    with_webhook("name: issue_coment")
        .only_warns(Lint::UnknownName, "did you mean `issue_comment`?");
    overriding("webhook.comment: { bdy: x }").only_warns(Lint::UnknownName, "did you mean `body`?");
    with_webhook("name: push, payload: { issue: { node_id: x, comments: 1, closed_by: null } }")
        .passes_without_warning();
}

#[test]
fn an_override_may_add_a_field_that_the_workflow_reads() {
    overriding("pr.draft: true, pr.title: x, webhook.pull_request.merged: true")
        .passes_without_warning();
    with_keys(
        "\n  a: { prompt: '{{ pr | json }}' }",
        "fixture: { overrides: { pr.size: 3 } }",
    )
    .passes_without_warning();
}

#[test]
fn an_input_that_nothing_declares_or_reads_warns() {
    let declared = format!("{ASK}\ninputs: [{{ name: size, default: 1 }}]");
    with_keys(&declared, "workflow_input: { szie: 2 }")
        .only_warns(Lint::UnknownName, "did you mean `size`?");
    with_keys(&declared, "workflow_input: { size: 2, team: x }").passes_without_warning();
    with_keys(ASK, "execution_context: { workflowInputs: { taem: x } }")
        .only_warns(Lint::UnknownName, "no input `taem`");
    with_keys(ASK, "execution_context: { workflowInput: {} }")
        .only_warns(Lint::UnknownName, "did you mean `workflowInputs`?");
}

#[test]
fn a_tag_that_no_step_has_warns() {
    let steps = format!("{ASK}\n  b: {{ type: noop, tags: [slow] }}");
    with_keys(&steps, "tags: 'slow, solw'").only_warns(Lint::UnknownName, "did you mean `slow`?");
    with_keys(&steps, "exclude_tags: [solw]")
        .only_warns(Lint::UnknownName, "no step has the tag `solw`");
    with_keys(&steps, "exclude_tags: [slow]").passes_without_warning();
}

#[test]
fn a_slack_message_on_another_event_warns() {
    with_keys(ASK, "slack_message: { text: Hi }")
        .only_warns(Lint::IgnoredKey, "set `event: slack_message`");
}

#[test]
fn a_near_miss_in_a_commands_mock_warns() {
    for mock in ["exitCode: 1", "exit-code: 1", "stdout: x, code: 1"] {
        mocking_the_build(mock).only_warns(Lint::MisspeltMock, "did you mean `exit_code`?");
    }
    mocking_the_build("sdtout: x").only_warns(Lint::MisspeltMock, "did you mean `stdout`?");
    mocking_the_build("exit_code: 0, count: 3")
        .only_warns(Lint::IgnoredKey, "`count` has no effect");
    mocking_the_build("status: green, code: 3").passes_without_warning();
    mocking_the_build("stdout: x, stderr: y, exit_code: 0").passes_without_warning();
}

#[test]
fn a_near_miss_of_the_error_key_warns() {
    with_keys(ASK, "mocks: { a: { $eror: busy } }")
        .only_warns(Lint::MisspeltMock, "did you mean `$error`?");
    with_keys(ASK, "mocks: { a: { error: none, $ref: x } }").passes_without_warning();
}

#[test]
fn a_mock_that_is_unused_shadowed_or_left_over_warns() {
    let steps = format!("{ASK}\n  b: {{ type: noop, on: [] }}");
    let mocking = |mocks| with_keys(&steps, &format!("mocks: {{ {mocks} }}"));
    mocking("b: 1").only_warns(Lint::UnusedMock, "the mock for `b` was never used");
    mocking("a: 1, 'a[]': [2]").only_warns(Lint::UnusedMock, "`a[]` wins over it");
    mocking("'a[]': [1, 2]").only_warns(Lint::UnusedMock, "has 2 values, but answered only 1 call");
    mocking("'a[]': [1]").passes_without_warning();
}

#[test]
fn a_mock_of_a_flow_needs_only_one_stage_to_use_it() {
    let steps = "\n  a: { prompt: Go, on: [manual] }";
    let flow = |stages| {
        let case = format!(
            "mocks: {{ a: 1 }}, expect: {{ calls: [{{ step: a, at_most: 1 }}] }}, flow: [{stages}]"
        );
        suite(steps, "", &case).run()
    };
    let replacing = "{ event: manual, mocks: { a: 2 } }";
    flow("{ event: manual }, { event: schedule }".to_owned()).passes_without_warning();
    flow(format!("{{ event: schedule }}, {replacing}"))
        .only_warns(Lint::UnusedMock, "was never used");
    flow(replacing.to_owned()).only_warns(Lint::UnusedMock, "every stage has its own");
}

#[test]
fn a_case_that_checks_nothing_warns() {
    run_manual(ASK, "expect: {}").only_warns(Lint::CannotFail, "this case checks nothing");
    run_manual(ASK, "expect: { calls: [{ step: a, at_least: 0 }] }")
        .only_warns(Lint::CannotFail, "this case checks nothing");
    run_manual(ASK, &format!("flow: [{{}}, {{ {RAN_ONCE} }}]")).passes_without_warning();
    // Strict mode checks that nothing runs.
    suite("\n  a: { type: noop, on: [] }", "", "event: manual")
        .run()
        .passes_without_warning();
}

#[test]
fn forbidding_a_provider_that_nothing_can_call_warns() {
    Entry("no_calls")
        .run("provider: slack")
        .only_warns(Lint::CannotFail, "add `frontends: [slack]`");
    Entry("calls")
        .run("provider: http, exactly: 0")
        .only_warns(Lint::CannotFail, "can call http");
    Entry("no_calls")
        .run("provider: github, op: labels.remove")
        .passes_without_warning();
    let case = "event: manual, expect: { no_calls: [{ provider: slack }] }";
    suite(STEPS, "strict: false, frontends: [slack]", case)
        .run()
        .passes_without_warning();
}

#[test]
fn at_least_no_calls_to_a_provider_warns() {
    let case = "expect: { calls: [{ step: plan, exactly: 1 }, { provider: github, at_least: 0 }] }";
    run_manual(STEPS, case).only_warns(Lint::CannotFail, "any number of calls is at least 0");
}

#[test]
fn a_warning_belongs_to_the_cases_that_use_its_fixture_or_macro() {
    let mut project = Project::new(
        "
version: '1.0'
steps: { a: { type: noop } }
tests:
  fixtures: [{ name: slip, overrides: { pr.titel: x } }]
  defaults:
    macros:
      once: { calls: [{ step: a, exactly: 1 }] }
      idle: { no_calls: [{ provider: slack }] }
  cases:
    - { name: fixture, fixture: slip, expect: { use: once } }
    - { name: allowed, fixture: slip, expect: { use: once }, allow: unknown_name }
    - { name: macro, event: manual, expect: { use: [once, idle] } }
    - { name: neither, event: manual, expect: { use: once } }",
    );
    project.load.lint_level = LintLevel::Deny;
    project.run().is(&[Failed, Passed, Failed, Passed]);
}
