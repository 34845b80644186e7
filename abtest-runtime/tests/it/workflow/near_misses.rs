//! Checks that hold only by the letter, and mocks that do not mean what they seem to.

use abtest_suite::Lint;

use super::suites::{Entry, STEPS, expecting, run_manual, suite};
use crate::support::{Project, Ran};

const RAN: &str = "expect: { calls: [{ step: a, at_least: 1 }] }";

/// Forbids a call with `args`, in a run that labels, posts and runs a command.
fn forbidding(provider: &str, args: &str) -> Ran {
    let steps = r#"
  label: { type: github, criticality: policy, op: labels.add, values: ["Needs Review!", bug] }
  post: { type: http, criticality: policy, url: u, headers: { X-Key: k }, body: '{"title": "Crash", "n": 1}' }
  build: { type: command, exec: "make all\n" }"#;
    let entry = format!("{{ provider: {provider}, args: {{ {args} }} }}");
    run_manual(
        steps,
        &format!("mocks: {{ post: {{}}, build: ok }}, expect: {{ no_calls: [{entry}] }}"),
    )
}

#[test]
fn a_forbidden_call_that_differs_only_in_its_spelling_warns() {
    for (provider, args) in [
        ("github", "contains: ['needs review!']"),
        ("github", "contains: [[bug]]"),
        ("github", "contains: { labels: [bug] }"),
        ("github", "equals: { labels: [bug] }"),
        ("http", "equals: { headers: { x-key: k } }"),
        ("http", "equals: { body: { title: Crash } }"),
        ("http", "contains: { title: Crash }"),
        ("command", "equals: { command: make all }"),
    ] {
        forbidding(provider, args).only_warns(Lint::CannotFail, "comes close");
    }
}

#[test]
fn forbidding_labels_together_warns_when_one_of_them_is_added() {
    forbidding("github", "contains: [bug, wontfix]")
        .only_warns(Lint::CannotFail, "an entry of its own");
}

#[test]
fn a_forbidden_call_that_really_differs_does_not_warn() {
    for (provider, args) in [
        ("github", "contains: [wontfix, bugfix]"),
        ("github", "equals: { labels: [bug, wontfix] }"),
        ("github", "equals: { labels: [] }"),
        ("http", "equals: { body: { title: Other } }"),
        ("http", "equals: { headers: {} }"),
        ("command", "contains: [make, clean]"),
        ("command", "equals: { command: make }"),
    ] {
        forbidding(provider, args).passes_without_warning();
    }
}

#[test]
fn a_forbidden_text_that_is_written_as_a_pattern_warns() {
    Entry("prompts")
        .run("step: plan, not_contains: 'feat.*search'")
        .only_warns(Lint::CannotFail, "`.*` means itself");
    Entry("outputs")
        .run(r"step: plan, not_contains: '\d+'")
        .only_warns(Lint::CannotFail, "to forbid a pattern");
    Entry("outputs")
        .run(r"step: plan, not_contains: ['C:\data\src', '*.rs']")
        .passes_without_warning();
}

#[test]
fn a_pattern_can_be_forbidden_as_the_warning_advises() {
    Entry("prompts")
        .run("step: plan, matches: '(?s)^(?!.*fix.*search)'")
        .passes_without_warning();
    Entry("prompts").fails(
        "step: plan, matches: '(?s)^(?!.*feat.*search)'",
        "lacks a match",
    );
}

#[test]
fn a_forbidden_text_that_ends_in_its_blocks_newline_warns() {
    let forbidding = |style| {
        let case = "    - name: it\n      event: manual\n      strict: false\n      expect:\n        outputs:";
        let entry = format!(
            "          - step: plan\n            not_contains: {style}\n              absent\n"
        );
        Project::new(&format!(
            "version: '1.0'\nsteps:{STEPS}\ntests:\n  cases:\n{case}\n{entry}"
        ))
        .run()
    };
    forbidding("|").only_warns(Lint::TrailingNewline, "`|-`");
    forbidding("|-").passes_without_warning();
}

#[test]
fn a_list_that_lacks_its_brackets_warns() {
    let mapped = "
  all: { type: script, content: '[1, 2]', forEach: true }
  a: { prompt: Go, depends_on: all }";
    let mocking = |steps, mocks| run_manual(steps, &format!("mocks: {{ {mocks} }}, {RAN}"));
    mocking(mapped, "a: [x, y]").only_warns(Lint::MisspeltMock, "write `a[]`");
    mocking(mapped, "a: [{ $error: busy }]").only_warns(Lint::MisspeltMock, "write `a[]`");
    mocking("\n  a: { type: human-input, prompt: Name? }", "a: [x, y]")
        .only_warns(Lint::MisspeltMock, "write `a[]`");
    mocking(mapped, "all: [1, 2], a: [x, y, z]").passes_without_warning();
    mocking(mapped, "'a[]': [[x, y]]").passes_without_warning();
}

#[test]
fn an_exit_code_in_the_mock_of_a_tool_warns() {
    let steps = "\n  a: { type: script, tools: [wipe], content: 'wipe({})' }\ntools: { wipe: { exec: 'true' } }";
    let mocking = |mock| run_manual(steps, &format!("mocks: {{ wipe: {mock} }}, {RAN}"));
    mocking("{ exit_code: 1 }").only_warns(Lint::MisspeltMock, "or `{ $error: text }`");
    mocking("wiped").passes_without_warning();
    suite(steps, "", "event: manual, mocks: { wiep: x }").is_refused(&["did you mean `wipe`?"]);
    suite(
        steps,
        "",
        "event: manual, expect: { no_calls: [{ step: wipe }] }",
    )
    .is_refused(&["it is a tool"]);
}

#[test]
fn tool_calls_that_count_no_run_warn() {
    let keys = format!("mocks: {{ a: {{ tool_calls: [{{ step: search }}] }} }}, {RAN}");
    let steps = "\n  a: { prompt: Go }";
    run_manual(steps, &keys).only_warns(Lint::IgnoredKey, "count no run");
    run_manual(steps, &format!("flow: [{{ {keys} }}]")).passes_without_warning();
}

#[test]
fn asking_for_a_tag_that_the_suite_excludes_warns() {
    let tagged = |defaults, keys| {
        let case = format!("event: manual, {keys}, expect: {{ no_calls: [{{ step: a }}] }}");
        suite("\n  a: { type: noop, tags: [slow] }", defaults, &case).run()
    };
    tagged("exclude_tags: slow", "tags: slow").only_warns(Lint::IgnoredKey, "and wins");
    tagged("tags: slow", "exclude_tags: slow").passes_without_warning();
}

#[test]
fn forbidding_a_check_run_with_the_frontend_off_warns() {
    expecting("no_calls: [{ provider: github, op: checks.create }]")
        .run()
        .only_warns(Lint::CannotFail, "add `frontends: [github]`");
}

#[test]
fn the_output_of_a_workflow_that_ran_no_step_warns() {
    run_manual(
        "\n  a: { type: noop, on: [] }",
        "expect: { workflow_output: [{ not_contains: secret }] }",
    )
    .only_warns(Lint::CannotFail, "no step ran");
}

#[test]
fn forbidding_a_step_of_a_mocked_workflow_warns() {
    let mocking = |mocks| {
        let case = format!(
            "event: manual, mocks: {{ {mocks} }}, expect: {{ no_calls: [{{ step: a.b }}] }}"
        );
        suite(
            "\n  a: { type: workflow, criticality: policy, config: child.yaml }",
            "strict: false",
            &case,
        )
        .with("child.yaml", "steps: { b: { type: noop, if: 'false' } }")
        .run()
    };
    mocking("a: {}").only_warns(Lint::CannotFail, "none of its steps can run");
    mocking("").passes_without_warning();
}
