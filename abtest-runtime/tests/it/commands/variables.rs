//! Variables and fragments.

use abtest_runtime::Status::{Failed, Passed, Skipped};

use super::{strictly, test};
use crate::support::Project;

fn with_variables(variables: &str, keys: &str) -> Project {
    Project::new(&format!(
        "variables: {{ {variables} }}\ntests: [{{ name: it, {keys} }}]"
    ))
}

#[test]
fn variables_nest_and_other_braces_stay() {
    let suite = r#"
variables: { A: "{{ B }}!", B: "it's", N: 1.10 }
setup: export LATER='{{N}} \{{A}}'
tests:
  - name: it
    command: printf '%s|' {{A | quote}} {{env.LATER | quote}} '{{.Id}} ${{ sha }} \{{A}}' | sed 's/.*/"&"/'
    outputJson: [{ contains: "{{A}}|{{env.LATER}}|" }, { matches: '1\.10 [{]{2}A[}]{2}\|[{]{2}\.Id[}]{2} \$[{]{2} sha [}]{2} [{]{2}A' }]
"#;
    strictly(Project::new(suite)).passes();
}

#[test]
fn an_unset_environment_variable_fails_by_name() {
    for keys in [
        "command: 'echo {{env.ABTEST_IS_NOT_SET}}'",
        "command: echo 1, outputJson: [{ not_contains: '{{env.ABTEST_IS_NOT_SET}}' }]",
    ] {
        test(keys).run().fails(&["`ABTEST_IS_NOT_SET` is not set"]);
    }
}

#[test]
fn a_part_or_a_pattern_that_a_variable_made_empty_fails() {
    for empty in ["'{{NOTHING}}'", "'{{env.BLANK}}'"] {
        let with = |check: &str| {
            let check = check.replace("EMPTY", empty);
            let keys = format!("command: echo 1 | tee a, env: {{ BLANK: '' }}, {check}");
            with_variables("NOTHING: ''", &keys).run()
        };
        for check in [
            "outputContains: EMPTY",
            "outputNotContains: EMPTY",
            "outputMatches: EMPTY",
            "stderr: EMPTY",
            "outputJson: [{ matches: EMPTY }]",
            "filesAfter: { a: { contains: EMPTY } }",
        ] {
            with(check).fails(&["checks nothing"]);
        }
        with("outputEquals: EMPTY").fails(&["expected nothing"]);
        with("stderrEquals: EMPTY").passes();
    }
}

#[test]
fn braces_that_nearly_name_a_variable_warn() {
    let forbidding = |text: &str| {
        let keys = format!("command: echo tool, outputNotContains: '{text}'");
        strictly(with_variables("APP_BIN: tool", &keys))
    };
    forbidding("{{APP-BIN}}").fails(&["is no reference", "did you mean `{{APP_BIN}}`?"]);
    forbidding(r"\{{APP_BIN}} {{.Id}} ${APP_BIN}").passes();
}

#[test]
fn skip_takes_its_answer_from_a_variable() {
    let skip_of = |value: &str| {
        let project = with_variables(
            &format!("SLOW: {value}"),
            "command: 'false', skip: '{{SLOW}}'",
        );
        project.load().unwrap().cases[0].skip.clone()
    };
    assert_eq!(skip_of("too slow").as_deref(), Some("too slow"));
    for no in ["false", "Off", "0", "''"] {
        assert_eq!(skip_of(no), None, "{no}");
    }
}

#[test]
fn skip_reads_the_environment_when_the_test_runs() {
    let suite = "setup: export FAST=no SLOW=yes
tests:
  - { name: a, command: 'true', skip: '{{env.FAST}}' }
  - { name: b, command: 'false', skip: '{{env.SLOW}}' }
  - { name: c, command: 'true', skip: '{{env.ABTEST_IS_NOT_SET}}' }";
    Project::new(suite).run().is(&[Passed, Skipped, Failed]);
}

#[test]
fn fragments_chain_and_their_lists_add_up() {
    let run = |keys: &str| {
        let suite = format!(
            "fragments:
  base: {{ outputContains: [one], exitCode: 9, env: {{ A: one }} }}
  mid: {{ $ref: '#/fragments/base', command: echo $A $B }}
tests: [{{ name: it, $ref: '#/fragments/mid', exitCode: 0, {keys} }}]"
        );
        Project::new(&suite).run()
    };
    run("env: { B: two }, outputContains: two").passes();
    run("env: { A: two }, outputContains: two")
        .fails(&[r#"does not contain "one""#, "x.tests.yaml:2:"]);
}

#[test]
fn a_null_over_a_fragments_entry_is_still_a_null() {
    let suite = "fragments:
  base: { env: { HOME: given }, files: { a: { link: b } }, filesAfter: { a: text, b: { contains: x } } }
tests:
  - name: unsets and replaces
    $ref: '#/fragments/base'
    env: { HOME: null }
    files: { a: { text: text } }
    command: test ! -L a && test -z \"${HOME+set}\" && echo x >b
  - { name: removes, $ref: '#/fragments/base', command: echo x >b, filesAfter: { a: null } }
  - { name: adds, $ref: '#/fragments/base', files: { a: text, b: y }, command: ':', filesAfter: { b: { contains: y } } }";
    let ran = Project::new(suite).run();
    ran.is(&[Passed, Failed, Failed])
        .says(&["`a` must not exist", r#"`b` does not contain "x""#]);
}

#[test]
fn a_variable_whose_name_looks_secret_is_masked_but_checked() {
    let suite = "variables: { API_TOKEN: hunter2hunter2, CITY: Timbuktu }
setup: export DB_PASSWORD=$(echo swordfish | tr a-z A-Z)
tests:
  - name: a
    steps:
      - env: { STEP_KEY: '{{CITY}}-key' }
        command: echo {{API_TOKEN}} $DB_PASSWORD $STEP_KEY {{CITY}}; exit 1
        outputContains: SWORD";
    let ran = Project::new(suite).run();
    ran.fails(&["**** **** **** Timbuktu"]);
    assert_eq!(ran.outcomes[0].failures().count(), 1);
    assert!(!ran.text.contains("hunter2"), "{}", ran.text);
}

#[test]
fn a_forbidden_text_warns_if_a_variables_block_gave_it_its_newline() {
    let with_header = |header: &str| {
        let test = "{ name: a, command: echo a secret here, outputNotContains: '{{word}}' }";
        let suite = format!("variables:\n  word: {header}\n    public\ntests: [{test}]");
        super::strictly(crate::support::Project::new(&suite))
    };
    with_header("|").fails(&["its variable's newline"]);
    with_header("|-").passes();
}
