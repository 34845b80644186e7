//! `type: http` and `type: http_client`, whose requests go to the recorder.

use abtest_suite::workflow::Http;
use abtest_suite::{Map, Value, object};

use super::{Issue, Site, StepResult, Thrown, View, Work, Worked, needs_mock};

impl Work for Http {
    const SITE: Site = Site::Call;

    fn prepare(&self, view: &View<'_>) -> Result<Value, Thrown> {
        let expand = |value: &Value| {
            value
                .as_str()
                .map_or(value.clone(), |text| view.expand_env(text).into())
        };
        let headers = view.resolve(&self.headers)?;
        let headers: Map = headers
            .entries()
            .map(|(name, value)| (name.clone(), expand(value)))
            .collect();
        let (url, body) = (expand(&view.resolve(&self.url)?), view.resolve(&self.body)?);
        let mut input = object! { "url" => url, "headers" => headers, "body" => if self.is_client { expand(&body) } else { body } };
        view.scene()
            .record_call("http", &self.method, input.clone());
        input.set("method", self.method.as_str());
        Ok(input)
    }

    fn mocked(&self, view: &View<'_>, mock: Value) -> StepResult {
        let latency = ["latency", "latency_ms"]
            .iter()
            .find_map(|key| mock.get(key).as_f64())
            .unwrap_or(0.0) as u64;
        let patience = self
            .timeout
            .map_or(u64::MAX, |timeout| timeout.as_millis() as u64);
        view.scene()
            .world
            .state
            .clock
            .advance(latency.min(patience));
        let status = mock.get("status").as_f64().unwrap_or(200.0);
        let failure = match self.is_client {
            true if latency > patience => Issue::new(
                "http_client/fetch_error",
                &format!("the request timed out after {patience} ms"),
            ),
            false if latency > patience => Issue::new(
                "webhook/error",
                &format!("the request timed out after {patience} ms"),
            ),
            false if status >= 400.0 => Issue::new(
                "webhook/error",
                &format!("the server answered with status {status}"),
            ),
            _ => return StepResult::spread(mock),
        };
        StepResult::issue(failure)
    }

    fn perform(&self, view: &View<'_>, _: &Value) -> Worked {
        Ok(needs_mock(
            view,
            object! { "status" => 200, "data" => Value::empty_map() },
        ))
    }
}
