//! The calls and prompts that a test has made, which is what `calls` and `prompts` check.

use abtest_suite::Value;
use abtest_suite::calls::{Op, Provider};

use super::http::percent_decoded;

/// The calls of one test, in the order in which they were made.
#[derive(Clone, Debug, Default)]
pub struct CallLog {
    calls: Vec<Call>,
}

/// One request to a provider.
#[derive(Clone, Debug)]
pub struct Call {
    pub provider: Provider,
    pub op: Op,
    /// A map, by the arguments' names.
    pub args: Value,
    pub origin: Origin,
}

/// How a call came about. Every call counts for `calls` and `no_calls`, but only a direct one can
/// fail `fail_on_unexpected_calls`: the others warn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    /// The work of a step, a frontend or the program under test.
    Direct,
    /// The shell of a workflow's tool, or of a script's `bash()`.
    Tool,
    /// What a mocked `github` step or a mocked tool would have sent. Snapshots leave it out.
    Implied,
}

/// What a model or a person was asked.
#[derive(Clone, Debug)]
pub struct Prompt {
    pub text: String,
    /// Whether the part that the user wrote is blank, whatever was put around it.
    pub is_blank: bool,
}

impl Call {
    pub fn new(provider: Provider, op: Op, args: Value) -> Self {
        Self {
            provider,
            op,
            args,
            origin: Origin::Direct,
        }
    }

    pub fn with_origin(self, origin: Origin) -> Self {
        Self { origin, ..self }
    }

    /// A stubbed program's arguments, with a space between them. Any other call has none.
    pub fn command_line(&self) -> String {
        let arguments = self.args.get("args").items().iter();
        let words: Vec<&str> = arguments.filter_map(Value::as_str).collect();
        words.join(" ")
    }

    /// Whether it is a request to a test's `http` mock. Those of a workflow have no `path`.
    pub fn is_served(&self) -> bool {
        self.provider == Provider::Http && !self.args.get("path").is_undefined()
    }

    /// The body of a request that sends a form, without its encoding.
    pub fn decoded_form(&self) -> Option<String> {
        let content_type = self.args.get("headers").get("content-type").as_str()?;
        let body = self.args.get("body").as_str()?;
        let is_form = content_type.starts_with("application/x-www-form-urlencoded");
        is_form.then(|| percent_decoded(&body.replace('+', " ")))
    }

    /// How the body of a request is compressed, if it is. No check can read such a body.
    pub fn compression(&self) -> Option<&str> {
        let encoding = self.args.get("headers").get("content-encoding").as_str()?;
        (self.is_served() && encoding != "identity").then_some(encoding)
    }
}

impl CallLog {
    pub fn record(&mut self, call: Call) {
        self.calls.push(call);
    }

    pub fn calls(&self) -> &[Call] {
        &self.calls
    }

    /// The `prompt` argument of each call to the model.
    pub fn model_prompts(&self) -> Vec<Prompt> {
        self.calls
            .iter()
            .filter(|call| call.provider == Provider::Model)
            .map(|call| Prompt::new(call.args.get("prompt").as_str().unwrap_or_default()))
            .collect()
    }
}

impl Prompt {
    pub fn new(text: impl Into<String>) -> Self {
        let text = text.into();
        Self {
            is_blank: text.trim().is_empty(),
            text,
        }
    }

    /// A prompt whose `whole` text was built around what its template `rendered`.
    pub fn around(rendered: &str, whole: String) -> Self {
        Self {
            text: whole,
            is_blank: rendered.trim().is_empty(),
        }
    }
}
