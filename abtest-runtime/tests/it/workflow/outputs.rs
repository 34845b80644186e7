//! `outputs` and `workflow_output`.

use abtest_runtime::Status::{Failed, Passed};
use abtest_suite::Lint;

use super::suites::{Entry, expecting, run_manual, suite};
use crate::support::Ran;

const OUTPUTS: Entry = Entry("outputs");
const WORKFLOW_OUTPUT: Entry = Entry("workflow_output");

/// Two turns, with these keys on a check in the second. `greet` runs in the first alone.
fn in_second_turn(entry: &str) -> Ran {
    let steps = "
  echo: { type: script, content: \"memory.increment('turns')\" }
  greet: { type: script, content: \"'hello'\", depends_on: echo, if: outputs.echo === 1 }";
    let second = format!("{{ role: user, text: b, expect: {{ outputs: [{{ {entry} }}] }} }}");
    let case = format!("conversation: [{{ role: user, text: a }}, {second}]");
    suite(steps, "strict: false", &case).run()
}

#[test]
fn equals_is_deep_and_does_not_coerce() {
    OUTPUTS.holds("step: plan, path: n, equals: 2");
    OUTPUTS.holds("step: plan, path: meta, equalsDeep: { a: 1 }");
    OUTPUTS.fails(
        "step: plan, path: n, equals: '2'",
        "add or remove the quotes",
    );
    OUTPUTS.fails(
        "step: plan, path: meta, equalsDeep: {}",
        r#"is {"a":1}, expected {}"#,
    );
}

#[test]
fn texts_and_lists_are_searched() {
    OUTPUTS.holds("step: plan, path: 'tags[1]', matches: ^y$");
    OUTPUTS.holds("step: plan, path: text, contains: G, not_contains: g");
    OUTPUTS.holds("step: plan, path: tags, contains_unordered: [y, x]");
    OUTPUTS.fails(
        "step: plan, path: text, contains: [G, g]",
        r#"does not contain "g""#,
    );
    OUTPUTS.fails("step: plan, not_contains: Go", "must not contain");
    OUTPUTS.fails(
        "step: plan, path: tags, contains_unordered: [x, x]",
        r#"lacks ["x"]"#,
    );
}

#[test]
fn each_bound_of_a_number_can_fail() {
    OUTPUTS.holds("step: plan, path: n, gt: 1, gte: 2, lt: 3, lte: 2");
    OUTPUTS.fails("step: plan, path: n, gt: 2", "is 2, expected a number > 2");
    OUTPUTS.fails(
        "step: plan, path: n, gte: 3",
        "is 2, expected a number >= 3",
    );
    OUTPUTS.fails("step: plan, path: n, lt: 2", "is 2, expected a number < 2");
    OUTPUTS.fails(
        "step: plan, path: n, lte: 1",
        "is 2, expected a number <= 1",
    );
    OUTPUTS.fails("step: plan, path: text, lte: 1", "expected a number <= 1");
}

#[test]
fn a_missing_path_fails_every_matcher() {
    OUTPUTS.fails("step: plan, path: 'tags[2]', matches: x", "does not exist");
    OUTPUTS.fails(
        "step: plan, path: gone, matches: undefined",
        "does not exist",
    );
    OUTPUTS.fails(
        "step: plan, path: txet, not_contains: g",
        "did you mean `text`?",
    );
}

#[test]
fn a_map_is_matched_as_json() {
    OUTPUTS.holds(r#"step: plan, path: meta, contains: '"a":1'"#);
    OUTPUTS.fails("step: plan, path: meta, contains: Object", r#"is {"a":1}"#);
}

#[test]
fn the_timestamp_is_seen_only_where_a_path_names_it() {
    OUTPUTS.holds("step: plan, path: ts, gt: 0");
    OUTPUTS.holds("step: plan, where: { path: ts, gt: 0 }, not_contains: '\"ts\"'");
    OUTPUTS.fails(r"step: plan, matches: '\d{5}'", "does not match");
    OUTPUTS.fails(
        r"step: plan, where: { matches: '\d{5}' }",
        "no entry that `where` matches",
    );
    WORKFLOW_OUTPUT.fails(r"path: plan, matches: '\d{5}'", "does not match");
}

#[test]
fn the_picked_output_must_exist() {
    OUTPUTS.holds("step: plan, where: { path: n, equals: 2 }");
    OUTPUTS.holds("step: plan, index: first, path: tags.length, equals: 2");
    OUTPUTS.fails(
        "step: plan, where: { path: n, equals: 3 }",
        "no entry that `where` matches",
    );
    OUTPUTS.fails("step: plan, index: 4, not_contains: x", "has no index 4");
}

#[test]
fn index_all_checks_every_output_and_needs_one() {
    let steps = "
  sizes: { type: script, content: '[9, 1]', forEach: true }
  twice: { type: script, content: outputs.sizes * 2, depends_on: sizes, fanout: map }
  never: { type: noop, if: 'false' }";
    let checking = |keys| {
        run_manual(
            steps,
            &format!("expect: {{ outputs: [{{ index: all, {keys} }}] }}"),
        )
    };
    checking("step: twice, gt: 1").passes();
    checking("step: twice, lt: 10").fails(&["output `twice` [0] is 18"]);
    checking("step: never, not_contains: x").fails(&["`never` has no output"]);
    expecting("llm_judge: [{ step: plan, prompt: ok?, index: all }]")
        .is_refused(&["cannot be `all`"]);
}

#[test]
fn a_workflow_output_is_checked_at_its_path() {
    WORKFLOW_OUTPUT.holds("path: plan.n, equals: 2");
    WORKFLOW_OUTPUT.fails(
        "path: plan.n, equals: 3",
        "workflow output at `plan.n` is 2, expected 3",
    );
}

#[test]
fn where_picks_an_element_of_a_workflow_output() {
    WORKFLOW_OUTPUT.holds("path: plan.tags, where: { equals: x }");
    WORKFLOW_OUTPUT.holds("path: plan.tags, where: { equals: y }, matches: y");
    WORKFLOW_OUTPUT.fails(
        "path: plan.tags, where: { equals: y }, matches: x",
        "does not match",
    );
    WORKFLOW_OUTPUT.fails(
        "path: plan.tags, where: { equals: z }",
        "no entry that `where` matches",
    );
    WORKFLOW_OUTPUT.fails(
        "path: plan.n, where: { equals: 2 }",
        "`where` picks from a list",
    );
}

#[test]
fn a_check_that_only_an_earlier_turn_satisfies_warns() {
    in_second_turn("step: greet, equals: hello").only_warns(Lint::EarlierTurn, "`greet`");
    in_second_turn("step: echo, where: { equals: 1 }").only_warns(Lint::EarlierTurn, "`echo`");
    in_second_turn("step: echo, where: { gt: 0 }").passes_without_warning();
    in_second_turn("step: echo, equals: 2").passes_without_warning();
}

#[test]
fn a_check_may_name_an_earlier_turn() {
    in_second_turn("step: greet, turn: 1, equals: hello").passes_without_warning();
    in_second_turn("step: echo, index: first, equals: 1").passes_without_warning();
    in_second_turn("step: greet, turn: current, equals: hello")
        .is(&[Passed, Failed])
        .says(&["`greet` has no output: it was skipped"]);
}
