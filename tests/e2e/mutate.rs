//! Mutants of the examples that have a harness, held against editing the file and building again.

use std::fs;
use std::path::Path;

use crate::project::{Project, REPOSITORY, by_path, manifest};
use crate::stryker;

fn example(name: &str, files: &[&str]) -> Project {
    let dependencies = "[dependencies]\nserde = { version = '1', features = ['derive'] }\n";
    let settings = "[package.metadata.abtest]\nwarnings = 'deny'\n[workspace]\n";
    let manifest = manifest(name, &by_path()) + dependencies + settings;
    let project = Project::empty().with("Cargo.toml", &manifest);
    for file in files.iter().chain(&["src/lib.rs"]) {
        let path = Path::new(REPOSITORY).join("examples").join(name).join(file);
        project.write(file, &fs::read_to_string(path).unwrap());
    }
    project
}

/// The suite is cut off before `last_case`, so that there are misses to compare too.
fn compare(project: &Project, suite: &str, last_case: &str) {
    project.sh("cargo abtest mutate").is(0, &[" caught, in "]);
    let text = project.read(suite);
    project.write(suite, text.split_once(last_case).unwrap().0);
    project
        .sh("cargo abtest mutate --report stryker:report.json")
        .is(1, &["missed"]);

    for mutant in stryker::edited_files(&project.read("report.json")) {
        project.write(&mutant.file, &mutant.edited);
        let run = project.sh("cargo abtest");
        project.write(&mutant.file, &mutant.original);
        assert_eq!(mutant.disagreement(run.code.unwrap(), &run.text), None);
    }
}

#[test]
fn the_mutants_of_a_workflow_with_a_harness_fare_as_edits_by_hand_do() {
    let suite = "tests/router.tests.yaml";
    let project = example("ticket-router", &["tests/router.rs", suite]);
    compare(&project, suite, "    - name: nothing is sent");
}

#[test]
fn the_mutants_of_a_tree_with_a_harness_fare_as_edits_by_hand_do() {
    let suite = "tests/release.tests.yaml";
    let project = example(
        "release-notes",
        &[
            "TREE.yaml",
            "tests/release.rs",
            "tests/idle.tests.yaml",
            suite,
        ],
    );
    compare(&project, suite, "  - name: notes that stay long");
}

#[test]
fn a_test_binary_that_dies_among_the_mutants_is_an_error() {
    let code = r#"fn harness() -> abtest::Harness {
    abtest::Harness::new().step("deploy", |_| -> Result<u8, abtest::HandlerError> { std::process::abort() })
}
abtest::include_suite!("tests/a.tests.yaml", harness = harness);"#;
    let suite = "version: '1.0'
steps: { deploy: { prompt: Go, if: env.GO } }
tests: { cases: [{ name: idle, event: manual, expect: { no_calls: [step: deploy] } }] }
";
    let project = Project::new("dying")
        .with("tests/it.rs", code)
        .with("tests/a.tests.yaml", suite);
    project
        .sh("cargo abtest mutate")
        .is(2, &["before it had judged every mutant"]);
}
