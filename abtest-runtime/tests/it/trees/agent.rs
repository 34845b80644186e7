use std::path::Path;
use std::sync::{Arc, Mutex};

use abtest_runtime::host::ask::{Agent, AskError, Asking, Model, ModelRequest};
use abtest_suite::Value;

use super::{gate, spec};
use crate::support::{Project, Ran, mentions};

pub const REPLIES: [&str; 3] = [
    r#"Sure! {"write": {"$LOCAL.note": "hi", "tries": 2}} Done."#,
    r#"{"result": false}"#,
    r#"{"observe": {"mail": {"to": "zebra"}}}"#,
];

/// Gives its replies in order, and keeps the prompts.
#[derive(Default)]
pub struct StandIn {
    replies: Vec<&'static str>,
    prompts: Mutex<Vec<String>>,
    /// What it does in the folder before each reply, which is counted from 0.
    action: Option<fn(usize, &Path)>,
    asks_again: bool,
}

/// A run of `record`.
pub struct Recorded {
    pub ran: Ran,
    pub prompts: Vec<String>,
}

impl StandIn {
    pub fn replying(replies: &[&'static str]) -> Self {
        Self {
            replies: replies.to_vec(),
            ..Self::default()
        }
    }

    pub fn doing(self, action: fn(usize, &Path)) -> Self {
        Self {
            action: Some(action),
            ..self
        }
    }

    pub fn again(self) -> Self {
        Self {
            asks_again: true,
            ..self
        }
    }

    pub fn record(self, project: &mut Project) -> Recorded {
        let agent = Arc::new(self);
        project.options.asking = Some(Asking {
            record: true,
            again: agent.asks_again,
            model: agent.clone(),
            agent: Some(agent.clone()),
        });
        let ran = project.run();
        project.options.asking = None;
        let prompts = agent.prompts.lock().unwrap().clone();
        Recorded { ran, prompts }
    }
}

impl Agent for StandIn {
    fn ask(&self, prompt: &str, folder: &Path) -> Result<String, AskError> {
        let mut prompts = self.prompts.lock().unwrap();
        let turn = prompts.len();
        prompts.push(prompt.to_owned());
        let reply = self
            .replies
            .get(turn)
            .ok_or(AskError("gone home".to_owned()))?;
        if let Some(action) = self.action {
            action(turn, folder);
        }
        Ok(reply.replace("PROMPT", prompt))
    }
}

impl Model for StandIn {
    fn ask(&self, _: &ModelRequest) -> Result<Value, AskError> {
        unreachable!("a tree asks no judge")
    }
}

#[test]
fn the_prompt_has_the_run_so_far_and_no_expected_value() {
    let mut project = spec(&["the note is mailed"], "status: done, mail: { to: zebra }");
    let weak = r#"{"write": {"tries": 1}, "files": {"draft.md": "Dear all"}}"#;
    let recorded =
        StandIn::replying(&[weak, REPLIES[0], REPLIES[1], REPLIES[2]]).record(&mut project);
    recorded.ran.passes();
    insta::assert_snapshot!("prompt", recorded.prompts[1]);
    assert!(!recorded.prompts.concat().contains("zebra"));
}

#[test]
fn an_unusable_reply_is_asked_again_with_the_reason() {
    for (reply, reason) in [
        ("no idea", "it has no JSON object"),
        ("PROMPT", "it has no JSON object"),
        (
            r#"{"files": {"/etc/x": "a"}}"#,
            "outside the scratch folder",
        ),
        (r#"{"instruct": "Mail"}"#, "it answers for `Mail`"),
        (
            r#"{"side_effect": "post", "observe": {"post": {"id": "m-8"}}}"#,
            "the step's fixture `post`",
        ),
        (
            r#"{"submit": "failure"}, not {"write": {"tries": 2}}"#,
            "differ in `submit`",
        ),
    ] {
        let mut project = spec(&[], "status: done");
        let recorded = StandIn::replying(&[reply, REPLIES[0]]).record(&mut project);
        mentions(&recorded.prompts[1], &[reason, "attempt 2 of 3"]);
        recorded
            .ran
            .fails(&["no usable answer for `Hand` in 3 attempts", "gone home"]);
    }
}

#[test]
fn a_no_that_quotes_a_yes_is_not_stored_as_one() {
    let scenario = "scenario: { name: it, then: { status: failure } }";
    let quoting = r#"{"result": false}. I would print {"result": true} if it rained."#;
    let thinking = r#"<think>{"result": true}?</think> {"result": false}"#;
    let recorded = StandIn::replying(&[quoting, thinking]).record(&mut gate(
        "{}",
        "{ evaluate: it rains }",
        scenario,
    ));
    recorded.ran.passes();
    assert_eq!(recorded.prompts.len(), 2);
}

#[test]
fn null_and_empty_keys_in_a_reply_are_left_out() {
    let replies = [
        r#"{"instruct": null, "write": {"note": "hi", "tries": 2}, "files": null, "side_effect": "", "observe": [], "submit": null, "result": null}"#,
        r#"{"evaluate": "", "result": false, "write": {}, "side_effect": [], "note": "nobody is"}"#,
        r#"{"write": {"note": null}, "side_effect": [""], "delete": null, "submit": ""}"#,
    ];
    let mut project = spec(&[], "status: done, local: { note: null, tries: 2 }");
    StandIn::replying(&replies)
        .record(&mut project)
        .ran
        .passes();
    project.run().passes();
}
