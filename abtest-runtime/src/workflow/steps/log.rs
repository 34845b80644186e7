//! `type: log`.

use abtest_suite::workflow::Log;
use abtest_suite::{Value, object};

use super::result::StepResult;
use super::work::{Work, Worked};
use crate::workflow::context::StepError;
use crate::workflow::scope::{Site, StepScope};

impl Work for Log {
    const SITE: Site = Site::Log;
    const IGNORES_MOCKS_IN_VISOR: bool = true;

    fn prepare(&self, scope: &StepScope<'_>) -> Result<Value, StepError> {
        Ok(object! { "message" => scope.render(&self.message)? })
    }

    fn perform(&self, scope: &StepScope<'_>, input: &Value) -> Worked {
        let message = input.get("message").text();
        let mut result = StepResult::default();
        if scope.step.group.as_deref() == Some("chat") {
            result.output = object! { "text" => &*message };
        }
        let decorated = format!("**{}**: {message}", self.level.to_uppercase());
        result.fields.insert("logOutput".into(), decorated.into());
        result.content = Some(message.into_owned());
        Ok(result)
    }
}
