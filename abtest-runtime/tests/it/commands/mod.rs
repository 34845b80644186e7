//! Command suites.

mod cannot_fail;
mod checks;
mod environment;
mod files;
mod hooks;
mod loading;
mod requires;
mod screen;
mod slips;
mod steps;
mod variables;

use crate::support::{Project, Ran};

/// A suite of one test with these keys, on line 2.
pub fn test(keys: &str) -> Project {
    Project::new(&format!("tests:\n  - {{ name: it, {keys} }}\n"))
}

/// A suite of one test that runs `script`, and has these further keys.
fn script(script: &str, keys: &str) -> Project {
    test(&format!("command: {script:?}, {keys}"))
}

/// Loading `project` gives one warning, which says `part`.
#[track_caller]
fn warns_at_load(project: &Project, part: &str) {
    let warnings = project.load().unwrap().warnings;
    assert_eq!(warnings.len(), 1, "{warnings:?}");
    crate::support::mentions(&warnings[0].to_string(), &[part]);
}

#[track_caller]
fn loads_quietly(project: &Project) {
    let warnings = project.load().unwrap().warnings;
    assert!(warnings.is_empty(), "{warnings:?}");
}

/// Runs a suite where each warning fails its test.
fn strictly(mut project: Project) -> Ran {
    project.options.deny_warnings = true;
    project.run()
}
