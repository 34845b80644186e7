//! What each step type must say about itself.

use abtest_suite::workflow::Noop;
use abtest_suite::{Value, object};

use super::result::StepResult;
use crate::workflow::context::StepError;
use crate::workflow::scope::{Site, StepScope};

/// A step's result, or the error that it threw.
pub(super) type Worked = Result<StepResult, StepError>;

/// The work of a step type. It is done by the first of: a mock, a Rust handler, and [`Work::perform`].
pub(super) trait Work {
    /// Which variables the step's own keys see.
    const SITE: Site;
    /// Whether Visor's runner ignores a mock for it, as it does for all that runs offline anyway.
    const IGNORES_MOCKS_IN_VISOR: bool = false;

    /// Renders the step's keys, and records its prompt or request. A handler gets what this gives.
    fn prepare(&self, _scope: &StepScope<'_>) -> Result<Value, StepError> {
        Ok(Value::empty_map())
    }

    /// Records what the step would have sent, where a mock keeps it from being performed.
    fn pretend(&self, _scope: &StepScope<'_>, _input: &Value) {}

    /// What a mock's value, or a handler's, stands for.
    fn mocked(&self, _scope: &StepScope<'_>, mock: Value) -> StepResult {
        StepResult::verbatim(mock)
    }

    fn perform(&self, scope: &StepScope<'_>, input: &Value) -> Worked;
}

impl Work for Noop {
    const SITE: Site = Site::Bare;
    const IGNORES_MOCKS_IN_VISOR: bool = true;

    fn perform(&self, _: &StepScope<'_>, _: &Value) -> Worked {
        Ok(StepResult::default())
    }
}

/// The failure of a step that would have opened a socket. `example` is a mock for it.
pub(super) fn needs_mock(scope: &StepScope<'_>, example: Value) -> StepResult {
    let text = format!(
        "a step of type `{}` needs the network, and this one has no mock",
        scope.step.type_name
    );
    let error = offline(text, scope.path().dotted(), example);
    StepResult::of_issue(error.into_issue("offline/execution_error"))
}

/// An error for want of the network, which a mock called `name` would mend.
pub(super) fn offline(text: String, name: &str, example: Value) -> StepError {
    let mock = object! { name => example }.to_json();
    StepError {
        missing_mock: Some(format!("add to the case:\n  mocks: {mock}")),
        ..StepError::new(text)
    }
}
