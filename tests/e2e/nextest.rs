//! What only nextest does: a process for each test, and archives.

use crate::fixtures::{GREETER, commands, greeting_suite};
use crate::project::{Project, REPOSITORY, by_path};

/// `mkdir` fails if two setups overlap.
const HOOKED: &str = "
setup: mkdir busy; echo up >>log
teardown: echo down >>log; rmdir busy
tests:
  - { name: a, command: sleep 0.2 }
  - { name: b, command: sleep 0.2 }
  - { name: c, command: 'true' }
";

const ORDERED: &str = r#"
parallel: false
setup: rm -f list
tests:
  - { name: z, command: echo z >>list }
  - { name: a, command: echo a >>list }
  - { name: m, command: cat list, outputEquals: "z\na" }
"#;

const RUN_ARCHIVE: &str = "cargo nextest run --archive-file tests.tar.zst --workspace-remap .";

/// A copy of `project` in another folder, with an archive of its tests.
fn archived(project: &Project) -> Project {
    let elsewhere = Project::empty();
    let archive = "cargo nextest archive --workspace --archive-file tests.tar.zst";
    let copy = format!("cp -R . '{}'", elsewhere.root.display());
    project.sh(&format!("{archive} && {copy}")).is(0, &[]);
    elsewhere
}

#[test]
#[ignore = "needs cargo-nextest"]
fn each_test_has_its_own_setup_and_no_two_overlap() {
    let call = r#"abtest::include_suite!("*.tests.yaml");"#;
    let project = Project::lean("hooked")
        .with("tests/hooked.rs", call)
        .with("tests/hooked.tests.yaml", HOOKED)
        .with("tests/ordered.tests.yaml", ORDERED);
    project.sh("cargo nextest run -j 6").is(0, &["7 passed"]);
    assert_eq!(project.read("log"), "up\ndown\n".repeat(3));
}

#[test]
#[ignore = "needs cargo-nextest"]
fn a_moved_archive_runs_the_binaries_that_are_in_it() {
    let suite = greeting_suite("archived")
        + "  - { name: sibling, command: archived-tool, outputEquals: hello }";
    let project = commands("archived", &suite)
        .with("src/main.rs", GREETER)
        .with("tool/Cargo.toml", "[package]\nname = 'archived-tool'")
        .with("tool/src/main.rs", GREETER)
        .with("tool/tests/own.rs", "");
    project.append("Cargo.toml", "members = ['tool']\n");
    let working = archived(&project);
    project.edit("src/main.rs", "hello", "broken");
    project.edit("tool/src/main.rs", "hello", "broken");
    let broken = archived(&project);
    drop(project);

    // The target folder has the broken binaries now.
    working.sh(RUN_ARCHIVE).is(0, &["2 passed"]);
    let run = broken.sh(&format!("{RUN_ARCHIVE} --no-fail-fast"));
    run.is(100, &["2 failed", "broken"]);
}

#[test]
#[ignore = "needs cargo-nextest"]
fn the_examples_pass_in_partitions_from_an_archive_in_another_folder() {
    let root = "[workspace]\nmembers = ['examples/*']\nresolver = '2'";
    let project = Project::empty().with("Cargo.toml", root);
    let copy = format!("cp -R '{REPOSITORY}/examples' .");
    project.sh(&copy).is(0, &[]);
    for example in project.root.join("examples").read_dir().unwrap() {
        let name = example.unwrap().file_name();
        let manifest = format!("examples/{}/Cargo.toml", name.display());
        project.edit(&manifest, r#"path = "../..""#, &by_path());
    }
    let elsewhere = archived(&project);
    drop(project);

    let mut passed = 0;
    for part in [1, 2] {
        let run = elsewhere.sh(&format!("{RUN_ARCHIVE} --partition hash:{part}/2"));
        passed += run.is(0, &[" PASS "]).text.matches(" PASS ").count();
    }
    let listed = elsewhere.sh("cargo abtest --list 2>/dev/null");
    assert_eq!(passed, listed.is(0, &[]).text.lines().count());
}
