use abtest_runtime::harness::HarnessBuilder;
use abtest_runtime::{Harness, Status};
use abtest_suite::Lint;

use super::{AWAY, DRAFT, MAIL, TREE, gate, passes_with_no_warning, spec, warns};
use crate::support::Project;

#[test]
fn retries_keep_the_state_and_run_out() {
    let weak = "{ instruct: Draft, write: { note: kept, tries: 1 } }";
    let good = "{ instruct: Draft, write: { tries: 2 } }";
    let here = "{ evaluate: someone is here, result: true }";
    spec(&[weak, good, here], "status: done, local: { note: kept }")
        .run()
        .passes();
    spec(
        &[weak, weak],
        "status: failure, runtime: { retry_count: { Draft: 1 } }",
    )
    .run()
    .passes();
}

#[test]
fn a_side_effect_with_no_fixture_fails_its_step() {
    let mail = "{ instruct: Mail, side_effect: [post, pigeon], write: { tries: 9 } }";
    passes_with_no_warning(spec(
        &[DRAFT, AWAY, mail],
        "status: failure, local: { tries: 2 }",
    ));
    spec(&[DRAFT, AWAY, mail], "status: done")
        .run()
        .fails(&["`pigeon` has no fixture"]);
}

#[test]
fn a_script_must_fit_the_run() {
    let run = |when: &[&str]| spec(when, "status: done").run();
    run(&["Draft writes a note"]).fails(&[
        "`Draft` needs an answer",
        r#"{ instruct: "Draft", write: {} }"#,
        "cargo abtest record",
    ]);
    run(&[DRAFT, MAIL]).fails(&["`Hand` needs an answer, but the next entry"]);
    run(&[DRAFT, AWAY, MAIL, MAIL]).fails(&["left over"]);
    run(&[DRAFT, "{ evaluate: Draft, result: false }"]).fails(&["the state makes it true"]);
    run(&[DRAFT, "{ evaluate: Hand, result: true }", AWAY, MAIL]).passes();
}

#[test]
fn an_entry_goes_to_the_guard_that_needs_it() {
    let steps =
        "{ evaluate: 1 < 2 }, { evaluate: it rains }, { evaluate: 2 < 3 }, { evaluate: it snows }";
    let run = |results: &[bool], status: &str| {
        let entries = results
            .iter()
            .map(|result| format!("{{ evaluate: Gate, result: {result} }}"));
        let when = entries.collect::<Vec<_>>().join(", ");
        let scenario =
            format!("scenario: {{ name: it, when: [{when}], then: {{ status: {status} }} }}");
        gate("{}", steps, &scenario).run()
    };
    run(&[true, true], "done").passes();
    run(&[false], "failure").passes();
    run(&[true, true, false], "failure").passes();
    run(&[true, true, false, true], "failure").fails(&["the state makes it true"]);
}

#[test]
fn in_the_script_shape_a_result_stands_against_the_state() {
    let steps = "[{ type: instruct, name: Draft, note: in haste }, { type: evaluate, name: Draft, result: true }, { type: instruct, name: Mail }]";
    let project = Project::new(&format!(
        "tree: tree.yaml\nsteps: {steps}\nfinal: {{ status: done }}"
    ));
    warns(
        project.with("tree.yaml", TREE),
        Lint::ContradictedGuard,
        "the script says",
    );
}

#[test]
fn a_directive_is_no_value_unless_the_spec_sets_it() {
    let on_main = |rest: &str| {
        let state = "{ global: { git: { branch: Run git branch --show-current } } }";
        gate(
            state,
            r#"{ evaluate: $GLOBAL.git.branch is not "main" }"#,
            rest,
        )
    };
    let open = on_main("scenario: { name: it, then: { status: done } }");
    warns(
        open,
        Lint::DirectiveAsValue,
        "`$GLOBAL.git.branch` tells how to fetch",
    );
    let answered = "scenario: { name: it, when: { evaluate: Gate, result: false }, then: { status: failure } }";
    passes_with_no_warning(on_main(answered));
    on_main(&format!(
        "initial: {{ global: {{ git.branch: run away }} }}\n{answered}"
    ))
    .run()
    .fails(&["the state makes it true"]);
}

#[test]
fn a_step_that_keeps_running_ends() {
    let running = "{ instruct: Draft, submit: running }";
    spec(&[running, DRAFT, AWAY, MAIL], "status: done")
        .run()
        .passes();
    spec(&[running; 101], "status: done")
        .run()
        .fails(&["still running after 100 answers"]);
}

#[test]
fn each_row_of_a_table_is_a_scenario() {
    let scenario = "scenario:
  name: it
  each: { sunny: { rains: false, end: failure }, wet: { rains: true, end: failure } }
  when: { evaluate: Gate, result: '{{rains}}' }
  then: { status: '{{end}}' }";
    gate("{}", "{ evaluate: it rains }", scenario)
        .run()
        .is(&[Status::Passed, Status::Failed]);
}

#[test]
fn a_handler_answers_what_the_script_leaves_open() {
    let then = "status: done, local: { tries: 3 }, mail: { to: all }, files: { sent: { contains: n.md, modified_during_run: true } }";
    let mut project = spec(&[DRAFT], then);
    let harness = || {
        Harness::new()
            .node("Hand", |call| Ok(!call.is_guard()))
            .node("Mail", |call| {
                std::fs::write(call.folder().join("sent"), call.local()["note"].to_string())?;
                let enough = call.global()["enough"].as_u64();
                call.write("tries", enough.map(|enough| enough + 1));
                call.observe("mail.to", "all");
                Ok(true)
            })
    };
    project.options.harness = Some(HarnessBuilder::new(harness));
    project.run().passes();
    let failing = || Harness::new().node("Hand", |_| Err("no door".into()));
    project.options.harness = Some(HarnessBuilder::new(failing));
    project
        .run()
        .fails(&["the handler of `Hand` failed: no door"]);
}
