//! `type: script`.

use abtest_suite::Value;
use abtest_suite::workflow::Script;

use super::{Issue, Site, StepResult, View, Work, Worked};

impl Work for Script {
    const SITE: Site = Site::Script;

    fn perform(&self, view: &View<'_>, _: &Value) -> Worked {
        Ok(view.eval(&self.content).map_or_else(
            |error| {
                StepResult::of(Value::Null)
                    .and(Issue::new("script/execution_error", &error.text).at(error.at))
            },
            StepResult::of,
        ))
    }
}
