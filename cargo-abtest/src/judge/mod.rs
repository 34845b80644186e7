//! The HTTP client that puts `llm_judge` questions to a model.

mod vendor;

use std::time::Duration;

use abtest_runtime::host::ask::{AskError, Model, ModelRequest, embedded_json};
use abtest_runtime::text::cut;
use abtest_suite::Value;
use vendor::Vendor;

use crate::args::Output;
use crate::error::{Error, Verdict};

const DEFAULT_TIMEOUT: Duration = Duration::from_secs(120);
const ATTEMPTS: u32 = 4;
const FIRST_PAUSE: Duration = Duration::from_millis(500);
const LONGEST_PAUSE: Duration = Duration::from_secs(30);

pub struct Client {
    pub timeout: Option<Duration>,
}

impl Model for Client {
    fn ask(&self, request: &ModelRequest) -> Result<Value, AskError> {
        let vendor = Vendor::of(request)?;
        let variable = |name: &&str| std::env::var(name).ok().filter(|value| !value.is_empty());
        let key = request
            .api_key
            .clone()
            .or_else(|| vendor.key_variables().iter().find_map(variable));
        let base = request
            .base_url
            .clone()
            .or_else(|| variable(&vendor.base_variable()));
        // A server of one's own may need no key. The vendor's does, so nothing is sent without one.
        if key.is_none() && base.is_none() {
            return Err(AskError(format!(
                "there is no key: set {}",
                vendor.key_variables().join(" or ")
            )));
        }
        let url = vendor.url(base.as_deref(), &request.model);
        let mask = |text: String| {
            key.iter()
                .filter(|key| !key.is_empty())
                .fold(text, |text, key| text.replace(key, "****"))
        };
        let body = self
            .post(
                &url,
                &vendor.headers(key.as_deref()),
                &vendor.body(request).to_json(),
            )
            .map_err(|error| cut(&mask(error), 600).into_owned());
        let reply = body.and_then(|body| {
            let body = mask(body);
            let text = vendor.reply(
                &Value::from_json(&body)
                    .map_err(|_| format!("the reply is not JSON: {}", cut(&body, 300)))?,
            )?;
            let found = embedded_json(&text)
                .into_iter()
                .rfind(|value| value.as_map().is_some());
            found.ok_or_else(|| format!("the model did not answer in JSON: {}", cut(&text, 300)))
        });
        reply.map_err(AskError)
    }
}

impl Client {
    /// Tries again after 429 and 5xx, for as long as `Retry-After` says, within bounds.
    fn post(&self, url: &str, headers: &[(&str, String)], body: &str) -> Result<String, String> {
        let timeout = self.timeout.unwrap_or(DEFAULT_TIMEOUT);
        // A redirect could carry the key to another host.
        let config = ureq::Agent::config_builder()
            .timeout_global(Some(timeout))
            .http_status_as_error(false)
            .max_redirects(0);
        let is_local = ["//127.0.0.1", "//localhost", "//[::1]"]
            .iter()
            .any(|host| url.contains(host));
        let agent = if is_local { config.proxy(None) } else { config }
            .build()
            .new_agent();
        let explain = |error| match error {
            ureq::Error::Timeout(_) => {
                format!("the request timed out after {} s", timeout.as_secs_f64())
            }
            other => format!("the request failed: {other}"),
        };
        let mut attempt = 1;
        loop {
            let request = headers
                .iter()
                .fold(agent.post(url), |request, (name, value)| {
                    request.header(*name, value)
                });
            let mut response = request
                .content_type("application/json")
                .send(body)
                .map_err(explain)?;
            let (status, text) = (
                response.status(),
                response.body_mut().read_to_string().map_err(explain)?,
            );
            if status.is_success() {
                return Ok(text);
            }
            if attempt == ATTEMPTS || !(status == 429 || status.is_server_error()) {
                return Err(format!(
                    "the server answered {status}, on attempt {attempt}: {}",
                    text.trim()
                ));
            }
            let asked = response
                .headers()
                .get("retry-after")
                .and_then(|value| value.to_str().ok()?.parse().ok());
            std::thread::sleep(
                asked
                    .map_or(FIRST_PAUSE * 2u32.pow(attempt - 1), Duration::from_secs)
                    .min(LONGEST_PAUSE),
            );
            attempt += 1;
        }
    }
}

/// Answers one request from stdin, for a test binary, which has no HTTP client of its own.
pub fn serve() -> Result<Verdict, Error> {
    let request = serde_json::from_reader(std::io::stdin().lock())
        .map_err(|error| Error::Usage(error.to_string()))?;
    let reply = Client { timeout: None }
        .ask(&request)
        .map_err(|error| Error::Usage(error.0))?;
    crate::report::emit(&Output::Stdout, &reply.to_json()).map(|()| Verdict::Passed)
}
