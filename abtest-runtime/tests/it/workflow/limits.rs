//! Snippets, templates and loops that would never end.

use abtest_runtime::Status::{Failed, Passed};

use super::suites::suite;
use crate::support::Project;

/// The step passes a limit in the first case. The second shows that nothing else is harmed.
#[track_caller]
fn is_stopped(step: &str, message: &str) {
    let project = Project::new(&format!(
        "version: '1.0'\nsteps:\n  wild: {{ on: [manual], continue_on_failure: true, {step} }}\n  tame: {{ on: [schedule], type: script, content: 1 + 1 }}\n\
         tests:\n  defaults: {{ strict: false }}\n  cases:\n    - {{ name: a, event: manual, expect: {{ fail: {{ message_contains: e }} }} }}\n    \
         - {{ name: b, event: schedule, expect: {{ outputs: [{{ step: tame, equals: 2 }}] }} }}"
    ));
    project
        .run()
        .is(&[Failed, Passed])
        .says(&[message, "`wild`"]);
}

#[test]
fn an_endless_snippet_is_stopped_even_if_it_catches() {
    is_stopped(
        "type: noop, if: '(() => { for (;;) try { /(a+)+b/.test(\"a\".repeat(50)) } catch {} })()'",
        "past the limit of 5 s",
    );
}

#[test]
fn a_snippet_that_eats_memory_is_stopped() {
    is_stopped(
        "type: script, content: 'const all = []; for (;;) all.push(new ArrayBuffer(1e8))'",
        "memory limit of 256 MiB",
    );
}

#[test]
fn a_result_that_is_small_only_while_it_is_shared_is_stopped() {
    is_stopped(
        "type: script, content: 'let a = \"x\".repeat(1e7); for (let i = 0; i < 40; i++) a = [a, a]; a'",
        "memory limit",
    );
}

#[test]
fn an_endless_template_is_stopped() {
    is_stopped(
        "prompt: '{% assign r = (1..2000) %}{% for a in r %}{% for b in r %}{% for c in r %}{% endfor %}{% endfor %}{% endfor %}'",
        "limit of 5 s",
    );
}

#[test]
fn a_template_that_eats_memory_is_stopped() {
    is_stopped(
        "prompt: '{% assign s = 1 %}{% for i in (1..99) %}{% assign s = s | append: s %}{% endfor %}'",
        "memory limit",
    );
    is_stopped(
        "prompt: '{% for i in (1..99999999999) %}{% endfor %}'",
        "memory limit",
    );
    let open = "{% for i in (1..1000000) %}".repeat(90);
    let close = "{% endfor %}".repeat(90);
    is_stopped(&format!("prompt: '{open}{close}'"), "memory limit");
}

#[test]
fn an_endless_retry_is_stopped() {
    is_stopped(
        "type: git-checkout, on_fail: { retry: { max: 99999999 } }",
        "limit of 10000 waves",
    );
}

#[test]
fn endless_recursion_and_a_circular_result_are_errors_of_their_step() {
    let run = |content| {
        suite(
            &format!("\n  a: {{ type: script, content: '{content}' }}"),
            "strict: false",
            "event: manual",
        )
        .run()
    };
    run("const f = () => f() + 1; f()").fails(&["stack"]);
    run("const a = {}; a.a = a; a").fails(&["circular"]);
}

#[test]
fn a_workflow_that_calls_itself_ends() {
    let steps = "\n  a: { type: workflow, criticality: policy, workflow: me }\nid: me\nname: Me";
    suite(steps, "strict: false", "event: manual")
        .run()
        .fails(&["past the limit of 3 levels"]);
}
