//! What a snapshot stores, and how one that an older release stored is read.

use crate::support::{Folder, output};

const SUITE: &str = "x.tests.yaml";
const STORED: &str = "snapshots/x__a.snap";

fn printing(format: &str) -> String {
    format!("tests: [{{ name: a, command: printf '{format}', snapshot: true }}]")
}

/// As the first release stored the output `one\r\ntwo`.
const VERSION_1: &str = "---
source: tests/cli.rs
description: a
input_file: x.tests.yaml
---
the command exited with code 0
----- stdout -----
one
two
----- stderr -----
";

fn accept(folder: &Folder) {
    output(folder.command(&[SUITE]).env("INSTA_UPDATE", "always")).is(0, &[]);
}

#[test]
fn a_carriage_return_is_stored_and_its_loss_fails() {
    let folder = Folder::new().with(SUITE, &printing(r"one\r\ntwo"));
    accept(&folder);
    let stored = folder.read(STORED);
    assert!(
        stored.starts_with("---\nsource: x.tests.yaml\n") && stored.contains("one\\r\ntwo"),
        "{stored}"
    );
    folder.run(&[SUITE]).is(0, &["1 passed in"]);

    folder.write(SUITE, &printing(r"one\ntwo"));
    folder.run(&[SUITE]).is(1, &[r"- one\r"]);
}

#[test]
fn a_new_carriage_return_fails_a_current_snapshot() {
    let folder = Folder::new().with(SUITE, &printing(r"one\ntwo"));
    accept(&folder);
    folder.write(SUITE, &printing(r"one\r\ntwo"));
    folder.run(&[SUITE]).is(1, &[r"+ one\r"]);
}

#[test]
fn against_a_version_1_snapshot_a_carriage_return_alone_warns() {
    let folder = Folder::new().with(STORED, VERSION_1);
    let run = |format, flags: &[&str]| {
        folder.write(SUITE, &printing(format));
        folder.run(&[&[SUITE], flags].concat())
    };
    run(r"one\ntwo", &[]).is(0, &["1 passed in"]);
    run(r"one\r\ntwo", &[]).is(0, &["warning[snapshot_carriage_return]"]);
    run(r"one\r\ntwo", &["--deny-warnings"]).is(1, &[]);
    run(r"one\r\nthree", &[]).is(1, &["differs"]);
    assert_eq!(folder.read(STORED), VERSION_1);

    run(r"one\r\ntwo", &[]);
    accept(&folder);
    folder.run(&[SUITE]).is(0, &["1 passed in"]);
}

#[test]
fn where_cargo_insta_does_not_look_the_advice_does_without_it() {
    let folder = Folder::new().with(SUITE, &printing("hi"));
    folder.run(&[SUITE]).is(1, &["INSTA_UPDATE=always"]);
    accept(&folder);
    folder.run(&[SUITE]).is(0, &[]);
}

#[test]
fn instas_settings_apply_to_a_snapshot_that_is_unchanged() {
    let folder = Folder::new()
        .with(SUITE, &printing(r"one\ntwo"))
        .with(STORED, VERSION_1);
    folder.write("insta.yaml", "behavior: { require_full_match: true }");
    folder.run(&[SUITE]).is(1, &[]);
}

#[test]
fn each_row_of_a_table_has_a_file_of_its_own() {
    let suite = "tests: [{ name: a, command: 'echo {{n}}', snapshot: true, each: { one: { n: 1 }, two: { n: 2 } } }]";
    let folder = Folder::new().with(SUITE, suite);
    accept(&folder);
    assert!(folder.read("snapshots/x__a__two.snap").contains("\n2\n"));
}

#[test]
fn a_broken_run_does_not_replace_a_snapshot() {
    let suite = |command| format!("tests: [{{ name: a, command: {command}, snapshot: true }}]");
    let folder = Folder::new().with("x.tests.yaml", &suite("echo good"));
    let accept = || output(folder.command(&[]).env("INSTA_UPDATE", "always"));
    accept().is(0, &[]);

    folder.write("x.tests.yaml", &suite("echo bad; exit 101"));
    accept().is(1, &["mend the other errors first"]);
    assert!(folder.read("snapshots/x__a.snap").contains("good"));
    assert!(!folder.path("snapshots/x__a.snap.new").exists());
}
