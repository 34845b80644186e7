//! Command suites.

mod checks;
mod environment;
mod files;
mod hooks;
mod loading;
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

/// Runs a suite where each warning fails its test.
fn strictly(mut project: Project) -> Ran {
    project.options.deny_warnings = true;
    project.run()
}
