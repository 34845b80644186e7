//! Suites that are refused, or warned of, before anything runs.

use abtest_suite::Lint;

use super::suites::{STEPS, expecting, run_manual, suite};
use crate::support::{Project, mentions};

#[test]
fn every_fault_comes_at_once_with_its_place() {
    suite(
        STEPS,
        "stict: true",
        "event: pr_open, expext: {}, mocks: { plam: 1 }",
    )
    .is_refused(&[
        "x.tests.yaml:6:15",
        "did you mean `strict`?",
        "did you mean `pr_opened`?",
        "tests.cases[0].expext",
        "did you mean `plan`?",
    ]);
}

#[test]
fn a_broken_config_is_refused() {
    for (step, message) in [
        ("type: scrip, content: x", "did you mean `script`?"),
        ("type: ai", "missing required key `prompt`"),
        ("type: script, content: 'let = ('", "invalid JavaScript"),
        ("type: noop, depends_on: b", "unknown step `b`"),
        ("type: noop, depends_on: a", "circular dependency: a → a"),
        ("type: noop, on_fail: { goto: b }", "unknown step `b`"),
        ("type: noop, on: [pr_open]", "cannot be `pr_open`"),
        ("type: noop, on_finish: {}", "needs `forEach: true`"),
        ("type: github, op: labels.add", "needs a `criticality`"),
        (
            "type: command, exec: x, criticality: external",
            "needs `assume` or `if`",
        ),
        (
            "type: command, exec: x, criticality: internal, if: x",
            "needs `schema` or `guarantee`",
        ),
        ("type: noop, sandbox: box", "does not define"),
        ("prompt: missing.liquid", "cannot read `missing.liquid`"),
    ] {
        suite(&format!("\n  a: {{ {step} }}"), "", "event: manual")
            .is_refused(&[message, "x.tests.yaml:3:"]);
    }
}

#[test]
fn a_case_that_contradicts_itself_is_refused() {
    expecting("outputs: [{ step: plan, matches: '(' }]")
        .is_refused(&["invalid regular expression"]);
    expecting("calls: [{ step: plan, exactly: 1, at_most: 2 }]")
        .is_refused(&["cannot be combined"]);
    expecting("calls: [{ step: plan, at_least: 3, at_most: 2 }]")
        .is_refused(&["more than `at_most`"]);
    expecting("llm_judge: [{ prompt: ok?, assert: { score: 1 } }]")
        .is_refused(&["has no field `score`"]);
    suite(STEPS, "", "flow: []").is_refused(&["checks nothing"]);
    suite(STEPS, "", "strict: false").is_refused(&["missing required key `event`"]);
    suite(STEPS, "", "fixture: { fs_overlay: { ../out: x } }")
        .is_refused(&["outside the scratch folder"]);
}

#[test]
fn an_unknown_key_in_the_config_or_name_in_a_skipped_case_only_warns() {
    let project = suite(
        "\n  a: { type: noop, depend_on: a }",
        "",
        "event: manual, skip: true, mocks: { gone: 1 }",
    );
    let warnings: String = project
        .load()
        .unwrap()
        .warnings
        .iter()
        .map(ToString::to_string)
        .collect();
    mentions(
        &warnings,
        &["did you mean `depends_on`?", "unknown step `gone`"],
    );
}

#[test]
fn a_url_needs_a_file_to_stand_in() {
    let mut project = Project::new(
        "extends: visor://base.yaml\ntests: { cases: [{ name: a, event: manual, strict: false }] }",
    )
    .with("local.yaml", "version: '1.0'\nsteps: { a: { type: noop } }");
    project.is_refused(&["--remote visor://base.yaml=PATH"]);
    project
        .load
        .remotes
        .insert("visor://base.yaml".to_owned(), "local.yaml".into());
    assert_eq!(
        project.run().passes().outcomes[0].trace.steps,
        [("a".to_owned(), 1)]
    );
}

#[test]
fn a_circle_of_extends_is_shown_whole() {
    let project = Project::new("extends: a.yaml\ntests: { cases: [] }")
        .with("a.yaml", "include: b.yaml")
        .with("b.yaml", "extends: a.yaml");
    project.is_refused(&["x.tests.yaml → a.yaml → b.yaml → a.yaml"]);
}

#[test]
fn an_unknown_fixture_is_refused() {
    suite(STEPS, "", "fixture: gh.pr_open.minimel")
        .is_refused(&["unknown fixture", "did you mean `gh.pr_open.minimal`?"]);
}

#[test]
fn an_entry_that_checks_nothing_is_refused() {
    for entry in [
        "calls: [{ step: plan }]",
        "calls: [{ provider: github, args: {} }]",
        "outputs: [{ step: plan, path: n }]",
        "outputs: [{ step: plan, path: tags, contains_unordered: [] }]",
        "prompts: [{ step: plan, contains: [] }]",
        "workflow_output: [{ path: plan }]",
        "fail: {}",
    ] {
        expecting(entry).is_refused(&["checks nothing", "x.tests.yaml:8:"]);
    }
}

#[test]
fn a_misspelt_name_is_refused() {
    expecting("no_calls: [{ step: lable }]").is_refused(&["did you mean `label`?"]);
    expecting("calls: [{ step: plna, at_most: 1 }]").is_refused(&["did you mean `plan`?"]);
    expecting("no_calls: [{ provider: gitub }]").is_refused(&["did you mean `github`?"]);
    expecting("no_calls: [{ provider: github, op: issues.createComent }]")
        .is_refused(&["did you mean `issues.createComment`?"]);
    suite(STEPS, "", "event: manual, mocks: { 'pan[]': [1] }").is_refused(&["unknown step `pan`"]);
}

#[test]
fn macros_are_expanded() {
    let defaults = "strict: false, macros: { twice: { calls: [{ step: plan, exactly: 2 }] }, outer: { use: twice } }";
    suite(STEPS, defaults, "event: manual, expect: { use: [outer] }")
        .run()
        .fails(&["expected exactly 2"]);
    suite(STEPS, defaults, "event: manual, expect: { use: [twic] }")
        .is_refused(&["unknown macro `twic`"]);
    suite(
        STEPS,
        "macros: { a: { use: a } }",
        "event: manual, expect: { use: a }",
    )
    .is_refused(&["circular macro: a → a"]);
}

#[test]
fn a_config_that_visor_would_refuse_warns() {
    let with = |keys: &str| {
        let steps = format!("\n  a: {{ prompt: x }}\n  b: {{ prompt: x, {keys} }}");
        run_manual(&steps, "expect: { calls: [{ step: a, exactly: 1 }] }")
    };
    for (keys, message) in [
        ("reuse_ai_session: aa", "names `aa`, which is no step"),
        ("reuse_ai_session: true", "needs a step in `depends_on`"),
        ("schedule: daily", "needs 5 or 6 fields, and has 1"),
        ("schedule: '0 25 * * *'", "`25` is no hour"),
        ("schedule: 'not a cron at all'", "is no"),
        ("tags: [fast, 'two words']", "`two words` is not a tag"),
    ] {
        with(keys).only_warns(Lint::InvalidConfig, message);
    }
    for keys in [
        "reuse_ai_session: self",
        "reuse_ai_session: a",
        "reuse_ai_session: false",
        "reuse_ai_session: true, depends_on: a",
        "schedule: '*/15 0 9-17 1,15 JAN-MAR MON'",
        "tags: [pr_2-fast]",
    ] {
        with(keys).passes_without_warning();
    }
}
