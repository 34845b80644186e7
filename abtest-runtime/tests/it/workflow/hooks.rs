//! The shell commands around cases.

use abtest_runtime::Status::{Failed, Passed};

use super::suites::{STEPS, suite};
use crate::support::Project;

/// Each hook writes its name to a log, and the one called `failing` then fails.
fn hooked(failing: &str) -> Project {
    let hook =
        |name: &str| format!("{name}: {{ exec: 'echo {name} >>log; test {name} != {failing}' }}");
    let suite = ["before_all", "before_each", "after_each", "after_all"]
        .map(hook)
        .join(", ");
    let case = ["before", "after"].map(hook).join(", ");
    Project::new(&format!(
        "version: '1.0'\nsteps: {{ a: {{ type: command, exec: echo case >>log }} }}\ntests:\n  defaults: {{ strict: false }}\n  \
         hooks: {{ {suite} }}\n  cases: [{{ name: one, event: manual, hooks: {{ {case} }} }}, {{ name: two, event: manual }}]"
    ))
}

fn log(project: &Project) -> String {
    project
        .read("log")
        .split_whitespace()
        .collect::<Vec<_>>()
        .join(" ")
}

#[test]
fn hooks_run_in_order() {
    let project = hooked("none");
    project.run().passes();
    assert_eq!(
        log(&project),
        "before_all before_each before case after after_each before_each case after_each after_all"
    );
}

#[test]
fn a_failed_before_all_fails_every_case_and_after_all_still_runs() {
    let project = hooked("before_all");
    project
        .run()
        .is(&[Failed, Failed])
        .says(&["the `before_all` hook exited with code 1"]);
    assert_eq!(log(&project), "before_all after_all");
}

#[test]
fn a_failed_before_fails_its_own_case_and_the_after_hooks_still_run() {
    let project = hooked("before");
    project.run().is(&[Failed, Passed]);
    assert_eq!(
        log(&project),
        "before_all before_each before after after_each before_each case after_each after_all"
    );
    let project = hooked("before_each");
    project.run().is(&[Failed, Failed]);
    assert_eq!(
        log(&project),
        "before_all before_each after after_each before_each after_each after_all"
    );
}

#[test]
fn a_failed_after_hook_is_reported_and_changes_no_verdict() {
    for name in ["after", "after_each", "after_all"] {
        hooked(name)
            .run()
            .passes()
            .says(&[&format!("the `{name}` hook exited")]);
    }
}

#[test]
fn a_hook_has_a_timeout() {
    let case = "event: manual, hooks: { before: { exec: echo waiting; sleep 60, timeout: 300ms } }";
    suite(STEPS, "", case)
        .run()
        .fails(&["timed out after 0.3 s"]);
}
