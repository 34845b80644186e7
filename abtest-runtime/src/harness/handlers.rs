//! The handlers that the user binds to names in a suite.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

use abtest_suite::Value;
use serde::Serialize;

use super::calls::{Call, FunctionCall, JudgeCall, NodeCall};
use super::json::{to_text, to_value};

/// What a handler may fail with. `?` converts any error, and `.into()` any text.
pub type HandlerError = Box<dyn std::error::Error + Send + Sync>;

/// A closure of the user's that is given a `C`, with its result turned into a `T`.
pub(crate) type Handler<C, T> = Arc<dyn Fn(&mut C) -> Result<T, HandlerError> + Send + Sync>;

/// Closures, called handlers, through which a suite tests your own Rust code.
///
/// Write a function that builds one, and name it in `include_suite!(…, harness = harness)`.
///
/// ```
/// # use abtest_runtime::harness as abtest;
/// use abtest::Harness;
///
/// fn harness() -> Harness {
///     Harness::new().function("shout", |call| {
///         let text: String = call.input_as()?;
///         Ok(text.to_uppercase())
///     })
/// }
/// ```
///
/// A harness behaves as a Rust test does:
///
/// - It is built anew for each case, on a thread of its own, and dropped when the case is over.
///   The stages of a flow share one.
/// - An error that a handler returns is a result, which the suite may expect. A panic is not: it
///   fails the case, with its file and line, whatever the suite says.
/// - A handler that is still running at the test's time limit fails the case then.
/// - What it prints is shown if the test fails.
///
/// A mock or a scripted answer in the suite wins over a handler.
#[derive(Clone, Default)]
pub struct Harness {
    pub(crate) functions: BTreeMap<String, Handler<FunctionCall, String>>,
    pub(crate) steps: BTreeMap<String, Handler<Call, Value>>,
    pub(crate) step_types: BTreeMap<String, Handler<Call, Value>>,
    pub(crate) nodes: BTreeMap<String, Handler<NodeCall, bool>>,
    pub(crate) judge: Option<Handler<JudgeCall, Value>>,
}

impl Harness {
    /// A harness with no handlers.
    pub fn new() -> Self {
        Self::default()
    }

    /// Runs `handler` for each test of a command suite that has `function: name`.
    ///
    /// The suite checks it as it would a command. Text that it returns is stdout, any other value
    /// is stdout as JSON, and an error is exit code 1 with its message on stderr.
    ///
    /// ```yaml
    /// tests:
    ///   - name: divides
    ///     function: divide
    ///     input: { dividend: 6, divisor: 3 }
    ///     outputEquals: "2"
    ///   - name: refuses zero
    ///     function: divide
    ///     input: { dividend: 6, divisor: 0 }
    ///     exitCode: 1
    ///     stderr: cannot divide by zero
    /// ```
    ///
    /// ```
    /// # use abtest_runtime::harness as abtest;
    /// #[derive(serde::Deserialize)]
    /// struct Division {
    ///     dividend: u32,
    ///     divisor: u32,
    /// }
    ///
    /// let harness = abtest::Harness::new().function("divide", |call| {
    ///     let Division { dividend, divisor } = call.input_as()?;
    ///     Ok(dividend.checked_div(divisor).ok_or("cannot divide by zero")?)
    /// });
    /// ```
    #[must_use]
    pub fn function<T: Serialize>(
        mut self,
        name: impl Into<String>,
        handler: impl Fn(&mut FunctionCall) -> Result<T, HandlerError> + Send + Sync + 'static,
    ) -> Self {
        let handler = move |call: &mut FunctionCall| Ok(to_text(&handler(call)?)?);
        self.functions.insert(name.into(), Arc::new(handler));
        self
    }

    /// Runs `handler` in place of the workflow step called `name`.
    ///
    /// What it returns is taken as the step's mock would be, and an error fails the step.
    ///
    /// ```
    /// # use abtest_runtime::harness as abtest;
    /// let harness = abtest::Harness::new().step("count-words", |call| {
    ///     let summary = call.outputs()["summarize"]["text"].as_str().ok_or("no summary")?;
    ///     Ok(summary.split_whitespace().count())
    /// });
    /// ```
    #[must_use]
    pub fn step<T: Serialize>(
        mut self,
        name: impl Into<String>,
        handler: impl Fn(&mut Call) -> Result<T, HandlerError> + Send + Sync + 'static,
    ) -> Self {
        self.steps.insert(name.into(), giving_value(handler));
        self
    }

    /// Runs `handler` for every workflow step with this `type:`, which may be one of your own.
    ///
    /// A handler for the step's name wins over one for its type.
    ///
    /// ```yaml
    /// steps:
    ///   next: { type: successor, of: "{{ pr.number }}" }
    /// ```
    ///
    /// ```
    /// # use abtest_runtime::harness as abtest;
    /// #[derive(serde::Deserialize)]
    /// struct Keys {
    ///     of: u64,
    /// }
    ///
    /// let harness = abtest::Harness::new().step_type("successor", |call| {
    ///     let keys: Keys = call.input_as()?;
    ///     Ok(keys.of + 1)
    /// });
    /// ```
    #[must_use]
    pub fn step_type<T: Serialize>(
        mut self,
        name: impl Into<String>,
        handler: impl Fn(&mut Call) -> Result<T, HandlerError> + Send + Sync + 'static,
    ) -> Self {
        self.step_types.insert(name.into(), giving_value(handler));
        self
    }

    /// Runs `handler` for each instruction of the tree node called `name`, and for each of its
    /// guards that the state does not decide.
    ///
    /// It returns whether the work succeeded, or the guard holds. An error fails the case.
    ///
    /// ```
    /// # use abtest_runtime::harness as abtest;
    /// let harness = abtest::Harness::new().node("Pick_Version", |call| {
    ///     call.write("version", "1.5.0");
    ///     Ok(true)
    /// });
    /// ```
    #[must_use]
    pub fn node(
        mut self,
        name: impl Into<String>,
        handler: impl Fn(&mut NodeCall) -> Result<bool, HandlerError> + Send + Sync + 'static,
    ) -> Self {
        self.nodes.insert(name.into(), Arc::new(handler));
        self
    }

    /// Answers every `llm_judge` question in place of a model, with no recording.
    ///
    /// The reply needs `pass` and `reason`, and the fields of the question's own schema. An error
    /// fails the case.
    ///
    /// ```
    /// # use abtest_runtime::harness as abtest;
    /// let harness = abtest::Harness::new().judge(|call| {
    ///     let is_short = call.subject().len() < 280;
    ///     Ok(serde_json::json!({ "pass": is_short, "reason": "counted its length" }))
    /// });
    /// ```
    #[must_use]
    pub fn judge<T: Serialize>(
        mut self,
        judge: impl Fn(&JudgeCall) -> Result<T, HandlerError> + Send + Sync + 'static,
    ) -> Self {
        self.judge = Some(giving_value(move |call: &mut JudgeCall| judge(call)));
        self
    }
}

fn giving_value<C, T: Serialize>(
    handler: impl Fn(&mut C) -> Result<T, HandlerError> + Send + Sync + 'static,
) -> Handler<C, Value> {
    Arc::new(move |call| Ok(to_value(&handler(call)?)?))
}

impl fmt::Debug for Harness {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Harness")
            .field("functions", &self.functions.keys())
            .field("steps", &self.steps.keys())
            .field("step_types", &self.step_types.keys())
            .field("nodes", &self.nodes.keys())
            .field("has_judge", &self.judge.is_some())
            .finish()
    }
}
