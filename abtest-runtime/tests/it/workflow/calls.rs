//! The checks on calls to providers.

use abtest_suite::Lint;

use super::suites::{Entry, STEPS, run_manual, suite};
use crate::support::Ran;

const CALLS: Entry = Entry("calls");
const NO_CALLS: Entry = Entry("no_calls");

fn labels_with(args: &str) -> String {
    format!("provider: GitHub, op: labels.add, args: {{ {args} }}")
}

fn with_every_call_listed(steps: &str, case: &str) -> Ran {
    let defaults = "strict: false, fail_on_unexpected_calls: true";
    suite(steps, defaults, &format!("event: manual, {case}")).run()
}

#[test]
fn a_provider_with_no_count_must_be_called() {
    CALLS.holds("provider: github");
    CALLS.holds("provider: github, op: issues.addLabels");
    CALLS.fails(
        "provider: http",
        "http (any op) was called 0 times, expected at least 1",
    );
    CALLS.fails(
        "provider: github, op: comment.create",
        "the github frontend is off",
    );
}

#[test]
fn contains_looks_for_elements_but_not_in_the_address() {
    CALLS.holds(&labels_with("contains: [b]"));
    CALLS.holds(&labels_with("contains: a"));
    CALLS.fails(
        &labels_with("contains: [a, c]"),
        r#"with ["a","c"] was called 0 times"#,
    );
    CALLS.fails(&labels_with("contains: [repo]"), r#"{"labels":["a","b"]}"#);
}

#[test]
fn a_label_is_found_whole_and_needs_no_quotes() {
    let steps =
        "\n  a: { type: github, criticality: policy, op: labels.add, values: [bugfix, '2024'] }";
    let check = |key, item| {
        run_manual(
            steps,
            &format!("expect: {{ {key}: [{{ provider: github, args: {{ contains: {item} }} }}] }}"),
        )
    };
    check("calls", "bug").fails(&["looks for a whole element"]);
    check("no_calls", "2024").fails(&["called 1 time, expected none"]);
}

#[test]
fn contains_searches_every_text_in_a_map() {
    let steps = "\n  a: { type: http_client, criticality: policy, url: 'https://example.test', headers: { X-Key: hunter2 } }";
    let forbidding = |part| {
        let entry = format!("{{ provider: http, args: {{ contains: {part} }} }}");
        run_manual(
            steps,
            &format!("mocks: {{ a: {{}} }}, expect: {{ no_calls: [{entry}] }}"),
        )
    };
    forbidding("hunter3").passes();
    forbidding("hunter").fails(&["expected none"]);
    forbidding("X-Key").fails(&["expected none"]);
}

#[test]
fn contains_unordered_counts_each_element() {
    CALLS.holds(&labels_with("contains_unordered: [b, a]"));
    CALLS.fails(&labels_with("contains_unordered: [a, a]"), "0 times");
}

#[test]
fn equals_minds_the_order() {
    CALLS.holds(&labels_with("equals: { labels: [a, b] }"));
    CALLS.fails(
        &labels_with("equals: { labels: [b, a] }"),
        "only the order differs",
    );
}

#[test]
fn a_forbidden_call_must_not_be_made() {
    NO_CALLS.holds("provider: github, op: labels.remove");
    NO_CALLS.holds("provider: github, args: { contains: [c] }");
    NO_CALLS.holds(&labels_with("equals: { labels: [c] }"));
    NO_CALLS.fails("provider: github, op: labels.add", "expected none");
    NO_CALLS.fails("provider: github, args: { contains: [a] }", "expected none");
}

#[test]
fn an_argument_that_the_op_does_not_have_fails() {
    NO_CALLS.fails(
        &labels_with("equals: { lables: [a] }"),
        "did you mean `labels`?",
    );
    NO_CALLS.fails(
        "provider: github, op: comment.create, args: { equals: { text: Hi } }",
        "has no argument `text`",
    );
    CALLS.fails(
        "provider: http, at_most: 1, args: { equals: { uri: x } }",
        "did you mean `url`?",
    );
    NO_CALLS.holds("provider: github, op: pulls.merge, args: { equals: { merge_method: squash } }");
}

#[test]
fn a_value_that_the_argument_never_has_fails() {
    NO_CALLS.fails(&labels_with("equals: { labels: a }"), r#"write ["a"]"#);
    NO_CALLS.fails(
        &labels_with("equals: { labels: [1] }"),
        "is a list of texts",
    );
    NO_CALLS.fails(&labels_with("equals: { issue_number: '1' }"), "is a number");
    let removal = |args| format!("provider: github, op: labels.remove, args: {{ {args} }}");
    NO_CALLS.fails(&removal("equals: { name: [a] }"), "is text, so it is never");
    NO_CALLS.fails(
        &removal("contains_unordered: [a]"),
        "is a list that can hold",
    );
}

#[test]
fn an_entry_covers_only_the_calls_that_its_args_match() {
    let steps = format!(
        "{STEPS}\n  close: {{ type: github, criticality: policy, op: labels.add, values: [wontfix] }}"
    );
    let listing = |entry: &str| {
        with_every_call_listed(&steps, &format!("expect: {{ calls: [{{ {entry} }}] }}"))
    };
    listing("provider: github, exactly: 2").passes_without_warning();
    listing("provider: github, at_least: 0").passes_without_warning();
    listing(&labels_with("contains: [a]")).fails(&[
        "unexpected call to github issues.addLabels",
        r#"{"labels":["wontfix"]}"#,
        "{ provider: github, op: issues.addLabels, exactly: 2 }",
    ]);
}

#[test]
fn a_command_step_is_no_unexpected_call() {
    with_every_call_listed("\n  a: { type: command, exec: make }", "mocks: { a: done }")
        .passes_without_warning();
}

#[test]
fn an_unexpected_call_made_on_the_side_only_warns() {
    with_every_call_listed(STEPS, "mocks: { label: {} }")
        .only_warns(Lint::UnexpectedCall, "github issues.addLabels");
    let steps = "\n  a: { type: script, enable_bash: true, content: \"bash('true')\" }";
    with_every_call_listed(steps, "allow: unmocked_command")
        .only_warns(Lint::UnexpectedCall, "command exec");
}

#[test]
fn calls_to_an_unknown_provider_are_still_missed_in_the_visor_profile() {
    let listing = |key| {
        let case =
            format!("event: manual, expect: {{ order: [plan], {key}: [{{ provider: gitlab }}] }}");
        suite(STEPS, "strict: false, compat: visor", &case).run()
    };
    listing("calls").fails(&["it is no provider"]);
    listing("no_calls").only_warns(Lint::UnknownName, "unknown provider `gitlab`");
}
