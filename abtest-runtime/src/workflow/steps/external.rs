//! `a2a`, `utcp`, `claude-code` and the user's own types, which only a mock or a handler can do.

use abtest_suite::workflow::{External, Service};
use abtest_suite::{Value, object};

use super::result::StepResult;
use super::work::{Work, Worked, needs_mock};
use crate::workflow::context::StepError;
use crate::workflow::scope::{Site, StepScope};

impl Work for External {
    const SITE: Site = Site::Prompt;

    fn prepare(&self, scope: &StepScope<'_>) -> Result<Value, StepError> {
        scope.resolve(&self.keys)
    }

    fn mocked(&self, _: &StepScope<'_>, mock: Value) -> StepResult {
        match self.service {
            Service::ClaudeCode if mock.get("issues").is_undefined() => StepResult::verbatim(mock),
            Service::ClaudeCode | Service::A2a => StepResult::spread(&mock),
            Service::Utcp | Service::Custom => StepResult::unwrapped(&mock),
        }
    }

    fn perform(&self, scope: &StepScope<'_>, _: &Value) -> Worked {
        Ok(needs_mock(scope, object! { "text" => "…" }))
    }
}
