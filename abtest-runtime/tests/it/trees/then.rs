use abtest_runtime::outcome::Report;
use abtest_suite::Lint;

use super::{AWAY, DRAFT, MAIL, gate, one_step, passes_with_no_warning, spec, warns};

#[test]
fn each_target_can_pass_and_can_fail() {
    for (right, wrong, message) in [
        (
            "status: done",
            "status: failure",
            r#"`status` is "done", expected "failure""#,
        ),
        (
            "local: { tries: 2 }",
            "local: { tries: '2' }",
            "`local.tries` is 2",
        ),
        (
            "local.note: non-empty",
            "local: { nite: null }",
            "did you mean `note`?",
        ),
        (
            "local: { $LOCAL.note: n.md }",
            "local: { note.length: 3 }",
            "is 4, expected 3",
        ),
        (
            "runtime: { retry_count: { '0': 0 } }",
            "runtime: { retry_count: { Draft: 1 } }",
            "is 0, expected 1",
        ),
        (
            "path: [Draft, Hand, Mail]",
            "path: [Draft, Mail]",
            r#"is ["Draft","Hand","Mail"]"#,
        ),
        (
            "mail: { sent: true }",
            "mail: { sent: false }",
            "`mail.sent` (live) is true",
        ),
        (
            "post: { id: equals fixtures.side_effects.post.id }",
            "post: { id: m-8 }",
            r#"(fixture) is "m-7""#,
        ),
        (
            "post: { id: m-7 }",
            "fax: { page: 1 }",
            "`fax.page` is not captured",
        ),
        ("status: done", "stauts: done", "did you mean `status`?"),
        ("post.id: m-7", "locl: { id: m-7 }", "did you mean `local`?"),
    ] {
        passes_with_no_warning(spec(&[DRAFT, AWAY, MAIL], right));
        spec(&[DRAFT, AWAY, MAIL], wrong)
            .run()
            .fails(&[message, "x.tests.yaml:6:"]);
    }
}

#[test]
fn each_predicate_can_pass_and_can_fail() {
    for (predicate, right, wrong) in [
        ("non-empty", "0", "' '"),
        ("non-empty", "[a]", "{}"),
        ("starts with Good", "Good day", "So good"),
        (
            r#"starts with "Good evening" or "Evening""#,
            "Evening all",
            "Morning",
        ),
        ("starts with 'Hi', ‘Yo’ or “Hey”", "Yo there", "\"'Hi'\""),
        (r#"'"low" or "high"'"#, "high", "highest"),
        (r#"matches "\.md$""#, "a.md", "amd"),
        (r#"matches "\bword\b""#, "a word here", "a sword"),
        (r#"matches "\bv\\d""#, "a v2", "av2"),
        (r#""matches \bword\b""#, "a word here", "swords"),
        (r#"matches "^a" or "z$""#, "jazz", "bad"),
        ("matches ^4", "42", "24"),
        (
            "{ url: non-empty, id: 1 }",
            "{ id: 1, url: x }",
            "{ id: 1, url: '' }",
        ),
        (
            "{ url: non-empty }",
            "{ url: x }",
            "{ url: x, error: lost }",
        ),
        (
            "{ a: [starts with x, 2] }",
            "{ a: [xy, 2] }",
            "{ a: [xy, 2, 3] }",
        ),
        (
            "{ rule: starts with a capital }",
            "{ rule: starts with a capital }",
            "{ rule: no }",
        ),
        (
            "{ rule: matches (a }",
            "{ rule: matches (a }",
            "{ rule: a }",
        ),
        ("9007199254740993", "9007199254740993", "9007199254740992"),
    ] {
        let project = |value| {
            one_step(
                &format!("write: {{ note: {value} }}"),
                &format!("local.note: {predicate}"),
            )
        };
        passes_with_no_warning(project(right));
        project(wrong).run().fails(&["`local.note"]);
    }
}

#[test]
fn a_predicate_on_text_fails_on_what_is_not_text() {
    for (value, predicate) in [
        ("{ approved: false }", "matches approved"),
        ("[ok]", "matches ok"),
        ("true", "starts with t"),
        ("null", "matches null"),
    ] {
        one_step(
            &format!("write: {{ note: {value} }}"),
            &format!("local.note: {predicate}"),
        )
        .run()
        .fails(&["which is not text"]);
    }
}

#[test]
fn an_empty_text_to_look_for_fails() {
    for predicate in [r#"matches """#, r#"starts with "a" or """#] {
        one_step("write: { note: a }", &format!("local.note: {predicate}"))
            .run()
            .fails(&["checks nothing"]);
    }
}

#[test]
fn only_a_groups_own_fixture_answers_for_it() {
    for (served, then) in [
        ("[lint, deploy]", "deploy.result: bad"),
        ("[deploy, deploy_docs]", "deploy.result: bad"),
        ("deploy_docs", "deploy.url: d"),
        ("git_push", "git.pushed: false"),
    ] {
        passes_with_no_warning(one_step(&format!("side_effect: {served}"), then));
    }
    for (served, then) in [
        ("lint", "deploy.result: ok"),
        ("deploy_docs", "deploy.result: ok"),
        ("[mr_open, git_push]", "git.branch: b"),
    ] {
        one_step(&format!("side_effect: {served}"), then)
            .run()
            .fails(&["not captured", "can answer for"]);
    }
    let other = one_step("side_effect: mr_open", "review.branch: b");
    warns(other, Lint::OtherFixture, "the fixture `mr_open` answers");
}

#[test]
fn an_observation_is_held_against_the_fixtures_of_its_step() {
    one_step(
        "side_effect: git_push, observe: { git.pushed: true }",
        "git.pushed: true",
    )
    .run()
    .fails(&["the step's fixture `git_push` has false", "x.tests.yaml:5:"]);
    let answer = "side_effect: git_push, observe: { git: { pushed: false, sha: a } }";
    let ran = one_step(answer, "git: { pushed: false, sha: a }").run();
    let checks = ran.passes().outcomes[0].checks.iter();
    let shown: Vec<&str> = checks.map(|check| check.actual.as_str()).collect();
    assert_eq!(shown, ["(fixture) false", "(live) a"]);
    let other = one_step(
        "side_effect: mr_open, observe: { vcs.branch: c }",
        "vcs.branch: c",
    );
    warns(other, Lint::DisputedSideEffect, "`mr_open` has \"b\"");
}

#[test]
fn a_side_effect_that_is_in_dispute_warns() {
    let pushing = |when: &str| {
        let fixtures =
            "fixtures: { side_effects: { git_commit: { ok: true }, git_push: { ok: false } } }";
        let scenario =
            format!("scenario: {{ name: it, when: [{when}], then: {{ git.ok: true }} }}");
        gate(
            "{}",
            "{ instruct: One. }, { instruct: Two. }",
            &format!("{fixtures}\n{scenario}"),
        )
    };
    let step = |keys: &str| format!("{{ instruct: Gate, {keys} }}, ");
    let push = step("side_effect: git_push");
    let seen = step("observe: { git.ok: true }");
    let both = step("side_effect: [git_push, git_commit]");
    for when in [seen.clone() + &push, push.clone() + &both] {
        warns(
            pushing(&when),
            Lint::DisputedSideEffect,
            "`git_push` has false",
        );
    }
    passes_with_no_warning(pushing(&(push.clone() + &seen)));
    passes_with_no_warning(pushing(&(push + &step("side_effect: git_commit"))));
    let hiding = step("side_effect: [git_commit, git_push], observe: { git.ok: true }");
    pushing(&hiding)
        .run()
        .fails(&["the step's fixture `git_push` has false"]);
}

#[test]
fn only_a_plain_value_is_offered_for_update() {
    let is_offered = |then| {
        let ran = one_step("write: { note: a }", then).run();
        ran.outcomes[0].checks[0].correction.is_some()
    };
    assert!(is_offered("local.note: b"));
    assert!(!is_offered(
        "local.note: equals fixtures.side_effects.lint.result"
    ));
}

#[test]
fn the_failure_screen_shows_each_error_and_the_steps() {
    let weak = "{ instruct: Draft, write: { tries: 1 } }";
    let then = "\n    local: { note: starts with Dear },\n    files: { note: { contains: Hallo } },\n    fax: { page: 1 },\n    status: done";
    let ran = spec(&[weak, DRAFT, AWAY, MAIL], then).run();
    let screen = Report {
        title: "it",
        outcome: &ran.outcomes[0],
        rerun: Some("cargo abtest x.tests.yaml --only it"),
        verbose: false,
    };
    insta::assert_snapshot!("failure_screen", screen);
}
