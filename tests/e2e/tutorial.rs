//! Follows the tutorial and the README as a reader would, and checks the output that they show.

use crate::page::{self, Action};
use crate::project::{Project, REPOSITORY};

/// Gives the number of commands that it ran.
fn follow(page: &str, project: &mut Project) -> usize {
    let mut commands = 0;
    for action in page::actions(page) {
        match action {
            Action::Write { file, text } => project.write(file, &format!("{text}\n")),
            Action::Append { file, text } => project.append(file, &format!("{text}\n")),
            Action::Run(transcript) => match transcript.command.strip_prefix("cd ") {
                Some(folder) => enter(project, folder),
                None => {
                    // With one thread, tests end in the order of their names.
                    let output = project.sh(&format!(
                        "export ABTEST='{REPOSITORY}' RUST_TEST_THREADS=1; {}",
                        transcript.command
                    ));
                    transcript.confirm(output.code, &output.text);
                    commands += 1;
                }
            },
        }
    }
    commands
}

/// Takes the lock file along, so that nothing needs the network.
fn enter(project: &mut Project, folder: &str) {
    let lock = project.read("Cargo.lock");
    project.root.push(folder);
    project.write("Cargo.lock", &lock);
}

#[test]
fn the_tutorial_goes_as_it_says() {
    let mut project = Project::empty();
    let commands = follow(include_str!("../../docs/tutorial.md"), &mut project);
    assert!(commands >= 10, "only {commands} commands were found");
    assert!(project.has("tests/snapshots/cli__help.snap"));
}

#[test]
fn the_readme_shows_a_real_failure() {
    let program = "fn main() { println!(\"Hello Ferris!\") }";
    let mut project = Project::lean("readme").with("src/bin/hello.rs", program);
    assert_eq!(follow(include_str!("../../README.md"), &mut project), 1);

    project.edit("src/bin/hello.rs", "Hello", "Hello,");
    project
        .sh("cargo abtest --deny-warnings")
        .is(0, &["2 passed"]);
}
