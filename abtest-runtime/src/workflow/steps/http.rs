//! `type: http` and `type: http_client`, whose requests go to the recorder.

use abtest_suite::calls::{Op, Provider};
use abtest_suite::workflow::Http;
use abtest_suite::{Value, object};

use super::result::StepResult;
use super::work::{Work, Worked, needs_mock};
use crate::mock::Call;
use crate::workflow::context::StepError;
use crate::workflow::record::Issue;
use crate::workflow::scope::{Site, StepScope};

impl Work for Http {
    const SITE: Site = Site::Call;

    fn prepare(&self, scope: &StepScope<'_>) -> Result<Value, StepError> {
        let expand = |value: &Value| match value.as_str() {
            Some(text) => scope.stage.env.expand(text).into(),
            None => value.clone(),
        };
        let mut headers = Value::empty_map();
        for (name, value) in scope.resolve(&self.headers)?.entries() {
            headers.set(name, expand(value));
        }
        let url = expand(&scope.resolve(&self.url)?);
        let mut body = scope.resolve(&self.body)?;
        if self.is_client {
            body = expand(&body);
        }
        let mut input = object! { "url" => url, "headers" => headers, "body" => body };
        let call = Call::new(Provider::Http, Op::method(&self.method), input.clone());
        scope.stage.recorder.call(call);
        input.set("method", self.method.as_str());
        Ok(input)
    }

    fn mocked(&self, scope: &StepScope<'_>, mock: Value) -> StepResult {
        let latency = mock.get("latency").as_f64();
        let latency_ms = latency.or(mock.get("latency_ms").as_f64()).unwrap_or(0.0) as u64;
        let timeout_ms = self
            .timeout
            .map_or(u64::MAX, |limit| limit.as_millis() as u64);
        scope
            .stage
            .case
            .state
            .clock
            .advance(latency_ms.min(timeout_ms));

        let status = mock.get("status").text().parse().unwrap_or(200.0);
        let error = if latency_ms > timeout_ms {
            format!("the request timed out after {timeout_ms} ms")
        } else if status >= 400.0 && !self.is_client {
            format!("the server answered with status {status}")
        } else {
            return StepResult::spread(&mock);
        };
        let rule = if self.is_client {
            "http_client/fetch_error"
        } else {
            "webhook/error"
        };
        StepResult::of_issue(Issue::new(rule, &error))
    }

    fn perform(&self, scope: &StepScope<'_>, _: &Value) -> Worked {
        let example = object! { "status" => 200, "data" => Value::empty_map() };
        Ok(needs_mock(scope, example))
    }
}
