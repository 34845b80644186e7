//! Each kind of assertion, once true and once false.

use super::{STEPS, expecting, suite};

#[track_caller]
fn check(key: &str, rows: &[(&str, &str, &str)]) {
    for (right, wrong, message) in rows {
        expecting(&format!("{key}: [{{ {right} }}]")).run().passes();
        expecting(&format!("{key}: [{{ {wrong} }}]"))
            .run()
            .fails(&[message, "x.tests.yaml:8:"]);
    }
}

#[test]
fn step_counts() {
    check(
        "calls",
        &[
            (
                "step: plan, exactly: 1",
                "step: plan, exactly: 2",
                "step `plan` ran 1 time, expected exactly 2",
            ),
            (
                "step: plan, times: 1",
                "step: plan, times: 0",
                "expected exactly 0",
            ),
            (
                "step: plan, at_least: 1",
                "step: plan, at_least: 2",
                "expected at least 2",
            ),
            (
                "step: plan, at_most: 1",
                "step: plan, at_most: 0",
                "too many",
            ),
            (
                "step: plan, at_least: 1, at_most: 3",
                "step: plan, at_least: 2, at_most: 3",
                "expected 2 to 3",
            ),
        ],
    );
}

#[test]
fn provider_counts_and_arguments() {
    let with = |args| format!("provider: GitHub, op: labels.add, args: {{ {args} }}");
    check(
        "calls",
        &[
            (
                "provider: github",
                "provider: http",
                "http (any op) was called 0 times, expected at least 1",
            ),
            (
                &with("contains: [b]"),
                &with("contains: [a, c]"),
                r#"with ["a","c"] was called 0 times"#,
            ),
            (
                &with("contains: a"),
                &with("contains: [repo]"),
                r#"{"labels":["a","b"]}"#,
            ),
            (
                &with("contains_unordered: [b, a]"),
                &with("contains_unordered: [a, a]"),
                "0 times",
            ),
            (
                &with("equals: { labels: [a, b] }"),
                &with("equals: { labels: [b, a] }"),
                "only the order differs",
            ),
            (
                "provider: github, op: issues.addLabels",
                "provider: github, op: comment.create",
                "the github frontend is off",
            ),
        ],
    );
}

#[test]
fn absent_calls() {
    check(
        "no_calls",
        &[
            (
                "provider: slack",
                "step: label",
                "step `label` ran 1 time, expected none",
            ),
            (
                "provider: github, op: labels.remove",
                "provider: github, op: labels.add",
                "expected none",
            ),
            (
                "provider: github, args: { contains: [c] }",
                "provider: github, args: { contains: [a] }",
                "expected none",
            ),
        ],
    );
}

#[test]
fn prompts() {
    check(
        "prompts",
        &[
            (
                "step: plan, contains: 'Plan   feat'",
                "step: plan, contains: Plan feet",
                "nearest, line 2: Plan feat",
            ),
            (
                "step: plan, not_contains: [fix]",
                "step: plan, not_contains: [fix, search]",
                r#"must not contain "search""#,
            ),
            (
                "step: plan, matches: '(?i)^<.*\\nplan'",
                "step: plan, matches: '^plan'",
                "lacks a match for `^plan`",
            ),
            (
                "step: plan, index: 0, contains: Plan",
                "step: plan, index: 1, contains: Plan",
                "has no index 1",
            ),
            (
                "step: plan, where: { contains: Plan }",
                "step: plan, where: { contains: Nope }",
                "no entry that `where` matches",
            ),
            (
                "step: plan, contains: 'add '",
                "step: label, not_contains: x",
                "`label` has no prompt",
            ),
            (
                "step: plan, contains: ' user '",
                "step: plan, contains: 'use '",
                "does not contain",
            ),
        ],
    );
}

#[test]
fn prompts_can_be_compared_exactly() {
    let mut project = expecting("prompts: [{ step: plan, contains: 'Plan   feat' }]");
    project.options.exact_prompts = true;
    project.run().fails(&["does not contain"]);
}

#[test]
fn outputs() {
    check(
        "outputs",
        &[
            (
                "step: plan, path: n, equals: 2",
                "step: plan, path: n, equals: '2'",
                "add or remove the quotes",
            ),
            (
                "step: plan, path: meta, equalsDeep: { a: 1 }",
                "step: plan, path: meta, equalsDeep: {}",
                r#"is {"a":1}, expected {}"#,
            ),
            (
                "step: plan, path: 'tags[1]', matches: ^y$",
                "step: plan, path: 'tags[2]', matches: ''''",
                "does not exist",
            ),
            (
                "step: plan, path: tags, contains_unordered: [y, x]",
                "step: plan, path: tags, contains_unordered: [x, x]",
                r#"lacks ["x"]"#,
            ),
            (
                "step: plan, path: text, contains: G",
                "step: plan, path: text, contains: [G, g]",
                r#"does not contain "g""#,
            ),
            (
                "step: plan, path: text, not_contains: g",
                "step: plan, path: txet, not_contains: g",
                "did you mean `text`?",
            ),
            (
                "step: plan, path: n, gt: 1, gte: 2, lt: 3, lte: 2",
                "step: plan, path: n, gt: 2",
                "expected a number > 2",
            ),
            (
                "step: plan, where: { path: n, equals: 2 }",
                "step: plan, where: { path: n, equals: 3 }",
                "no entry that `where` matches",
            ),
            (
                "step: plan, index: first, path: tags.length, equals: 2",
                "step: plan, index: 4, not_contains: x",
                "has no index 4",
            ),
        ],
    );
}

#[test]
fn workflow_outputs() {
    check(
        "workflow_output",
        &[
            (
                "path: plan.n, equals: 2",
                "path: plan.n, equals: 3",
                "workflow output at `plan.n` is 2, expected 3",
            ),
            (
                "path: plan.tags, where: { equals: y }, matches: y",
                "path: plan.tags, where: { equals: y }, matches: x",
                "does not match",
            ),
            (
                "path: plan.tags, where: { equals: x }",
                "path: plan.tags, where: { equals: z }",
                "no entry that `where` matches",
            ),
        ],
    );
}

#[test]
fn strict_mode_gives_the_lines_to_paste() {
    let ran = suite(
        STEPS,
        "",
        "event: manual, expect: { calls: [{ step: plan, exactly: 1 }] }",
    )
    .run();
    ran.fails(&[
        "Step executed without expect: label",
        "set strict: false",
        "- { step: label, exactly: 1 }",
        "not in expect.calls",
    ]);
}

#[test]
fn an_expected_violation_excuses_only_its_own_step() {
    let case = |expect| suite(STEPS, "", &format!("event: manual, expect: {{ {expect} }}")).run();
    let plan = "calls: [{ step: plan, exactly: 1 }]";
    case(format!("{plan}, strict_violation: {{ for_step: label }}")).passes();
    case("strict_violation: { for_step: label }".to_owned()).fails(&["without expect: plan"]);
    case(format!("{plan}, strict_violation: {{ for_step: plan }}"))
        .fails(&["expected a strict violation for `plan`"]);
    case(format!(
        "{plan}, strict_violation: {{ message_contains: other words }}"
    ))
    .fails(&["but its message is"]);
}

#[test]
fn an_expected_failure_excuses_no_assertion() {
    let steps = "\n  boom: { type: script, content: \"throw new Error('kaput')\" }";
    let case = |expect| {
        suite(
            steps,
            "strict: false",
            &format!("event: manual, expect: {{ {expect} }}"),
        )
        .run()
    };
    case("fail: { message_contains: kaput }").passes();
    case("fail: { message_contains: other }").fails(&[
        "boom/script/execution_error: Error: kaput",
        "nothing handles it",
    ]);
    case("fail: { message_contains: kaput }, no_calls: [{ step: boom }]").fails(&["expected none"]);
}

#[test]
fn a_throw_is_an_issue_and_takes_no_route() {
    let steps =
        "\n  bad: { prompt: '{% if %}', on_fail: { run: [mend] } }\n  mend: { type: noop, on: [] }";
    suite(steps, "", "event: manual, expect: { calls: [{ step: bad, exactly: 1 }], fail: { message_contains: bad/error } }").run().passes();
}

#[test]
fn a_missing_run_is_explained() {
    let steps = "\n  a: { type: noop, if: 'outputs.b.c' }\n  b: { type: noop, on: [pr_closed] }";
    let ran = suite(
        steps,
        "",
        "event: manual, expect: { calls: [{ step: a, exactly: 1 }, { step: b, exactly: 1 }] }",
    )
    .run();
    ran.fails(&[
        "it was skipped, as `if` on line 3 raised TypeError",
        "its `on` lacks manual",
    ]);
}

#[test]
fn an_unused_mock_is_a_warning() {
    let steps = "\n  a: { type: noop, on: [] }";
    suite(steps, "", "event: manual, mocks: { a: 1 }")
        .run()
        .passes()
        .says(&["[unused_mock]: the mock for `a` was never used"]);
}
