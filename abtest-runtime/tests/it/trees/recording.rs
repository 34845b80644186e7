use std::fs;
use std::path::Path;

use abtest_runtime::Status;
use abtest_suite::digest::digest;

use super::agent::{REPLIES, StandIn};
use super::{AWAY, DRAFT, TREE, gate, passes_with_no_warning, spec};
use crate::support::{Project, SUITE, mentions};

const ANSWERS: &str = "x.tests.answers.yaml";

fn recorded() -> Project {
    let mut project = spec(&["the note is mailed"], "status: done, mail: { to: zebra }");
    StandIn::replying(&REPLIES)
        .record(&mut project)
        .ran
        .passes();
    project
}

fn edit(project: Project, file: &str, old: &str, new: &str) -> Project {
    let text = project.read(file);
    assert!(text.contains(old), "no {old} in {text}");
    project.with(file, text.replace(old, new))
}

#[test]
fn a_recording_goes_stale_when_what_the_agent_saw_changes() {
    for (file, old, new, reason) in [
        (
            "tree.yaml",
            "Mail it.",
            "Post it.",
            "the instruction of `Mail` has changed",
        ),
        (
            SUITE,
            "m-7",
            "m-8",
            "the fixtures that `Draft` sees changed",
        ),
        (SUITE, "is mailed", "is burnt", "the prose"),
        (SUITE, "scenario:", "feature: Post\nscenario:", "the prose"),
        (
            SUITE,
            "scenario:",
            "background: { environment: rain }\nscenario:",
            "the prose",
        ),
        (
            SUITE,
            "scenario:",
            "initial: { local: { tries: 1 } }\nscenario:",
            "the state",
        ),
        ("tree.yaml", "enough: 2", "enough: 1", "the state"),
        (
            SUITE,
            "scenario:",
            "files: { a.md: new }\nscenario:",
            "the scratch files",
        ),
    ] {
        edit(recorded(), file, old, new)
            .run()
            .fails(&[reason, "cargo abtest record"]);
    }
}

#[test]
fn a_recording_outlives_edits_that_change_nothing_for_the_agent() {
    for (file, old, new) in [
        ("tree.yaml", "Write a note.", "Write  a\n            note."),
        ("tree.yaml", "note: null, tries: 0", "tries: 0, note: null"),
        (SUITE, "status: done", "status: done, local: { note: hi }"),
    ] {
        edit(recorded(), file, old, new).run().passes();
    }
}

#[test]
fn recording_asks_from_the_first_change_and_again_asks_for_all() {
    let mut project = edit(recorded(), "tree.yaml", "Mail it.", "Post it.");
    assert_eq!(
        StandIn::replying(&REPLIES[2..])
            .record(&mut project)
            .prompts
            .len(),
        1
    );
    project.run().passes();
    assert_eq!(StandIn::replying(&[]).record(&mut project).prompts.len(), 0);
    assert_eq!(
        StandIn::replying(&REPLIES)
            .again()
            .record(&mut project)
            .prompts
            .len(),
        3
    );
}

#[test]
fn a_second_recording_that_stops_keeps_the_first_and_is_resumed() {
    let mut project = recorded();
    let other = r#"{"write": {"note": "ho", "tries": 2}}"#;
    let stopped = StandIn::replying(&[other, REPLIES[1]])
        .again()
        .record(&mut project);
    stopped.ran.fails(&["no usable answer for `Mail`"]);
    let mut project = edit(project, SUITE, "status: done", "local: { note: hi }");
    project.run().passes();

    let resumed = StandIn::replying(&REPLIES[2..]).record(&mut project);
    assert_eq!(resumed.prompts.len(), 1);
    project.run().fails(&[r#"is "ho""#]);
    assert!(!project.read(ANSWERS).contains("unfinished"));
}

#[test]
fn a_first_recording_that_stops_keeps_its_answers() {
    let mut project = spec(&[], "status: done");
    StandIn::replying(&REPLIES[..1])
        .record(&mut project)
        .ran
        .fails(&["`Hand`"]);
    project.run().fails(&["`Hand` needs an answer"]);
    StandIn::replying(&REPLIES[1..])
        .record(&mut project)
        .ran
        .passes();
}

/// The verdict of the recording run, which that of its replay must equal.
fn verdict_on_files(files: &str) -> Status {
    fn work(turn: usize, folder: &Path) {
        let at = |path| folder.join(path);
        if turn == 0 {
            fs::create_dir_all(at("drafts")).unwrap();
            fs::write(
                at("drafts/plan.md"),
                format!("see {}/logo.png\r\n", folder.display()),
            )
            .unwrap();
            fs::write(at("logo.png"), [0, 1, 255]).unwrap();
            fs::write(at("huge.log"), vec![b'a'; 2 << 20]).unwrap();
        } else {
            fs::create_dir(at("empty")).unwrap();
            fs::rename(at("drafts"), at("plans")).unwrap();
            fs::remove_file(at("seed.txt")).unwrap();
        }
    }
    let rest = format!(
        "files: {{ seed.txt: a }}\nscenario: {{ name: it, then: {{ files: {{ {files} }} }} }}"
    );
    let mut project = gate(
        "{}",
        "{ instruct: Draft. }, { evaluate: it is filed }",
        &rest,
    )
    .with("seed.txt", "in the project");
    let agent = StandIn::replying(&["{}", r#"{"result": true}"#]).doing(work);
    let recording = agent.record(&mut project).ran;
    let replay = project.run();
    assert_eq!(
        recording.text.replace("agent\n", "recording\n"),
        replay.text
    );
    replay.outcomes[0].status()
}

#[test]
fn a_replay_has_the_files_of_the_recording_run() {
    let holding = r#"plans/plan.md: { contains: "see logo.png\r" }, drafts: { exists: false }, empty: { exists: true },
        logo.png: { bytes: 3 }, seed.txt: { exists: false, modified_during_run: true }"#;
    assert_eq!(verdict_on_files(holding), Status::Passed);
    for files in [
        "drafts/plan.md: { exists: true }",
        "huge.log: { exists: false }",
        "'*.log': { exists: false }",
    ] {
        assert_eq!(verdict_on_files(files), Status::Failed, "{files}");
    }
}

#[test]
fn an_agent_is_asked_about_a_directive() {
    let state = "{ global: { branch: ask git for it } }";
    let scenario = "scenario: { name: it, then: { status: done } }";
    let mut project = gate(state, "{ evaluate: $GLOBAL.branch is 'main' }", scenario);
    StandIn::replying(&[r#"{"result": true}"#])
        .record(&mut project)
        .ran
        .passes();
    passes_with_no_warning(project);
}

fn version_1(test: &str) -> String {
    let digest = digest(&["Mail", "it."]);
    format!(
        "version: 1\nanswers:\n  {test}:\n  - instruct: Mail\n    digest: '{digest}'\n    files: {{ a.md: old }}\n    submit: failure\n"
    )
}

#[test]
fn version_1_replays_and_a_newer_or_broken_file_is_named() {
    let stored = version_1("it");
    let then = "status: failure, files: { a.md: { contains: old } }";
    let with = |text: &str| spec(&[DRAFT, AWAY], then).with(ANSWERS, text).run();
    with(&stored).passes();
    with(&format!("\u{feff}{}", stored.replace('\n', "\r\n"))).passes();
    with(&stored.replace("version: 1", "version: 3")).fails(&["a newer abtest wrote it"]);
    with(&format!("{stored}  - {{ instruct: Mail }}")).fails(&["left over"]);
    with(&format!("{stored}    folder: {{ deleted: [..] }}"))
        .fails(&["outside the scratch folder"]);
    with("version: 1\nanswers: [").fails(&["cannot read the recording", "x.tests.answers.yaml:"]);
}

#[test]
fn recording_one_scenario_keeps_the_version_1_answers_of_another() {
    let scenario = |name, status| {
        format!("\n  - {{ name: {name}, when: [{DRAFT}, {AWAY}], then: {{ status: {status} }} }}")
    };
    let spec = format!(
        "tree: tree.yaml\nscenarios:{}{}",
        scenario("old", "failure"),
        scenario("new", "done")
    );
    let mut project = Project::new(&spec)
        .with("tree.yaml", TREE)
        .with(ANSWERS, version_1("old"));
    assert_eq!(
        StandIn::replying(&["{}"])
            .record(&mut project)
            .prompts
            .len(),
        1
    );
    mentions(&project.read(ANSWERS), &["version: 2", "a.md: old"]);
    project.run().passes();
}
