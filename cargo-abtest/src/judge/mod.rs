//! Puts `llm_judge` questions to a model, over its vendor's API, and passes on the requests of a
//! program that is being recorded.

mod endpoint;
mod error;
mod forward;
mod http;
mod reply;
mod request;
mod retry;
mod strict_schema;
mod vendor;
mod verdict;

use std::time::Duration;

use abtest_runtime::host::ask::{AskError, Model, ModelRequest, mask_texts};
use abtest_runtime::host::forward::Forwarded;
use abtest_suite::Value;
use endpoint::Endpoint;
use error::JudgeError;
use serde::de::DeserializeOwned;

use crate::args::Output;
use crate::error::{Error, Verdict};

const DEFAULT_TIMEOUT: Duration = Duration::from_secs(120);

/// Asks the vendor that each question names.
pub struct Client {
    /// For each attempt.
    pub timeout: Option<Duration>,
}

impl Model for Client {
    /// The key is masked last, in the parsed texts, where it is free of JSON's escapes and cannot
    /// be mistaken for its syntax.
    fn ask(&self, question: &ModelRequest) -> Result<Value, AskError> {
        let endpoint = Endpoint::of(question).map_err(|error| AskError(error.to_string()))?;
        match self.verdict(&endpoint, question) {
            Ok(verdict) => Ok(mask_texts(&verdict, &|text| endpoint.secrets.mask(text))),
            Err(error) => Err(endpoint.masked(&error)),
        }
    }

    fn forward(&self, request: &Forwarded) -> Result<String, AskError> {
        forward::forward(request, self.timeout.unwrap_or(DEFAULT_TIMEOUT))
    }
}

impl Client {
    fn verdict(&self, endpoint: &Endpoint, question: &ModelRequest) -> Result<Value, JudgeError> {
        let body = request::body(endpoint.vendor, question).to_json();
        let request = http::Request {
            method: "POST",
            url: &endpoint.url,
            headers: &endpoint.headers,
            body: body.as_bytes(),
        };
        let timeout = self.timeout.unwrap_or(DEFAULT_TIMEOUT);
        let response = retry::until_answered(|| http::send(&request, timeout))?;
        verdict::read(&reply::text(endpoint.vendor, response.body())?)
    }
}

/// Answers one question from stdin, for a test binary, which has no HTTP client of its own.
pub fn serve() -> Result<Verdict, Error> {
    answer_stdin(|client, question| Ok(client.ask(&question)?.to_json()))
}

/// Passes on one request from stdin, for a test binary that is recording.
pub fn serve_forwarding() -> Result<Verdict, Error> {
    answer_stdin(|client, request| client.forward(&request))
}

fn answer_stdin<R: DeserializeOwned>(
    answer: impl FnOnce(&Client, R) -> Result<String, AskError>,
) -> Result<Verdict, Error> {
    let request = serde_json::from_reader(std::io::stdin().lock())
        .map_err(|error| Error::Usage(error.to_string()))?;
    let client = Client { timeout: None };
    let reply = answer(&client, request).map_err(|error| Error::Usage(error.0))?;
    crate::report::emit(&Output::Stdout, &reply)?;
    Ok(Verdict::Passed)
}
