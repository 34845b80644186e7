//! The types of rules.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::matcher::Matcher;
use crate::path::ValuePath;
use crate::pattern::Pattern;
use crate::{Span, Spanned, Value};

/// A test's `mocks`. A provider that is `None` is not named, while an empty list forbids it.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Mocks {
    pub model: Option<ModelMock>,
    pub http: Option<Vec<Rule<HttpReply>>>,
    pub command: Vec<Rule<CommandReply>>,
}

/// Where the model's replies come from.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum ModelMock {
    Rules(Vec<Rule<ModelReply>>),
    Recorded(Recorded),
}

/// `model: recorded`: the replies are a real vendor's, kept in a file beside the suite.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Recorded {
    pub at: Span,
    /// Text that may differ between a request and its recording.
    pub ignore: Vec<Spanned<Pattern>>,
}

/// A reply of type `R`, and the requests that get it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Rule<R> {
    pub at: Span,
    /// All must hold, so a rule with none fits any request.
    pub when: Vec<Condition>,
    pub times: Times,
    pub reply: R,
}

/// How many requests a rule answers. Fewer fail the test.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Times {
    Exactly(u64),
    /// At least one.
    Any,
}

/// One question about a request.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Condition {
    pub field: Field,
    pub matcher: Spanned<Matcher>,
}

/// The part of a request that a [`Condition`] looks at.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Field {
    Model,
    Prompt,
    Method,
    Path,
    Query(String),
    /// By its name in lower case.
    Header(String),
    Body(ValuePath),
    Program,
    Args(ValuePath),
    Stdin(ValuePath),
}

/// What goes wrong on a reply's way to the client.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Delivery {
    pub delay: Duration,
    /// The connection is dropped: before a plain reply, and after a stream's first event.
    pub disconnect: bool,
}

/// What a model says, in terms that fit every vendor.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct ModelReply {
    /// Text as it is; any other value is sent as JSON. Beside an `error`, it is the message.
    pub content: Option<Value>,
    /// Whether `content` came from `json`, so that even text is sent as JSON.
    pub is_json: bool,
    pub tool_calls: Vec<ToolCall>,
    /// The reply hit the token limit.
    pub cut: bool,
    pub error: Option<ModelError>,
    pub delivery: Delivery,
}

/// A tool that the model asks the program to run.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ToolCall {
    pub id: Option<String>,
    pub name: String,
    /// A map; or text, which is sent as it is, so that a test can give broken JSON.
    pub arguments: Value,
}

/// A vendor's refusal.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct ModelError {
    pub status: u16,
    pub retry_after: Option<Duration>,
}

/// What an HTTP server answers.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct HttpReply {
    pub status: u16,
    pub headers: Vec<Header>,
    pub body: HttpBody,
    pub delivery: Delivery,
}

/// A header of a reply, with its place for when a variable makes it invalid.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Header {
    pub name: Spanned<String>,
    pub value: Spanned<String>,
}

/// The body of a reply, whose kind sets the default `content-type`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum HttpBody {
    Empty,
    Text(String),
    Json(Value),
}

/// What a stubbed program does.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct CommandReply {
    pub stdout: String,
    pub stderr: String,
    pub exit_code: u8,
}

impl Mocks {
    pub fn model_rules(&self) -> &[Rule<ModelReply>] {
        match &self.model {
            Some(ModelMock::Rules(rules)) => rules,
            Some(ModelMock::Recorded(_)) | None => &[],
        }
    }

    pub fn http_rules(&self) -> &[Rule<HttpReply>] {
        self.http.as_deref().unwrap_or_default()
    }

    pub fn recorded(&self) -> Option<&Recorded> {
        match &self.model {
            Some(ModelMock::Recorded(recorded)) => Some(recorded),
            Some(ModelMock::Rules(_)) | None => None,
        }
    }
}

impl<R> Rule<R> {
    /// The text that `field` must equal, if the rule says so.
    pub fn required(&self, field: &Field) -> Option<&str> {
        let condition = self.when.iter().find(|own| own.field == *field)?;
        condition.exact_text()
    }

    pub fn looks_at_stdin(&self) -> bool {
        self.when
            .iter()
            .any(|condition| matches!(condition.field, Field::Stdin(_)))
    }
}

impl Condition {
    /// The one text that satisfies it, if there is just one.
    pub fn exact_text(&self) -> Option<&str> {
        match &self.matcher.value {
            Matcher::Equals(value) => value.as_str(),
            _ => None,
        }
    }
}

impl ModelReply {
    /// The words that the model says.
    pub fn text(&self) -> String {
        match &self.content {
            Some(value) if self.is_json => value.to_json(),
            Some(value) => value.text().into_owned(),
            None => String::new(),
        }
    }
}
