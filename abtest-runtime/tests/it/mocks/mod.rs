//! Mocks for the user's own program. The clients here are the bash scripts in `tests/clients`.

mod bad_requests;
mod http;
mod loading;
mod model;
mod near_misses;
mod properties;
mod stubs;
mod wiring;

use std::path::Path;

use crate::support::{Project, Ran};

/// A project whose commands have `request`, `post` and `ask` on their `PATH`.
fn project(suite: &str) -> Project {
    let clients = Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/clients");
    let path = format!("{}:{}", clients.display(), std::env::var("PATH").unwrap());
    let mut project = Project::new(suite);
    let environment = &mut project.options.environment;
    environment.insert("PATH".into(), path.into());
    project
}

/// A suite of one test, whose `command` is on line 4. `keys` are the test's other keys.
fn one_test(command: &str, keys: &str) -> Project {
    let indented = |text: &str, by: &str| -> String {
        let lines = text.trim_matches('\n').lines();
        lines.map(|line| format!("{by}{line}\n")).collect()
    };
    project(&format!(
        "tests:\n  - name: a\n    command: |\n{}{}",
        indented(command, "      "),
        indented(keys, "    ")
    ))
}

#[track_caller]
fn run(command: &str, keys: &str) -> Ran {
    one_test(command, keys).run()
}

/// What a test that passes prints.
#[track_caller]
fn output(command: &str, keys: &str) -> String {
    let mut project = one_test(command, keys);
    project.options.detail = true;
    project.run().passes().outcomes[0].trace.stdout.clone()
}
