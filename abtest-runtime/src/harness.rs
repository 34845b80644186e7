//! Binds the user's own Rust code to a suite. Every public item here is re-exported by `abtest`.

use std::collections::BTreeMap;
use std::fmt;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;

use abtest_suite::Value;
use serde::Serialize;

use crate::session::panic_text;

/// What a handler may fail with. `?` converts any error, and `.into()` any text.
pub type HandlerError = Box<dyn std::error::Error + Send + Sync>;

pub(crate) type Handler = Arc<dyn Fn(&mut Call) -> Result<Value, HandlerError> + Send + Sync>;

/// Rust closures that stand behind a suite's workflow steps, tree nodes or judge, so that the suite
/// tests your own code.
///
/// A mock or a scripted answer in the suite wins over a handler. A handler that returns an error
/// or panics fails its step.
#[derive(Clone, Default)]
pub struct Harness {
    pub(crate) steps: BTreeMap<String, Handler>,
    pub(crate) step_types: BTreeMap<String, Handler>,
}

/// One run of a workflow step, as its handler sees it.
#[derive(Debug)]
pub struct Call {
    pub(crate) step: String,
    pub(crate) input: serde_json::Value,
    pub(crate) outputs: serde_json::Value,
    pub(crate) event: serde_json::Value,
    pub(crate) recorded: Vec<(String, String, Result<Value, serde_json::Error>)>,
}

impl Harness {
    /// A harness with no handlers.
    pub fn new() -> Self {
        Self::default()
    }

    /// Runs `handler` in place of the workflow step called `name`. What it returns is the step's
    /// output.
    #[must_use]
    pub fn step<T: Serialize>(
        mut self,
        name: impl Into<String>,
        handler: impl Fn(&mut Call) -> Result<T, HandlerError> + Send + Sync + 'static,
    ) -> Self {
        self.steps.insert(name.into(), erase(handler));
        self
    }

    /// Runs `handler` for every workflow step with this `type:`, which may be one of your own.
    #[must_use]
    pub fn step_type<T: Serialize>(
        mut self,
        name: impl Into<String>,
        handler: impl Fn(&mut Call) -> Result<T, HandlerError> + Send + Sync + 'static,
    ) -> Self {
        self.step_types.insert(name.into(), erase(handler));
        self
    }
}

impl fmt::Debug for Harness {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Harness").finish_non_exhaustive()
    }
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
        self.recorded.push((provider.to_owned(), op.to_owned(), to_value(&args)));
    }
}

fn erase<T: Serialize>(
    handler: impl Fn(&mut Call) -> Result<T, HandlerError> + Send + Sync + 'static,
) -> Handler {
    Arc::new(move |call| Ok(to_value(&handler(call)?)?))
}

/// Goes through text, which keeps the order of a struct's fields.
pub(crate) fn to_value(value: &impl Serialize) -> Result<Value, serde_json::Error> {
    Value::from_json(&serde_json::to_string(value)?)
}

pub(crate) fn to_json(value: &Value) -> serde_json::Value {
    serde_json::to_value(value).unwrap_or_default()
}

/// Calls user code. An error comes back with its causes, and a panic as an error.
pub(crate) fn guarded<T>(call: impl FnOnce() -> Result<T, HandlerError>) -> Result<T, String> {
    match panic::catch_unwind(AssertUnwindSafe(call)) {
        Ok(Ok(value)) => Ok(value),
        Ok(Err(error)) => {
            let causes = std::iter::successors(error.source(), |cause| cause.source());
            Err(causes.fold(error.to_string(), |text, cause| format!("{text}: {cause}")))
        }
        Err(payload) => Err(format!("the handler panicked: {}", panic_text(&*payload))),
    }
}
