//! `type: log`.

use abtest_suite::workflow::Log;
use abtest_suite::{Map, Value, object};

use super::{Site, StepResult, Thrown, View, Work, Worked};

impl Work for Log {
    const SITE: Site = Site::Log;
    const IS_OUTWARD: bool = false;

    fn prepare(&self, view: &View<'_>) -> Result<Value, Thrown> {
        Ok(object! { "message" => view.render(&self.message)? })
    }

    fn perform(&self, view: &View<'_>, input: &Value) -> Worked {
        let message = input.get("message").text();
        let decorated = format!("**{}**: {message}", self.level.to_uppercase());
        Ok(StepResult {
            output: (view.step.group.as_deref() == Some("chat"))
                .then(|| object! { "text" => &*message })
                .into(),
            content: Some(message.into_owned()),
            extra: Map::from_iter([("logOutput".into(), decorated.into())]),
            ..StepResult::default()
        })
    }
}
