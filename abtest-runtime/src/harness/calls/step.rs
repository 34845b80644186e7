//! What the handler of a workflow step is given.

use std::collections::BTreeMap;
use std::fmt;

use abtest_suite::Value;
use serde::{Deserialize, Serialize};

use crate::harness::input::{Input, InputError};
use crate::harness::json::{NotJson, to_value};

/// One run of a workflow step, as its handler sees it.
pub struct Call {
    pub(crate) case: String,
    pub(crate) step: String,
    pub(crate) input: Input,
    pub(crate) outputs: serde_json::Value,
    pub(crate) event: serde_json::Value,
    pub(crate) env: BTreeMap<String, String>,
    pub(crate) recorded: Vec<RecordedCall>,
}

/// A call to a provider as a handler reported it, with names that are yet to be checked.
#[derive(Debug)]
#[cfg_attr(not(feature = "workflow"), expect(dead_code))]
pub(crate) struct RecordedCall {
    pub provider: String,
    pub op: String,
    pub args: Result<Value, NotJson>,
}

impl Call {
    /// The name of the case. The stages of a flow all see the flow's.
    pub fn case(&self) -> &str {
        &self.case
    }

    /// The step's name; in a nested workflow, `caller.child`.
    pub fn step(&self) -> &str {
        &self.step
    }

    /// The step's own keys with their templates rendered, such as `prompt`, `url` or those of a
    /// custom type.
    pub fn input(&self) -> &serde_json::Value {
        self.input.json()
    }

    /// The step's keys, as a type of your own.
    ///
    /// Text such as `"3"` or `"true"`, which is what a template gives, is read as a number or a
    /// boolean where the type asks for one.
    ///
    /// # Errors
    ///
    /// If the keys do not fit the type. The error names the field.
    pub fn input_as<'a, T: Deserialize<'a>>(&'a self) -> Result<T, InputError> {
        self.input.read()
    }

    /// The latest output of each step that has run, by name.
    pub fn outputs(&self) -> &serde_json::Value {
        &self.outputs
    }

    /// The event, as a prompt's `event` variable shows it.
    pub fn event(&self) -> &serde_json::Value {
        &self.event
    }

    /// A variable as a `command` step in this place would see it, the case's `env` included.
    /// [`std::env::var`] sees only the host's.
    pub fn env(&self, name: &str) -> Option<&str> {
        self.env.get(name).map(String::as_str)
    }

    /// All those variables, as [`Command::envs`](std::process::Command::envs) takes them.
    pub fn envs(&self) -> impl Iterator<Item = (&str, &str)> {
        self.env
            .iter()
            .map(|(name, value)| (name.as_str(), value.as_str()))
    }

    /// Records a call to a provider (`github`, `slack`, `http` or `command`), for `expect.calls`
    /// to check. An unknown provider or op fails the step.
    ///
    /// ```
    /// # use abtest_runtime::harness as abtest;
    /// let harness = abtest::Harness::new().step("page", |call| {
    ///     let message = serde_json::json!({ "text": "The build is red" });
    ///     call.record("slack", "chat.postMessage", message);
    ///     Ok("sent")
    /// });
    /// ```
    pub fn record(&mut self, provider: &str, op: &str, args: impl Serialize) {
        self.recorded.push(RecordedCall {
            provider: provider.to_owned(),
            op: op.to_owned(),
            args: to_value(&args),
        });
    }
}

/// Leaves out the environment, which holds the host's secrets.
impl fmt::Debug for Call {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Call")
            .field("case", &self.case)
            .field("step", &self.step)
            .field("input", &self.input)
            .field("outputs", &self.outputs)
            .field("event", &self.event)
            .field("recorded", &self.recorded)
            .finish_non_exhaustive()
    }
}
