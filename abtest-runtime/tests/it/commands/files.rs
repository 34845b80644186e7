//! `files` and `filesAfter`.

use std::os::unix::fs::symlink;

use super::{script, strictly, test};
use crate::support::Project;

#[test]
fn a_script_is_executable_unless_it_says_otherwise() {
    let files = r##"files: { a: "#!/bin/sh\necho ran", b: plain, c: { text: "#!", executable: false }, d: { text: "", executable: true } }"##;
    let command = "./a && test ! -x b && test ! -x c && test -x d";
    script(command, &format!("{files}, outputEquals: ran"))
        .run()
        .passes();
}

#[test]
fn a_name_that_ends_in_a_slash_is_a_folder() {
    script("test -d a/b", "files: { a/b/: '' }").run().passes();
    script("true", "files: { a/: text }")
        .run()
        .fails(&["a folder has no text"]);
}

#[test]
fn a_name_takes_the_suites_variables_and_keeps_other_braces() {
    let naming = |value: &str| {
        let test =
            "{ name: it, files: { '{{DIR}}/{{other}}': hi }, command: \"cat src/{'{'other}}\" }";
        Project::new(&format!("variables: {{ DIR: {value} }}\ntests: [{test}]")).run()
    };
    naming("src").passes();
    naming("..").fails(&["outside TEST_TEMP_DIR"]);
}

#[test]
fn a_copy_is_made_when_the_test_runs_and_other_entries_lie_over_it() {
    let keys = "files: { b: own, .: { from: sample }, deep/c: { from: sample/a } }, outputEquals: newownnew";
    let project = script("cat a b deep/c", keys)
        .with("sample/a", "old")
        .with("sample/b", "copied");
    project.run().fails(&["oldownold"]);
    project.with("sample/a", "new").run().passes();
    let missing = script("true", "files: { a: { from: nowhere } }").run();
    missing.fails(&["cannot copy `nowhere`", "x.tests.yaml:2:"]);
}

#[test]
fn a_copy_keeps_its_inner_links_and_none_that_lead_into_the_project() {
    let command = "test -L inner && echo changed | tee inner outer absolute";
    let project = script(command, "files: { .: { from: sample } }")
        .with("sample/a", "kept")
        .with("b", "kept");
    symlink("a", project.path("sample/inner")).unwrap();
    symlink("../b", project.path("sample/outer")).unwrap();
    symlink(project.path("sample/a"), project.path("sample/absolute")).unwrap();
    project.run().passes();
    assert_eq!([project.read("sample/a"), project.read("b")], ["kept"; 2]);

    symlink("..", project.path("sample/up")).unwrap();
    project.run().fails(&["leads back to a folder above it"]);
}

#[test]
fn nothing_is_written_or_removed_through_a_link() {
    let run = |keys: &str| {
        let suite = format!("setup: export MINE=$PWD/mine\ntests: [{{ name: it, {keys} }}]");
        let project = Project::new(&suite).with("mine/a", "kept");
        let ran = project.run();
        assert_eq!(project.read("mine/a"), "kept");
        ran
    };
    let link = "out: { link: '{{env.MINE}}' }";
    run(&format!(
        "files: {{ {link} }}, command: cat out/a, outputEquals: kept"
    ))
    .passes();
    run(&format!(
        "files: {{ {link}, out/a: lost }}, command: 'true'"
    ))
    .fails(&["a link leads out"]);
    let then_write = |first: &str| {
        run(&format!(
            "steps: [{{ command: '{first}' }}, {{ files: {{ a: own }}, command: cat a }}]"
        ))
    };
    then_write("ln -s $MINE/a a").passes();
    then_write("ln $MINE/a a").passes();
    then_write("rmdir $PWD && ln -s $MINE $PWD").fails(&["a link leads out"]);
}

#[test]
fn a_scratch_folder_goes_even_if_the_test_has_locked_it() {
    let project = Project::new(
        "setupEach: echo $TEST_TEMP_DIR >where\ntests: [{ name: it, files: { a/b: c }, command: chmod 0 a }]",
    );
    project.run().passes();
    let scratch = project.read("where");
    assert!(scratch.starts_with('/') && !std::path::Path::new(scratch.trim()).exists());
}

/// `right` holds for the files that one command leaves, and `wrong` fails with `message`.
#[track_caller]
fn leaves(right: &str, wrong: &str, message: &str) {
    let command = r#"echo hi >a.txt; printf 3 >n; echo '{"n": 3}' >j; mkdir d; ln -s gone broken"#;
    let project = |entry: &str| script(command, &format!("filesAfter: {{ {entry} }}"));
    strictly(project(right)).passes();
    project(wrong).run().fails(&[message, "x.tests.yaml:2:"]);
}

#[test]
fn a_files_text_is_exact() {
    leaves(r#"a.txt: "hi\n""#, r#"a.txt: "ho\n""#, "+ hi");
    leaves("n: 3", "a.txt: hi", "down to its last newline");
}

#[test]
fn a_file_takes_matchers_as_text_or_as_json() {
    leaves(
        "a.txt: { matches: ^hi$ }",
        "a.txt: { not_contains: h }",
        "must not contain",
    );
    leaves("n: { equals: 3 }", "n: { gt: 3 }", "expected a number > 3");
    leaves(
        "j: { path: n, equals: 3 }",
        "j: { equals: { n: 4 } }",
        r#"expected {"n":4}"#,
    );
}

#[test]
fn a_missing_file_meets_no_matcher_and_a_broken_link_is_not_missing() {
    leaves(
        "b.txt: null",
        "b.txt: { not_contains: x }",
        "did you mean `a.txt`?",
    );
    leaves(
        "n/below: null",
        "broken: null",
        "must not exist, but is a broken link",
    );
    leaves("d/: ''", "d: ''", "is a folder, expected a file");
    leaves("e/: null", "n/: ''", "is a file, expected a folder");
}

#[test]
fn a_file_of_the_project_does_not_pass_for_one_that_the_command_made() {
    let project = test("command: 'true', filesAfter: { out: old }").with("out", "old");
    project.run().fails(&["`out` does not exist"]);
}

#[test]
fn beside_cwd_a_path_is_from_there_or_spelt_as_in_files() {
    for path in ["old", "sub/old"] {
        let keys = format!("files: {{ sub/old: x }}, cwd: sub, filesAfter: {{ {path}: null }}");
        script("rm old", &keys).run().passes();
        script("true", &keys).run().fails(&["must not exist"]);
    }
}

#[test]
fn a_folder_needs_no_value_but_a_file_does() {
    super::test("files: { out/: null }, command: test -d out")
        .run()
        .passes();
    super::test("files: { out: null }, command: ls").is_refused(&["`out` has no value"]);
}

#[test]
fn a_name_may_start_with_the_scratch_folder() {
    let with = |expected: &str| {
        let name = "'{{env.TEST_TEMP_DIR}}/a'";
        let files =
            format!("files: {{ {name}: x, sub/: '' }}, filesAfter: {{ {name}: {expected} }}");
        super::test(&format!("cwd: sub, command: 'true', {files}")).run()
    };
    with("x").passes();
    with("null").fails(&["`a` must not exist"]);
}

#[test]
fn an_absent_file_that_is_named_as_for_a_shell_warns() {
    let absent = |name: &str| {
        let keys = format!("command: touch a.tmp, filesAfter: {{ '{name}': null }}");
        super::strictly(super::test(&keys))
    };
    for name in ["*.tmp", "$TEST_TEMP_DIR/a.tmp", "${PWD}/a.tmp", "~/a.tmp"] {
        absent(name).fails(&["taken letter for letter"]);
    }
    absent("a.tmp~").passes();
}

#[test]
fn a_check_that_is_indented_under_files_or_env_warns() {
    for parent in ["files", "env"] {
        let under = |key| format!("command: echo a, {parent}: {{ {key}: b }}");
        super::strictly(super::test(&under("outputEquals"))).fails(&["checks nothing"]);
        super::strictly(super::test(&under("input"))).passes();
    }
}
