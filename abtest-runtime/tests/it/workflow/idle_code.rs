//! Code and keys that load and run, but can never do what they seem to.

use abtest_suite::Lint;

use super::suites::{run_manual, suite};
use crate::support::{Project, Ran};

/// Runs `rate`, whose output is `{risk: 9}`, and then a step `b` with these keys.
fn after_rating(keys: &str, case: &str) -> Ran {
    let steps = format!(
        "\n  rate: {{ type: script, content: '({{ risk: 9 }})' }}\n  b: {{ depends_on: rate, {keys} }}"
    );
    run_manual(
        &steps,
        &format!("{case} expect: {{ status: {{ rate: succeeded }} }}"),
    )
}

#[test]
fn a_snippet_that_returns_nothing_warns() {
    for (keys, help) in [
        ("fail_if: '{{ output.risk > 5 }}'", "drop the braces"),
        ("if: 'if (true) { true }'", "put `return`"),
        (
            "on_success: { goto_js: 'false ? 1 : null' }",
            "put `return`",
        ),
    ] {
        after_rating(&format!("type: noop, {keys}"), "").only_warns(Lint::BrokenCode, help);
    }
    after_rating(
        "type: noop, on_success: { run_js: \"memory.set('a', 1)\" }",
        "",
    )
    .passes_without_warning();
}

#[test]
fn a_name_that_is_nearly_a_step_or_a_variable_warns() {
    for (keys, message) in [
        (
            "type: noop, if: 'outputs.rats?.risk > 5'",
            "no step `rats`: did you mean `rate`?",
        ),
        (
            "prompt: 'Go {{ outputs.rats.risk }}'",
            "no step `rats`: did you mean `rate`?",
        ),
        (
            "prompt: 'Go {{ ouputs.rate.risk }}'",
            "did you mean `outputs`?",
        ),
        ("prompt: 'Go {{ env.HOME }}'", "cannot see `env`"),
        ("type: noop, if: event.action", "only `event_name`"),
        (
            "type: script, content: '({ risk: 9 })', fail_if: outputs.risk > 5",
            "did you mean `output.risk`?",
        ),
        (
            "type: noop, schema: code-reveiw",
            "did you mean `code-review`?",
        ),
        (
            "type: noop, schema: ./none.json",
            "there is no schema `./none.json`",
        ),
    ] {
        after_rating(keys, "").only_warns(Lint::UnknownName, message);
    }
    after_rating("type: noop, if: env.DEPLOY", "env: { DEPLYO: '1' },")
        .only_warns(Lint::UnknownName, "reads `env.DEPLOY`, not `DEPLYO`");
    after_rating(
        "prompt: 'Go {{ outputs.optional.x }} {{ anything }}', schema: text",
        "",
    )
    .passes_without_warning();
}

#[test]
fn keys_that_check_or_do_nothing_warn() {
    after_rating("type: noop, schema: { risk: { type: number } }", "")
        .only_warns(Lint::UnknownKey, "put it under `properties`");
    after_rating("type: noop, on_success: { retry: { max: 1 } }", "")
        .only_warns(Lint::IgnoredKey, "move it under `on_fail`");
    after_rating(
        "type: github, criticality: policy, op: labels.add, values: a, value_js: '1'",
        "",
    )
    .only_warns(Lint::IgnoredKey, "`value_js` has no effect");
    after_rating("prompt: \"{% readfile 'none.txt' %}\"", "").only_warns(
        Lint::SnippetError,
        "`readfile` gives an error in place of `none.txt`",
    );
}

#[test]
fn a_failure_condition_that_nothing_handles_warns() {
    let with = |more| {
        after_rating(
            &format!("type: noop, failure_conditions: {{ high: {{ condition: 'true', {more} }} }}"),
            "",
        )
    };
    with("severity: error").only_warns(Lint::UnexpectedFailure, "met its failure condition `high`");
    with("severity: warning").passes_without_warning();
}

#[test]
fn a_tool_that_does_not_exist_is_broken_code() {
    for keys in [
        "type: noop, on_init: { run: [tool: none] }",
        "type: mcp, transport: custom, method: none",
    ] {
        after_rating(&format!("{keys}, continue_on_failure: true"), "")
            .fails(&["broken code: Custom tool not found: none"]);
    }
}

#[test]
fn a_fail_that_only_names_the_step_does_not_hide_its_broken_code() {
    let steps = "\n  lint: { type: script, content: return reslut, fail_if: output.errors > 0 }";
    let expecting = |text| {
        run_manual(
            steps,
            &format!("expect: {{ fail: {{ message_contains: {text} }} }}"),
        )
    };
    expecting("lint").only_warns(Lint::BrokenCode, "reslut is not defined");
    expecting("reslut").passes_without_warning();
    expecting("' '").only_warns(Lint::CannotFail, "fits any failure");
}

#[test]
fn a_mocked_failure_is_not_lost_to_its_spelling() {
    let request = "type: http, criticality: policy, url: u, body: b";
    after_rating(request, "mocks: { b: { status: '500' } },").fails(&["status 500"]);
    after_rating(request, "mocks: { b: { statusCode: 500 } },")
        .only_warns(Lint::MisspeltMock, "did you mean `status`?");
    after_rating(request, "mocks: { b: { latency: 9s } },")
        .only_warns(Lint::MisspeltMock, "in milliseconds");
    after_rating("type: git-checkout", "mocks: { b: { success: 'false' } },")
        .fails(&["checkout failed"]);
    after_rating(
        "type: command, exec: x",
        "mocks: { b: [{ exit_code: 0 }, { exit_code: 1 }] },",
    )
    .only_warns(Lint::MisspeltMock, "write `b[]`");
}

#[test]
fn a_call_that_misnames_an_input_or_an_output_warns() {
    let callee = "id: sub\nname: Sub\ninputs: [{ name: count, default: 1 }]\noutputs: [{ name: total, value: x }]\nsteps: { s: { type: noop } }";
    let calling = |keys| {
        let steps =
            format!("\n  b: {{ type: workflow, criticality: policy, config: sub.yaml, {keys} }}");
        let case = "event: manual, expect: { status: { b: succeeded } }";
        suite(&steps, "strict: false", case)
            .with("sub.yaml", callee)
            .run()
    };
    calling("args: { cuont: 2 }").only_warns(Lint::UnknownName, "did you mean `count`?");
    calling("output_mapping: { n: totl }").only_warns(Lint::UnknownName, "did you mean `total`?");
    calling("args: { count: 2, extra: 1 }, output_mapping: { n: total }").passes_without_warning();
}

#[test]
fn a_forbidden_text_in_an_earlier_prompt_warns() {
    let steps = "
  list: { type: script, forEach: true, content: \"['secret', 'b']\" }
  read: { depends_on: list, prompt: 'Read {{ outputs.list }}' }";
    let forbidding = |pick| {
        run_manual(
            steps,
            &format!("expect: {{ prompts: [{{ step: read, not_contains: secret, {pick} }}] }}"),
        )
    };
    forbidding("").only_warns(Lint::CannotFail, "index");
    forbidding("index: last").passes_without_warning();
}

/// A suite that extends a config with the steps `review` and `label`, and has one case.
fn extending(own_steps: &str, case: &str) -> Project {
    let suite = format!(
        "extends: base.yaml\nsteps: {{ {own_steps} }}\ntests:\n  defaults: {{ strict: false }}\n  cases: [{{ name: it, {case} }}]"
    );
    Project::new(&suite).with(
        "base.yaml",
        "version: '1.0'\nsteps: { review: { prompt: Go }, label: { type: noop } }",
    )
}

#[test]
fn a_forbidden_step_that_only_the_loader_or_the_profile_kept_out_warns() {
    let forbidding = "event: pr_opened, expect: { no_calls: [step: label] }";
    extending("review: { appendPrompt: More }", forbidding)
        .run()
        .only_warns(Lint::CannotFail, "starts only on `manual`");
    extending("label: { on: [pr_closed] }", forbidding)
        .run()
        .passes_without_warning();

    let as_visor = |label, case| {
        let steps = format!("\n  review: {{ type: noop }}\n  label: {{ type: noop, {label} }}");
        suite(&steps, "strict: false, compat: visor", case).run()
    };
    as_visor("on: [pr_opened]", forbidding).only_warns(Lint::CannotFail, "event from the fixture");
    as_visor(
        "",
        "event: manual, expect: { calls: [{ step: review, exactly: 1 }], no_calls: [step: label] }",
    )
    .only_warns(Lint::CannotFail, "only the steps in `calls`");
}

#[test]
fn an_append_prompt_with_nothing_to_append_to_warns() {
    let case = "event: manual, expect: { status: { review: succeeded } }";
    extending("reveiw: { appendPrompt: More }", case)
        .run()
        .only_warns(Lint::UnknownName, "did you mean `review`?");
}

#[test]
fn a_forbidden_text_that_can_never_be_found_warns() {
    let forbidding = |text| {
        let case = format!(
            "each: {{ a: {{ word: x }} }}, mocks: {{ ask: '{{{{word}}}}' }}, expect: {{ prompts: [{{ step: ask, not_contains: '{text}' }}] }}"
        );
        run_manual("\n  ask: { prompt: Go }", &case)
    };
    forbidding("{{wrod}}").only_warns(Lint::MisspeltVariable, "`{{wrod}}` is not filled in");
    forbidding("{{word.text}}")
        .only_warns(Lint::MisspeltVariable, "`{{word.text}}` is not filled in");
    forbidding("TODO|FIXME").only_warns(Lint::CannotFail, "give a list");
    forbidding("{{ other }} a | b").passes_without_warning();
}

#[test]
fn a_misspelt_step_in_tool_calls_warns() {
    let steps = "\n  ask: { prompt: Go }\n  search: { type: noop, on: [] }";
    let stage = "{ name: s, mocks: { ask: { tool_calls: [step: serach] } }, expect: { no_calls: [step: search] } }";
    run_manual(steps, &format!("flow: [{stage}]"))
        .only_warns(Lint::UnknownName, "did you mean `search`?");
}

#[test]
fn an_overlay_of_the_wrong_shape_warns() {
    let tools = "\n  a: { type: noop }\ntools:\n  api: { type: api, targetUrl: u, spec: { paths: { /p: { get: { operationId: op } } } }, overlays: { target: $.paths, remove: true } }";
    run_manual(tools, "expect: { status: { a: succeeded } }")
        .only_warns(Lint::IgnoredKey, "applies no action");
}

#[test]
fn a_variable_that_only_a_url_reads_is_no_slip() {
    let keys = "type: http, criticality: policy, if: '!env.API_URL', url: '${API_URLS}/x', body: b";
    after_rating(keys, "env: { API_URLS: u }, mocks: { b: {} },").passes_without_warning();
}
