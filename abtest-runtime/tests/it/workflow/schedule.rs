//! How many cases of a suite run at once.

use abtest_runtime::{Session, Status};
use abtest_suite::Schedule;

use crate::support::Project;

/// A suite of cases with these names, each of which runs `script` with its own name in `$me`.
fn project(defaults: &str, names: &[&str], script: &str) -> Project {
    let case = |name| {
        format!(
            "\n    - {{ name: {name}, event: manual, hooks: {{ before: {{ exec: 'me={name}; {script}' }} }} }}"
        )
    };
    let cases: String = names.iter().map(case).collect();
    Project::new(&format!(
        "version: '1.0'\nsteps: {{ a: {{ type: noop, on: [] }} }}\ntests:\n  defaults: {{ {defaults} }}\n  cases:{cases}"
    ))
}

/// Starts every case on a thread of its own, as a test runner may.
#[track_caller]
fn all_pass_when_started_at_once(project: &Project) {
    let suite = project.load().unwrap();
    let session = &Session::new(suite.header, project.options.clone());
    std::thread::scope(|scope| {
        for case in &suite.cases {
            scope.spawn(move || {
                let outcomes = session.run(case, 1);
                assert_eq!(outcomes[0].status(), Status::Passed, "{outcomes:?}");
            });
        }
    });
}

#[test]
fn no_more_than_max_parallel_cases_overlap() {
    let script =
        "mkdir -p in/$me; sleep 0.1; count=$(ls in | wc -l); rmdir in/$me; test $count -le 2";
    all_pass_when_started_at_once(&project(
        "max_parallel: 2",
        &["a", "b", "c", "d", "e"],
        script,
    ));
}

#[test]
fn as_many_as_max_parallel_cases_do_overlap() {
    let script = "touch $me; until test -e a -a -e b; do sleep 0.02; done";
    all_pass_when_started_at_once(&project("max_parallel: 2", &["a", "b"], script));
}

#[test]
fn the_hooks_of_a_suite_keep_its_cases_apart_unless_it_says_otherwise() {
    let schedule = |defaults| {
        let project = Project::new(&format!(
            "version: '1.0'\nsteps: {{ a: {{ type: noop }} }}\ntests:\n  defaults: {{ {defaults} }}\n  \
             hooks: {{ before_each: {{ exec: 'true' }} }}\n  cases: [{{ name: a, event: manual }}]"
        ));
        project.load().unwrap().header.schedule
    };
    assert_eq!(schedule(""), Schedule::AtMost(1));
    assert_eq!(schedule("max_parallel: 3"), Schedule::AtMost(3));
    assert_eq!(schedule("parallel: true"), Schedule::Parallel);
}
