//! `type: git-checkout`.

use abtest_suite::workflow::GitCheckout;
use abtest_suite::{Value, object};

use super::{Issue, Site, StepResult, Thrown, View, Work, Worked, needs_mock};

impl Work for GitCheckout {
    const SITE: Site = Site::Call;

    fn prepare(&self, view: &View<'_>) -> Result<Value, Thrown> {
        Ok(
            object! { "repository" => view.resolve(&self.repository)?, "ref" => view.resolve(&self.reference)? },
        )
    }

    fn mocked(&self, _: &View<'_>, mock: Value) -> StepResult {
        if mock.as_map().is_none() {
            return StepResult::of(object! { "success" => true, "path" => mock.js_text() });
        }
        let error = mock
            .get("error")
            .as_str()
            .unwrap_or("the mocked checkout failed");
        let issue = (mock.get("success").as_bool() == Some(false))
            .then(|| Issue::new("git-checkout/error", error));
        StepResult {
            issues: issue.into_iter().collect(),
            ..StepResult::of(mock)
        }
    }

    fn perform(&self, view: &View<'_>, input: &Value) -> Worked {
        const REASON: &str = "no repository is given";
        Ok(match input.get("repository").as_str().map(str::trim) {
            Some("") => StepResult::of(
                object! { "success" => false, "skipped" => true, "reason" => REASON, "error" => REASON },
            ),
            _ => needs_mock(view, object! { "success" => true, "path" => "checkout" }),
        })
    }
}
