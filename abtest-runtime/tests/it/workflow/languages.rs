//! What a fault in a schema, an overlay or a template does to a test.

use abtest_runtime::Status::{Failed, Passed};
use abtest_suite::{Compat, Lint};

use super::suites::{run_manual, suite};
use crate::support::{Project, Ran};

#[test]
fn a_malformed_schema_fails_in_both_profiles_whatever_the_case_expects() {
    let steps =
        "\n  ask: { type: ai, prompt: x, schema: { required: id }, continue_on_failure: true }";
    for compat in [None, Some(Compat::Visor)] {
        for expect in [
            "calls: [{ step: ask, exactly: 1 }]",
            "fail: { message_contains: schema }",
        ] {
            let case =
                format!("event: manual, mocks: {{ ask: {{ id: 1 }} }}, expect: {{ {expect} }}");
            let mut project = suite(steps, "strict: false", &case);
            project.load.compat = compat;
            project
                .run()
                .fails(&["`#/required` must be a list", "x.tests.yaml:3:"]);
        }
    }
}

#[test]
fn a_misspelt_keyword_warns() {
    let steps = "\n  ask: { type: ai, prompt: x, schema: { requird: [id] } }";
    run_manual(
        steps,
        "mocks: { ask: {} }, expect: { calls: [{ step: ask, exactly: 1 }] }",
    )
    .only_warns(Lint::UnknownKey, "did you mean `required`?");
}

#[test]
fn an_unknown_filter_warns_and_an_unknown_time_zone_fails() {
    let prompted = |prompt: &str| {
        let steps = format!("\n  ask: {{ type: ai, prompt: \"{prompt}\" }}");
        run_manual(&steps, "expect: { calls: [{ step: ask, exactly: 1 }] }")
    };
    prompted("{{ 'a' | upcse }}").only_warns(Lint::UnknownName, "did you mean `upcase`?");
    prompted("{{ 0 | date: '%H', 'Mars/Olympus' }}").fails(&["time zone `Mars/Olympus`"]);
}

/// Runs a case that calls an operation with `args`, and one that calls nothing.
fn with_api(parameters: &str, actions: &str, args: &str) -> Ran {
    let suite = format!(
        "version: '1.0'
tools:
  api:
    type: api
    targetUrl: http://127.0.0.1
    spec: {{ paths: {{ /p: {{ get: {{ operationId: op, parameters: [{parameters}] }} }} }} }}
    overlays: {{ actions: [{actions}] }}
steps:
  call: {{ type: mcp, on: [manual], transport: custom, method: op, methodArgs: {{ {args} }} }}
  other: {{ type: noop, on: [schedule] }}
tests:
  cases:
    - {{ name: calls, event: manual, mocks: {{ op: {{}} }}, expect: {{ calls: [{{ step: call, exactly: 1 }}] }} }}
    - {{ name: other, event: schedule, expect: {{ calls: [{{ step: other, exactly: 1 }}] }} }}
"
    );
    Project::new(&suite).run()
}

const THREE: &str = "{ name: a, required: true }, { name: b, required: true }, { name: c }";

#[test]
fn an_overlay_removes_and_updates_all_that_it_selects() {
    let remove = "{ target: '$..parameters[:2]', remove: true }";
    with_api(THREE, remove, "").passes_without_warning();
    let require = "{ target: '$..parameters[-1:]', update: { required: true } }";
    with_api(THREE, require, "a: 1, b: 1").says(&["required property 'c'"]);
}

#[test]
fn an_update_of_a_parent_does_not_undo_that_of_its_child() {
    let parameter = "{ name: a, schema: { type: array, items: { type: array } } }";
    let action = r#"{ target: "$..[?(@.type == 'array')]", update: { maxItems: 1 } }"#;
    with_api(parameter, action, "a: [[1, 2]]").says(&["/a/0 must NOT have more than 1 items"]);
}

#[test]
fn a_target_that_cannot_be_read_fails_only_the_tests_that_call_the_api() {
    with_api(
        THREE,
        "{ target: '$..parameters[::-1]', remove: true }",
        "a: 1, b: 1",
    )
    .is(&[Failed, Passed])
    .says(&["the slice `::-1` is not supported", "x.tests.yaml:7:"]);
}

#[test]
fn an_action_that_does_nothing_warns() {
    let run = |action| with_api(THREE, action, "a: 1, b: 1");
    run("{ target: '$.paths.gone', remove: true }")
        .only_warns(Lint::EmptyOverlayTarget, "selects nothing");
    run("{ target: '$.paths', updates: {} }").only_warns(Lint::IgnoredKey, "changes nothing");
}

#[test]
fn a_parameter_that_cannot_be_found_is_not_taken_for_an_optional_one() {
    with_api("{ $ref: 'common.yaml#/id' }", "", "")
        .is(&[Failed, Passed])
        .says(&["cannot follow the `$ref` to `common.yaml#/id`"]);
}

#[test]
fn the_exclusive_bounds_of_openapi_3_0_work() {
    let parameter = "{ name: a, schema: { minimum: 0, exclusiveMinimum: true } }";
    with_api(parameter, "", "a: 1").passes();
    with_api(parameter, "", "a: 0").says(&["/a must be > 0"]);
}
