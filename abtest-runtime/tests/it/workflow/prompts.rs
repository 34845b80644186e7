//! `prompts`.

use super::suites::{Entry, STEPS, expecting, run_manual, suite};

const PROMPTS: Entry = Entry("prompts");

#[test]
fn contains_collapses_whitespace_but_keeps_a_space_at_either_end() {
    PROMPTS.holds("step: plan, contains: 'Plan   feat'");
    PROMPTS.holds("step: plan, contains: ' user '");
    PROMPTS.fails(
        "step: plan, contains: Plan feet",
        "nearest, line 2: Plan feat",
    );
    PROMPTS.fails("step: plan, contains: 'use '", "does not contain");
}

#[test]
fn prompts_can_be_compared_exactly() {
    let mut project = expecting("prompts: [{ step: plan, contains: 'Plan   feat' }]");
    project.options.exact_prompts = true;
    project.run().fails(&["does not contain"]);
}

#[test]
fn a_forbidden_text_is_found_across_whitespace() {
    PROMPTS.holds("step: plan, not_contains: [fix]");
    PROMPTS.fails(
        "step: plan, not_contains: [fix, search]",
        r#"must not contain "search""#,
    );
    PROMPTS.fails(
        "step: plan, not_contains: 'user   search'",
        "must not contain",
    );
}

#[test]
fn a_pattern_sees_the_prompt_as_it_is() {
    PROMPTS.holds("step: plan, matches: '(?i)^<.*\\nplan'");
    PROMPTS.fails("step: plan, matches: '^plan'", "lacks a match for `^plan`");
}

#[test]
fn the_picked_prompt_must_exist() {
    PROMPTS.holds("step: plan, index: 0, contains: Plan");
    PROMPTS.holds("step: plan, where: { contains: Plan }");
    PROMPTS.fails("step: plan, index: 1, contains: Plan", "has no index 1");
    PROMPTS.fails(
        "step: plan, where: { contains: Nope }",
        "no entry that `where` matches",
    );
    PROMPTS.fails("step: label, not_contains: x", "`label` has no prompt");
    PROMPTS.fails(
        "step: label, index: all, not_contains: x",
        "`label` has no prompt",
    );
}

#[test]
fn index_all_checks_every_prompt() {
    let steps = "
  names: { type: script, content: \"['secret', 'plain']\", forEach: true }
  ask: { prompt: 'About {{ outputs.names }}', depends_on: names }";
    let checking = |keys| {
        run_manual(
            steps,
            &format!("expect: {{ prompts: [{{ step: ask, {keys} }}] }}"),
        )
    };
    checking("not_contains: secret").passes();
    checking("index: all, contains: About").passes();
    checking("index: all, not_contains: secret").fails(&["prompt of `ask` [0] must not contain"]);
}

#[test]
fn a_prompt_whose_template_rendered_blank_passes_no_check() {
    for keys in [
        "type: human-input",
        "type: ai",
        "type: ai, ai: { prompt_type: engineer }, ai_persona: Kind",
    ] {
        let steps = format!("\n  a: {{ {keys}, prompt: '{{{{ pr.titel }}}}' }}");
        run_manual(
            &steps,
            "expect: { prompts: [{ step: a, not_contains: secret }] }",
        )
        .fails(&["the prompt of `a` is empty"]);
    }
}

#[test]
fn prompt_max_chars_cuts_what_is_shown_and_not_what_is_checked() {
    let case = "event: manual, expect: { prompts: [{ step: plan, not_contains: search }] }";
    suite(STEPS, "strict: false, prompt_max_chars: 18", case)
        .run()
        .fails(&["must not contain", "Pla…"]);
}
