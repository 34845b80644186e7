//! `--watch` in a Cargo project.

use std::fs::File;
use std::process::Child;
use std::time::{Duration, Instant};

use crate::fixtures::greeting_suite;
use crate::project::Project;

const WAITING: &str = "waiting for changes";

struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        self.0.kill().unwrap();
        self.0.wait().unwrap();
    }
}

/// Waits until the last run that has ended printed `part`.
#[track_caller]
fn expect_run(project: &Project, part: &str) {
    let started = Instant::now();
    loop {
        let log = project.read("watch.log");
        if log
            .rsplit(WAITING)
            .nth(1)
            .is_some_and(|run| run.contains(part))
        {
            return;
        }
        let has_time = started.elapsed() < Duration::from_secs(600);
        assert!(has_time, "no {part:?} in:\n{log}");
        std::thread::sleep(Duration::from_millis(50));
    }
}

#[test]
fn an_edit_to_a_path_dependency_or_to_a_manifest_reruns_the_suite() {
    let words = Project::empty()
        .with(
            "Cargo.toml",
            "[package]\nname = 'watched_words'\n[workspace]",
        )
        .with("src/lib.rs", r#"pub const WORD: &str = "hello";"#);
    let manifest = format!(
        "[package]\nname = 'watched'\nedition = '2021'\ndescription = ''\n\
         [dependencies]\nwatched_words = {{ path = '{}' }}\n[workspace]",
        words.root.display()
    );
    let main =
        r#"fn main() { println!("{}{}", watched_words::WORD, env!("CARGO_PKG_DESCRIPTION")) }"#;
    let project = Project::empty()
        .with("Cargo.toml", &manifest)
        .with("src/main.rs", main)
        .with("tests/cli.tests.yaml", &greeting_suite("watched"));
    let log = File::create(project.root.join("watch.log")).unwrap();
    let mut command = project.command("cargo-abtest");
    command
        .arg("--watch")
        .stderr(log.try_clone().unwrap())
        .stdout(log);
    let _running = Running(command.spawn().unwrap());
    expect_run(&project, "1 passed");

    words.edit("src/lib.rs", "hello", "broken");
    expect_run(&project, "broken");
    project.edit("Cargo.toml", "description = ''", "description = ' again'");
    expect_run(&project, "broken again");
}
