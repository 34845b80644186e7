//! `type: git-checkout`.

use abtest_suite::workflow::GitCheckout;
use abtest_suite::{Value, object};

use super::result::StepResult;
use super::work::{Work, Worked, needs_mock};
use crate::workflow::context::StepError;
use crate::workflow::record::Issue;
use crate::workflow::scope::{Site, StepScope};

const NO_REPOSITORY: &str = "no repository is given";

impl Work for GitCheckout {
    const SITE: Site = Site::Call;

    fn prepare(&self, scope: &StepScope<'_>) -> Result<Value, StepError> {
        Ok(object! {
            "repository" => scope.resolve(&self.repository)?,
            "ref" => scope.resolve(&self.reference)?,
        })
    }

    fn mocked(&self, _: &StepScope<'_>, mock: Value) -> StepResult {
        if mock.as_map().is_none() {
            return StepResult::of(object! { "success" => true, "path" => mock.js_text() });
        }
        if mock.get("success").text() != "false" {
            return StepResult::verbatim(mock);
        }
        let error = mock.get("error").as_str();
        let error = error.unwrap_or("the mocked checkout failed");
        let issue = Issue::new("git-checkout/error", error);
        StepResult::verbatim(mock).with_issue(issue)
    }

    fn perform(&self, scope: &StepScope<'_>, input: &Value) -> Worked {
        if input.get("repository").as_str().map(str::trim) != Some("") {
            let example = object! { "success" => true, "path" => "checkout" };
            return Ok(needs_mock(scope, example));
        }
        Ok(StepResult::of(object! {
            "success" => false,
            "skipped" => true,
            "reason" => NO_REPOSITORY,
            "error" => NO_REPOSITORY,
        }))
    }
}
