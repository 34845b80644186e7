//! The two ways out of an offline run: a model that judges, and an agent that walks a tree.
//! `cargo abtest` supplies both, so that users compile no HTTP client.

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use abtest_suite::Value;
use serde::{Deserialize, Serialize};

use crate::host::process::{self, Process};
use crate::text::cut;

const AGENT_TIMEOUT: Duration = Duration::from_secs(300);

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

pub trait Model: Send + Sync {
    /// The reply's JSON.
    fn ask(&self, request: &ModelRequest) -> Result<Value, AskError>;
}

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
        let process = Process::sh(&self.command, folder, self.timeout.unwrap_or(AGENT_TIMEOUT));
        reply_of(
            "the agent",
            Process {
                stdin: Some(prompt.into()),
                ..process
            },
        )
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
    Err(AskError(
        format!("{what} {}\n{}", finished.exit, cut(stderr.trim(), 2000))
            .trim_end()
            .to_owned(),
    ))
}

/// The JSON maps and lists that stand amid other text, in order.
pub fn embedded_json(text: &str) -> Vec<Value> {
    /// What failed starts may cost in all, since one can read on to the end of the text.
    const PATIENCE: usize = 200_000;
    const LONG_MISS: usize = 1000;
    let (mut found, mut rest, mut misses) = (Vec::new(), text, 0);
    while let Some(start) = rest.find(['{', '[']).filter(|_| misses < PATIENCE) {
        let mut stream = serde_json::Deserializer::from_str(&rest[start..]).into_iter::<Value>();
        let length = match stream.next() {
            Some(Ok(value)) => {
                found.push(value);
                stream.byte_offset()
            }
            Some(Err(error)) => {
                misses += if error.line() > 5 || error.column() > 200 {
                    LONG_MISS
                } else {
                    1
                };
                1
            }
            None => break,
        };
        rest = &rest[start + length..];
    }
    found
}
