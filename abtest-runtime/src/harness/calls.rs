//! What each kind of handler is given.

use std::path::{Path, PathBuf};

use abtest_suite::Value;
use serde::Serialize;

use super::to_value;

/// One run of a workflow step, as its handler sees it.
#[derive(Debug)]
pub struct Call {
    pub(crate) step: String,
    pub(crate) input: serde_json::Value,
    pub(crate) outputs: serde_json::Value,
    pub(crate) event: serde_json::Value,
    pub(crate) recorded: Vec<(String, String, Result<Value, serde_json::Error>)>,
}

/// One instruction or guard of a tree node, as its handler sees it.
#[derive(Debug)]
pub struct NodeCall {
    pub(crate) node: String,
    pub(crate) text: String,
    pub(crate) is_guard: bool,
    pub(crate) local: serde_json::Value,
    pub(crate) global: serde_json::Value,
    pub(crate) folder: PathBuf,
    pub(crate) written: Vec<(String, Result<Value, serde_json::Error>)>,
    pub(crate) observed: Vec<(String, Result<Value, serde_json::Error>)>,
}

/// One `llm_judge` question.
#[derive(Debug)]
pub struct JudgeCall {
    pub(crate) criteria: String,
    pub(crate) subject: String,
    pub(crate) schema: serde_json::Value,
}

impl Call {
    /// The step's name; in a nested workflow, `caller.child`.
    pub fn step(&self) -> &str {
        &self.step
    }

    /// The step's own keys with their templates rendered, such as `prompt`, `url` or those of a
    /// custom type.
    pub fn input(&self) -> &serde_json::Value {
        &self.input
    }

    /// The latest output of each step that has run, by name.
    pub fn outputs(&self) -> &serde_json::Value {
        &self.outputs
    }

    /// The event, as a prompt's `event` variable shows it.
    pub fn event(&self) -> &serde_json::Value {
        &self.event
    }

    /// Records a call to a provider (`github`, `slack`, `http` or `command`), for `expect.calls`
    /// to check. An unknown provider or op fails the step.
    pub fn record(&mut self, provider: &str, op: &str, args: impl Serialize) {
        self.recorded
            .push((provider.to_owned(), op.to_owned(), to_value(&args)));
    }
}

impl NodeCall {
    /// The node's name.
    pub fn node(&self) -> &str {
        &self.node
    }

    /// The instruction or the guard, as the tree words it.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Whether this is an `evaluate` step, and not an `instruct` one.
    pub fn is_guard(&self) -> bool {
        self.is_guard
    }

    /// `$LOCAL`, as it was before this call.
    pub fn local(&self) -> &serde_json::Value {
        &self.local
    }

    /// `$GLOBAL`.
    pub fn global(&self) -> &serde_json::Value {
        &self.global
    }

    /// The case's scratch folder, where `then.files` looks first.
    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// Sets a key of `$LOCAL` once the handler returns.
    pub fn write(&mut self, key: &str, value: impl Serialize) {
        self.written.push((key.to_owned(), to_value(&value)));
    }

    /// Reports a side effect at a path such as `git.branch`, for `then` to check.
    pub fn observe(&mut self, path: &str, value: impl Serialize) {
        self.observed.push((path.to_owned(), to_value(&value)));
    }
}

impl JudgeCall {
    /// The question's `prompt`.
    pub fn criteria(&self) -> &str {
        &self.criteria
    }

    /// What is judged: text as it is, and anything else as indented JSON.
    pub fn subject(&self) -> &str {
        &self.subject
    }

    /// The JSON Schema that the reply must fit.
    pub fn schema(&self) -> &serde_json::Value {
        &self.schema
    }
}
