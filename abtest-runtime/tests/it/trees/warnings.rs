use abtest_suite::Lint;

use super::{AWAY, DRAFT, MAIL, gate, one_step, passes_with_no_warning, spec, warns};

const DONE: &str = "scenario: { name: it, then: { status: done } }";
const STATE: &str =
    "{ local: { errors: [x], config: { mode: slow }, review: null }, global: { limit: 1 } }";

#[test]
fn a_guard_on_a_key_that_the_tree_never_has_warns() {
    for (guard, meant) in [
        ("$LOCAL.erors is empty", "`errors`"),
        ("$LOCAL.config.mdoe is not set", "`mode`"),
        ("$GLOBAL.limt is not set", "`limit`"),
        ("$LOCAL.limit is not set", "declare it"),
    ] {
        warns(
            gate(STATE, &format!("{{ evaluate: {guard} }}"), DONE),
            Lint::UnknownName,
            meant,
        );
    }
    let steps = "{ instruct: Review it. }, { evaluate: $LOCAL.review.rejectd is not true }";
    let rejected = "scenario: { name: it, when: { instruct: Gate, write: { review: { rejected: true } } }, then: { status: done } }";
    warns(
        gate(STATE, steps, rejected),
        Lint::UnknownName,
        "`rejected`",
    );
}

#[test]
fn a_guard_on_values_that_only_read_alike_warns() {
    let gate_on = |value, guard| {
        gate(
            &format!("{{ local: {{ a: {value} }} }}"),
            &format!("{{ evaluate: {guard} }}"),
            DONE,
        )
    };
    for (value, guard) in [
        ("'false'", "$LOCAL.a is not false"),
        ("0", "$LOCAL.a is set and $LOCAL.a != '0'"),
        (r#""Failed\n""#, "$LOCAL.a is not 'failed'"),
    ] {
        warns(
            gate_on(value, guard),
            Lint::NearlyEqual,
            "which are not equal",
        );
    }
    passes_with_no_warning(gate_on("passed", "$LOCAL.a is not 'failed'"));
    warns(
        gate_on("'{bad: true}'", "$LOCAL.a.bad is not true"),
        Lint::UnknownName,
        "text, not a map",
    );
}

#[test]
fn a_key_that_something_may_set_is_no_slip() {
    let unset = "{ evaluate: $LOCAL.review.ok is not set and $LOCAL.errors.length is 1 }";
    passes_with_no_warning(gate(STATE, unset, DONE));
    let spoken_of =
        "{ instruct: Put a score at $LOCAL.score. }, { evaluate: $LOCAL.score is not set }";
    passes_with_no_warning(gate(
        STATE,
        spoken_of,
        "scenario: { name: it, when: { instruct: Gate }, then: { status: done } }",
    ));
    let scenarios = "scenarios:
  - { name: written, when: { instruct: Gate, write: { score: 1 } }, then: { status: done } }
  - { name: left out, when: { instruct: Gate }, then: { status: failure } }";
    passes_with_no_warning(gate(
        STATE,
        "{ instruct: Score it. }, { evaluate: $LOCAL.score is set }",
        scenarios,
    ));
}

#[test]
fn an_initial_key_that_the_tree_never_has_warns() {
    let starting = |initial: &str| {
        gate(
            STATE,
            "{ evaluate: $LOCAL.late is not 1 }",
            &format!("background: {initial}\n{DONE}"),
        )
    };
    for (initial, meant) in [
        ("{ initial: { local: { late: 0, erors: [] } } }", "`errors`"),
        (
            "{ initial: { local: { late: 0, config.mdoe: fast } } }",
            "`mode`",
        ),
        (
            "{ initial: { local: { late: 0, config: { mdoe: fast } } } }",
            "`mode`",
        ),
        (
            "{ initial: { local: { late: 0 } }, global: { limt: 2 } }",
            "`limit`",
        ),
    ] {
        warns(starting(initial), Lint::UnknownName, meant);
    }
    passes_with_no_warning(starting(
        "{ initial: { local: { $LOCAL.late: 0, review: { ok: true } } } }",
    ));
}

#[test]
fn half_an_answer_warns_and_a_sentence_does_not() {
    let with = |entry| spec(&[DRAFT, AWAY, MAIL, entry], "status: done");
    for entry in [
        "{ submit: failure }",
        "{ sumbit: failure }",
        "{ write: { tries: 0 } }",
        "{ Mail: { submit: failure } }",
        "{ type: instruct, name: Mail }",
        "{ type: instuct, name: Mail, submit: failure }",
        "instruct Mail",
        "{ status: failure }",
        "{ initial: { local: { tries: 1 } } }",
        "{ then: { status: failure } }",
        "'submit:failure'",
    ] {
        warns(with(entry), Lint::AnswerAsProse, "read as prose");
    }
    for entry in [
        "{ note: it is late }",
        "{ Mail: submits success }",
        "evaluate the weather first",
    ] {
        passes_with_no_warning(with(entry));
    }
    let in_given =
        "scenario: { name: it, given: { evaluate: Gate, result: false }, then: { status: done } }";
    warns(
        gate("{}", "{ evaluate: 1 < 2 }", in_given),
        Lint::AnswerAsProse,
        "read as prose",
    );
}

#[test]
fn a_slip_in_an_answer_warns() {
    for (answer, then, lint, words) in [
        (
            "side_effect: 'lint, deploy'",
            "status: failure",
            Lint::MisspeltFixture,
            "did you mean `lint`?",
        ),
        (
            "side_effect: deplyo",
            "status: failure",
            Lint::MisspeltFixture,
            "did you mean `deploy`?",
        ),
        (
            "write: { note: fixtures.side_effects.lint.result }",
            "local.note: non-empty",
            Lint::MisspeltFixture,
            "{ from: fixtures",
        ),
        (
            "write: { reveiw: bad }",
            "local.review: null",
            Lint::UnknownName,
            "did you mean `review`?",
        ),
        (
            "write: { local.note: a }",
            "local.note: null",
            Lint::UnknownName,
            "without a prefix",
        ),
    ] {
        warns(one_step(answer, then), lint, words);
    }
    passes_with_no_warning(one_step("write: { notes: a }", "local.notes: a"));
}

#[test]
fn a_check_that_cannot_fail_warns() {
    for (then, words) in [
        ("local.note: matches .*", "matches any text"),
        ("files: { gone.md: { exists: non-empty } }", "never empty"),
        ("runtime.retry_count.Work: 0", "has no `retries`"),
        ("{ status: done, local: {} }", "`local` is empty"),
    ] {
        warns(
            one_step("write: { note: a }", then),
            Lint::CannotFail,
            words,
        );
    }
}

#[test]
fn words_after_a_predicate_warn() {
    let project = one_step("write: { note: a }", "local.note: non-empty and witty");
    warns(project, Lint::UncheckedWords, "not checked: and witty");
}

#[test]
fn skip_beside_scenarios_warns() {
    let project = gate("{}", "{ evaluate: 1 < 2 }", &format!("skip: true\n{DONE}"));
    warns(project, Lint::IgnoredKey, "put it on a scenario");
}

#[test]
fn an_absent_file_that_nearly_names_a_real_one_warns() {
    let absent = |name| {
        let when = "when: [{ instruct: Gate, files: { d/post.md: x } }]";
        let scenario = format!(
            "scenario: {{ name: it, {when}, then: {{ files: {{ {name}: {{ exists: false }} }} }} }}"
        );
        gate("{}", "{ instruct: Write. }", &scenario)
    };
    warns(
        absent("d/pots.md"),
        Lint::UnknownName,
        "there is a `post.md`",
    );
    passes_with_no_warning(absent("d/other.md"));
}
