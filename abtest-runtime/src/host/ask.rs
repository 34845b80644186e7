//! The two ways out of an offline run: a model that judges, and an agent that walks a tree.
//! `cargo abtest` supplies both, so that users compile no HTTP client.

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use abtest_suite::Value;
use serde::{Deserialize, Serialize};

use crate::host::forward::Forwarded;
use crate::host::process::{self, Process};
use crate::text::cut;

const AGENT_TIMEOUT: Duration = Duration::from_secs(300);

/// Who may be asked in a run that is not offline, and what becomes of the answers.
#[derive(Clone)]
pub struct Asking {
    /// Whether answers are stored. `--live` stores none.
    pub record: bool,
    /// Whether what is already recorded is asked afresh, as `record --again` wants.
    pub again: bool,
    pub model: Arc<dyn Model>,
    pub agent: Option<Arc<dyn Agent>>,
}

impl Asking {
    /// Whether a recorded answer that still fits is used, in place of asking.
    pub fn replays(&self) -> bool {
        self.record && !self.again
    }
}

/// A question for the judge.
#[derive(Serialize, Deserialize)]
pub struct ModelRequest {
    pub model: String,
    pub provider: Option<String>,
    pub base_url: Option<String>,
    pub api_key: Option<String>,
    pub prompt: String,
    /// The JSON Schema of the reply.
    pub schema: Value,
}

/// Why no usable answer came. It never holds a key.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct AskError(pub String);

/// A real model, as the judge and the recorder reach it.
pub trait Model: Send + Sync {
    /// The reply's JSON.
    fn ask(&self, request: &ModelRequest) -> Result<Value, AskError>;

    /// Passes a program's own request on to its vendor, and gives the body of a 2xx reply.
    fn forward(&self, _request: &Forwarded) -> Result<String, AskError> {
        Err(AskError("this runner reaches no vendor".to_owned()))
    }
}

/// Whoever answers a tree's requests for a recording.
pub trait Agent: Send + Sync {
    /// Text with the answer somewhere in it. `folder` is where the agent may write.
    fn ask(&self, prompt: &str, folder: &Path) -> Result<String, AskError>;
}

/// An agent that is a shell command: the prompt goes to its stdin, and the reply comes from its stdout.
pub struct CommandAgent {
    pub command: String,
    pub timeout: Option<Duration>,
}

impl Agent for CommandAgent {
    fn ask(&self, prompt: &str, folder: &Path) -> Result<String, AskError> {
        let mut process = Process::sh(&self.command, folder, self.timeout.unwrap_or(AGENT_TIMEOUT));
        process.stdin = Some(prompt.into());
        reply_of("the agent", process)
    }
}

/// What a process printed, if it succeeded.
pub(crate) fn reply_of(what: &str, process: Process) -> Result<String, AskError> {
    let finished = process
        .run()
        .map_err(|error| AskError(format!("cannot start {what}: {error}")))?;
    if finished.succeeded() {
        return Ok(process::text(&finished.stdout).into_owned());
    }
    let stderr = process::text(&finished.stderr);
    let text = format!("{what} {}\n{}", finished.exit, cut(stderr.trim(), 2000));
    Err(AskError(text.trim_end().to_owned()))
}

/// A model's reply with `mask` applied to each text in it. Masking its JSON could break the JSON.
pub fn mask_texts(reply: &Value, mask: &dyn Fn(&mut String)) -> Value {
    let masked = |text: &str| {
        let mut text = text.to_owned();
        mask(&mut text);
        text
    };
    match reply {
        Value::String(text) => masked(text).into(),
        Value::List(items) => items.iter().map(|item| mask_texts(item, mask)).collect(),
        Value::Map(map) => {
            let mut fields = Value::empty_map();
            for (name, field) in map.iter() {
                // Every verdict has this field, so its name gives no secret away.
                let name = if &**name == "reason" {
                    name.to_string()
                } else {
                    masked(name)
                };
                fields.set(&name, mask_texts(field, mask));
            }
            fields
        }
        other => other.clone(),
    }
}

/// The JSON maps and lists that stand amid other text, in order.
pub fn embedded_json(text: &str) -> Vec<Value> {
    /// What false starts may cost in all, since one can read on to the end of the text.
    const PATIENCE: usize = 200_000;
    let mut found = Vec::new();
    let mut rest = text;
    let mut wasted = 0;
    while wasted < PATIENCE
        && let Some(start) = rest.find(['{', '['])
    {
        rest = &rest[start..];
        let mut values = serde_json::Deserializer::from_str(rest).into_iter::<Value>();
        match values.next() {
            Some(Ok(value)) => {
                found.push(value);
                rest = &rest[values.byte_offset()..];
            }
            Some(Err(error)) => {
                wasted += cost_of_false_start(&error);
                rest = &rest[1..];
            }
            None => break,
        }
    }
    found
}

/// Roughly how much was read in vain.
fn cost_of_false_start(error: &serde_json::Error) -> usize {
    let went_far = error.line() > 5 || error.column() > 200;
    if went_far { 1000 } else { 1 }
}
