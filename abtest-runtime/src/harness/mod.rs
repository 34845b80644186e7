//! Binds the user's own Rust code to a suite. Every public item here is re-exported by `abtest`.

mod calls;

use std::collections::BTreeMap;
use std::fmt;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;

use abtest_suite::Value;
use serde::Serialize;

pub use calls::{Call, JudgeCall, NodeCall};

use crate::host::panics::panic_text;

/// What a handler may fail with. `?` converts any error, and `.into()` any text.
pub type HandlerError = Box<dyn std::error::Error + Send + Sync>;

pub(crate) type Handler = Arc<dyn Fn(&mut Call) -> Result<Value, HandlerError> + Send + Sync>;
pub(crate) type NodeHandler =
    Arc<dyn Fn(&mut NodeCall) -> Result<bool, HandlerError> + Send + Sync>;
pub(crate) type Judge = Arc<dyn Fn(&JudgeCall) -> Result<Value, HandlerError> + Send + Sync>;

/// Rust closures that stand behind a suite's workflow steps, tree nodes or judge, so that the suite
/// tests your own code.
///
/// A mock or a scripted answer in the suite wins over a handler. A handler that returns an error
/// or panics fails its step.
#[derive(Clone, Default)]
pub struct Harness {
    pub(crate) steps: BTreeMap<String, Handler>,
    pub(crate) step_types: BTreeMap<String, Handler>,
    pub(crate) nodes: BTreeMap<String, NodeHandler>,
    pub(crate) judge: Option<Judge>,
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

    /// Runs `handler` for each instruction of the tree node called `name`, and for each of its
    /// guards that the state does not decide. It returns whether the work succeeded, or the guard
    /// holds.
    #[must_use]
    pub fn node(
        mut self,
        name: impl Into<String>,
        handler: impl Fn(&mut NodeCall) -> Result<bool, HandlerError> + Send + Sync + 'static,
    ) -> Self {
        self.nodes.insert(name.into(), Arc::new(handler));
        self
    }

    /// Answers every `llm_judge` question in place of a model, with no recording. The reply needs
    /// `pass` and `reason`, and the fields of the question's own schema.
    #[must_use]
    pub fn judge<T: Serialize>(
        mut self,
        judge: impl Fn(&JudgeCall) -> Result<T, HandlerError> + Send + Sync + 'static,
    ) -> Self {
        self.judge = Some(Arc::new(move |call| Ok(to_value(&judge(call)?)?)));
        self
    }
}

impl fmt::Debug for Harness {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Harness").finish_non_exhaustive()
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
