//! `a2a`, `utcp`, `claude-code` and the user's own types, which only a mock or a handler can do.

use abtest_suite::workflow::{External, Service};
use abtest_suite::{Value, object};

use super::{Site, StepResult, Thrown, View, Work, Worked, needs_mock};

impl Work for External {
    const SITE: Site = Site::Prompt;

    fn prepare(&self, view: &View<'_>) -> Result<Value, Thrown> {
        view.resolve(&self.keys)
    }

    fn mocked(&self, _: &View<'_>, mock: Value) -> StepResult {
        match self.service {
            Service::A2a => StepResult::spread(mock),
            Service::ClaudeCode if !mock.get("issues").is_undefined() => StepResult::spread(mock),
            Service::ClaudeCode => StepResult::of(mock),
            Service::Utcp | Service::Custom => StepResult::unwrapped(mock),
        }
    }

    fn perform(&self, view: &View<'_>, _: &Value) -> Worked {
        Ok(needs_mock(view, object! { "text" => "…" }))
    }
}
