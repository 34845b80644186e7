//! What the handler of a tree node is given.

use std::path::{Path, PathBuf};

use abtest_suite::Value;
use serde::Serialize;

use crate::harness::json::{NotJson, to_value};

/// One instruction or guard of a tree node, as its handler sees it.
#[derive(Debug)]
pub struct NodeCall {
    pub(crate) case: String,
    pub(crate) node: String,
    pub(crate) text: String,
    pub(crate) is_guard: bool,
    pub(crate) local: serde_json::Value,
    pub(crate) global: serde_json::Value,
    pub(crate) folder: PathBuf,
    pub(crate) written: Vec<(String, Result<Value, NotJson>)>,
    pub(crate) observed: Vec<(String, Result<Value, NotJson>)>,
}

impl NodeCall {
    /// The name of the scenario.
    pub fn case(&self) -> &str {
        &self.case
    }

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
