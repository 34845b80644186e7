use std::sync::{Arc, Mutex};

use abtest_runtime::Harness;
use abtest_runtime::harness::HarnessBuilder;
use abtest_runtime::host::ask::{Agent, AskError, Asking, Model, ModelRequest};
use abtest_suite::Value;

use crate::support::{Project, mentions};

const TREE: &str = "
state: { local: { note: null, tries: 0 }, global: { enough: 2 } }
tree:
  type: sequence
  name: Root
  children:
    - type: action
      name: Draft
      retries: 1
      steps:
        - instruct: Write a note.
        - evaluate: $LOCAL.tries is greater than or equal to $GLOBAL.enough
    - type: selector
      name: Send
      children:
        - { type: action, name: Hand, steps: [{ evaluate: $LOCAL.note is set }, { evaluate: someone is here }] }
        - { type: action, name: Mail, steps: [{ instruct: Mail it. }] }
";
const DRAFT: &str = "{ instruct: Draft, write: { note: n.md, tries: 2 }, files: { n.md: \"---\\nby: { name: me }\\n---\\nHello\" } }";
const AWAY: &str = "{ evaluate: Hand, result: false }";
const MAIL: &str = "{ instruct: Mail, side_effect: post, observe: { mail.sent: true } }";

fn spec(when: &[&str], then: &str) -> Project {
    let fixtures = "fixtures: { side_effects: { post: { id: m-7 }, fax: { page: 1 } } }";
    let suite = format!(
        "tree: tree.yaml\n{fixtures}\nscenario:\n  name: it\n  when: [{}]\n  then: {{ {then} }}",
        when.join(", ")
    );
    Project::new(&suite)
        .with("tree.yaml", TREE)
        .with("old.txt", "old")
}

#[test]
fn each_assertion_can_pass_and_can_fail() {
    for (right, wrong, message) in [
        (
            "status: done",
            "status: failure",
            r#"`status` is "done", expected "failure""#,
        ),
        (
            "local: { tries: 2 }",
            "local: { tries: '2' }",
            "`local.tries` is 2",
        ),
        (
            "local.note: non-empty",
            "local: { nite: null }",
            "did you mean `note`?",
        ),
        (
            "local: { note: starts with n. }",
            "local: { note: 'starts with \".md\"' }",
            "expected: starts with",
        ),
        (
            r#"local: { note: 'matches "\\.md$"' }"#,
            "local: { note: matches ^md }",
            "expected: matches ^md",
        ),
        (
            "runtime: { retry_count: { '0': 0 } }",
            "runtime: { retry_count: { Draft: 1 } }",
            "is 0, expected 1",
        ),
        (
            "path: [Draft, Hand, Mail]",
            "path: [Draft, Mail]",
            r#"is ["Draft","Hand","Mail"]"#,
        ),
        (
            "files: { note: { exists: true } }",
            "files: { other.md: { exists: true } }",
            "is false",
        ),
        (
            "files: { n.md: { frontmatter: { by.name: me } } }",
            "files: { note: { frontmatter: { to: non-empty } } }",
            "is missing",
        ),
        (
            "files: { old.txt: { contains: ol, bytes: 3 } }",
            "files: { note: { contains: [Hello, Bye] } }",
            "does not contain \"Bye\"",
        ),
        (
            "files: { note: { modified_during_run: true, path: n.md } }",
            "files: { old.txt: { modified_during_run: true } }",
            "is false",
        ),
        (
            "files: { gone.md: { exists: false } }",
            "files: { note: { is_tidy: true } }",
            "not captured",
        ),
        (
            "files: { tries: { exists: false } }",
            "files: { ../x: { exists: false } }",
            "outside the scratch folder",
        ),
        (
            "mail: { sent: true }",
            "mail: { sent: false }",
            "is (live) true",
        ),
        (
            "mail: { id: equals fixtures.side_effects.post.id }",
            "mail: { id: m-8 }",
            r#"is (fixture) "m-7""#,
        ),
        (
            "post: { id: m-7 }",
            "mail: { page: 1 }",
            "`mail.page` is not captured",
        ),
        ("status: done", "stauts: done", "did you mean `status`?"),
        (
            "letter: { id: m-7 }",
            "locl: { id: m-7 }",
            "did you mean `local`?",
        ),
        (
            "files: { ./nite: { exists: false } }",
            "files: { nite: { exists: false } }",
            "did you mean `note`?",
        ),
    ] {
        spec(&[DRAFT, AWAY, MAIL], right).run().passes();
        spec(&[DRAFT, AWAY, MAIL], wrong)
            .run()
            .fails(&[message, "x.tests.yaml:6:"]);
    }
}

#[test]
fn words_after_a_predicate_are_reported_as_unchecked() {
    spec(&[DRAFT, AWAY, MAIL], "local: { note: non-empty and witty }")
        .run()
        .passes()
        .says(&["not checked: and witty"]);
}

#[test]
fn retries_keep_the_state_and_run_out() {
    let weak = "{ instruct: Draft, write: { note: kept, tries: 1 } }";
    spec(
        &[
            weak,
            "{ instruct: Draft, write: { tries: 2 } }",
            "{ evaluate: someone is here, result: true }",
        ],
        "status: done, local: { note: kept }",
    )
    .run()
    .passes();
    spec(
        &[weak, weak],
        "status: failure, runtime: { retry_count: { Draft: 1 } }",
    )
    .run()
    .passes();
}

#[test]
fn a_side_effect_with_no_fixture_fails_its_step() {
    let mail = "{ instruct: Mail, side_effect: [post, pigeon], write: { tries: 9 } }";
    spec(&[DRAFT, AWAY, mail], "status: done, local: { tries: 2 }")
        .run()
        .fails(&["`pigeon` has no fixture"]);
}

#[test]
fn a_script_must_fit_the_run() {
    spec(&["Draft writes a note"], "status: done")
        .run()
        .fails(&[
            "`Draft` needs an answer",
            r#"{ instruct: "Draft", write: {} }"#,
            "cargo abtest record",
        ]);
    spec(&[DRAFT, MAIL], "status: done")
        .run()
        .fails(&["`Hand` needs an answer, but the next entry"]);
    spec(&[DRAFT, AWAY, MAIL, MAIL], "status: done")
        .run()
        .fails(&["left over"]);
    spec(
        &[DRAFT, "{ evaluate: Draft, result: false }"],
        "status: done",
    )
    .run()
    .fails(&["the state makes it true"]);
    spec(
        &[DRAFT, "{ evaluate: Hand, result: true }", AWAY, MAIL],
        "status: done",
    )
    .run()
    .passes();
}

#[test]
fn in_the_script_shape_a_result_stands_against_the_state() {
    let steps = "[{ type: instruct, name: Draft }, { type: evaluate, name: Draft, result: true }, { type: instruct, name: Mail }]";
    let project = Project::new(&format!(
        "tree: slug\nsteps: {steps}\nfinal: {{ status: done }}"
    ))
    .with(".abtree/trees/slug/TREE.yaml", TREE);
    project
        .run()
        .passes()
        .says(&["[contradicted_guard]: the script says"]);
}

#[test]
fn a_step_that_keeps_running_ends() {
    let running = "{ instruct: Draft, submit: running }";
    spec(&[running, DRAFT, AWAY, MAIL], "status: done")
        .run()
        .passes();
    spec(&[running; 101], "status: done")
        .run()
        .fails(&["still running after 100 answers"]);
}

#[test]
fn references_are_followed_and_a_cycle_fails_when_it_is_reached() {
    let files = "files:\n  t/main.json: '{\"tree\": {\"type\": \"selector\", \"name\": \"S\", \"children\": [{\"$ref\": \"#/tree\"}, {\"$ref\": \"leaf.yaml\", \"retries\": 2}]}}'\n  \
        t/leaf.yaml: |\n    type: action\n    name: Leaf\n    steps: [{ evaluate: $LOCAL.x is set }]\n";
    let project = Project::new(&format!(
        "tree: t\n{files}steps: []\nfinal: {{ status: failure, path: [Leaf, Leaf, Leaf] }}"
    ));
    project.run().passes().says(&["the `$ref` is cyclic"]);
    Project::new(&format!(
        "tree: t\n{}steps: []\nfinal: {{ status: done }}",
        files.replace("action", "acton")
    ))
    .is_refused(&["x.tests.yaml:5:11"]);
}

#[test]
fn bad_input_is_refused() {
    spec(&["{ instruct: Daft }"], "status: done").is_refused(&["did you mean `Draft`?"]);
    spec(&["{ instuct: Draft }"], "status: done").is_refused(&["did you mean `instruct`?"]);
    spec(&["{ evaluate: Hand }"], "status: done").is_refused(&["needs `result"]);
    spec(
        &["{ instruct: Draft, files: { ../out: x } }"],
        "status: done",
    )
    .is_refused(&["outside the scratch folder"]);
    spec(
        &["{ instruct: Mail, write: { a: { from: fixtures.side_effects.post.di } } }"],
        "status: done",
    )
    .is_refused(&["unknown fixture key `di`"]);
    spec(&[], "a: equals fixtures.side_effects.pots").is_refused(&["did you mean `post`?"]);
    spec(&[], "runtime: { retry_count: { Nobody: 1 } }").is_refused(&["unknown node `Nobody`"]);
    spec(&[], "local: {}").is_refused(&["`then` checks nothing"]);
    spec(&[], "status: done")
        .with("tree.yaml", "tree: { type: sequence, name: A }")
        .is_refused(&["needs `children`", "tree.yaml:1:"]);
    spec(&[], "status: done")
        .with("tree.yaml", "tree: { $ref: 'https://trees.example/a' }")
        .is_refused(&["--remote"]);
    Project::new("tree: gone\nsteps: []\nfinal: { status: done }")
        .is_refused(&["cannot find the tree `gone`"]);
}

#[test]
fn a_handler_answers_what_the_script_leaves_open() {
    let mut project = spec(
        &[DRAFT],
        "status: done, local: { tries: 3 }, mail: { to: all }, files: { sent: { contains: n.md } }",
    );
    let harness = Harness::new()
        .node("Hand", |call| Ok(!call.is_guard()))
        .node("Mail", |call| {
            std::fs::write(call.folder().join("sent"), call.local()["note"].to_string())?;
            call.write(
                "tries",
                call.global()["enough"].as_u64().map(|enough| enough + 1),
            );
            call.observe("mail.to", "all");
            Ok(true)
        });
    project.options.harness = Some(HarnessBuilder::new(move || harness.clone()));
    project.run().passes();
    let failing = || Harness::new().node("Hand", |_| Err("no door".into()));
    project.options.harness = Some(HarnessBuilder::new(failing));
    project
        .run()
        .fails(&["the handler of `Hand` failed: no door"]);
}

/// Gives its replies in order, and keeps the prompts.
struct Stand(Mutex<(Vec<&'static str>, Vec<String>)>);

impl Agent for Stand {
    fn ask(&self, prompt: &str, folder: &std::path::Path) -> Result<String, AskError> {
        let (replies, prompts) = &mut *self.0.lock().unwrap();
        prompts.push(prompt.to_owned());
        std::fs::write(folder.join("own.txt"), "by the agent").unwrap();
        replies
            .get(prompts.len() - 1)
            .map(|reply| (*reply).to_owned())
            .ok_or_else(|| AskError("gone home".to_owned()))
    }
}

impl Model for Stand {
    fn ask(&self, _: &ModelRequest) -> Result<Value, AskError> {
        unreachable!("a tree asks no judge")
    }
}

fn record(project: &mut Project, replies: &[&'static str]) -> (crate::support::Ran, Vec<String>) {
    let agent = Arc::new(Stand(Mutex::new((replies.to_vec(), Vec::new()))));
    project.options.asking = Some(Asking {
        record: true,
        again: false,
        model: agent.clone(),
        agent: Some(agent.clone()),
    });
    let ran = project.run();
    project.options.asking = None;
    (ran, agent.0.lock().unwrap().1.clone())
}

const REPLIES: [&str; 3] = [
    r#"Sure! {"write": {"$LOCAL.note": "hi", "tries": 2}} Done."#,
    r#"{"result": false}"#,
    r#"{"observe": {"mail": {"to": "zebra"}}}"#,
];
const ANSWERS: &str = "x.tests.answers.yaml";

#[test]
fn a_recording_replays_until_an_instruction_changes_and_then_asks_from_there() {
    let mut project = spec(
        &["the note is mailed"],
        "status: done, mail: { to: zebra }, files: { own.txt: { contains: agent } }",
    );
    let (ran, prompts) = record(&mut project, &REPLIES);
    ran.passes();
    mentions(
        &prompts[2],
        &[
            "the note is mailed",
            "m-7",
            r#""note": "hi""#,
            "instruct: Mail it.",
            "- mail.to",
        ],
    );
    assert!(!prompts.concat().contains("zebra"));
    mentions(
        &project.read(ANSWERS),
        &["version: 1", "- instruct: Draft\n    digest:"],
    );
    project.run().passes();

    let mut project = project.with("tree.yaml", TREE.replace("Mail it.", "Post it."));
    project
        .run()
        .fails(&["the instruction of `Mail` has changed"]);
    let (before, (failed, _)) = (project.read(ANSWERS), record(&mut project, &[]));
    failed.fails(&["no usable answer for `Mail` in 3 attempts", "gone home"]);
    assert_eq!(project.read(ANSWERS), before);
    assert_eq!(record(&mut project, &REPLIES[2..]).1.len(), 1);
    project.run().passes();
}

#[test]
fn an_unusable_reply_is_asked_again_with_the_reason() {
    let mut project = spec(&[], "status: done");
    let (ran, prompts) = record(
        &mut project,
        &["no idea", r#"{"files": {"/etc/x": "a"}}"#, REPLIES[0]],
    );
    mentions(&prompts[1], &["it has no JSON object"]);
    mentions(&prompts[2], &["outside the scratch folder"]);
    // What was answered before the agent left is kept.
    ran.fails(&["`Hand`"]);
    project.run().fails(&["`Hand` needs an answer"]);
}

#[test]
fn a_recording_of_version_1_opens_and_a_newer_or_broken_one_is_named() {
    let digest = abtest_suite::digest::digest(&["Mail", "it."]);
    let stored = format!(
        "version: 1\nanswers:\n  it:\n  - instruct: Mail\n    digest: '{digest}'\n    submit: failure\n"
    );
    let with = |text: &str| {
        spec(&[DRAFT, AWAY], "status: failure")
            .with(ANSWERS, text)
            .run()
    };
    with(&stored).passes();
    with(&format!("\u{feff}{}", stored.replace('\n', "\r\n"))).passes();
    with(&stored.replace("version: 1", "version: 2")).fails(&["a newer abtest wrote it"]);
    with(&format!("{stored}  - {{ instruct: Mail }}")).fails(&["left over"]);
    with("version: 1\nanswers: [").fails(&["cannot read the recording", "x.tests.answers.yaml:"]);
}
