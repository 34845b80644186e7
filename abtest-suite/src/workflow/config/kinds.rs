//! What each type of step is given.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::{Dynamic, WorkflowId};
use crate::path::ValuePath;
use crate::workflow::{Snippet, Template};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum StepKind {
    Ai(Ai),
    Script(Script),
    Command(Shell),
    Log(Log),
    /// `noop` and `http_input`, which has no request to read under test.
    Noop(Noop),
    Memory(Memory),
    Github(Github),
    HumanInput(HumanInput),
    GitCheckout(GitCheckout),
    Http(Http),
    Mcp(Mcp),
    /// `a2a`, `utcp`, `claude-code` and the user's own types: all that needs a mock or a handler.
    External(External),
    Workflow(Nested),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Ai {
    pub prompt: Template,
    pub persona: Option<String>,
    pub skip_code_context: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Script {
    pub content: Snippet,
    pub enable_bash: bool,
    pub enable_fetch: bool,
    /// The tools that `listTools()` gives. It may call the config's others too.
    pub tools: Vec<String>,
}

/// A command step, or a custom tool that runs one.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Shell {
    pub exec: Template,
    pub stdin: Option<Template>,
    pub env: Vec<(String, String)>,
    pub cwd: Option<Template>,
    pub timeout: Option<Duration>,
    pub transform: Transform,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Transform {
    pub template: Option<Template>,
    pub script: Option<Snippet>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Log {
    pub message: Template,
    pub level: String,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Noop {}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Memory {
    pub operation: MemoryOperation,
    pub key: Dynamic,
    pub namespace: Option<String>,
    pub value: Dynamic,
    pub transform: Transform,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum MemoryOperation {
    Get,
    Set,
    Append,
    Increment,
    Delete,
    Clear,
    List,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Github {
    pub op: String,
    pub values: Vec<Template>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct HumanInput {
    pub prompt: Template,
    pub default: String,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct GitCheckout {
    pub repository: Dynamic,
    pub reference: Dynamic,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Http {
    /// `http_client`, whose reply is its output; else `http`, which sends a notification.
    pub is_client: bool,
    pub method: String,
    pub url: Dynamic,
    pub headers: Dynamic,
    pub body: Dynamic,
    pub timeout: Option<Duration>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Mcp {
    /// Whether `method` names one of the config's `tools`, and not a server's.
    pub is_custom: bool,
    pub method: Dynamic,
    pub args: Dynamic,
    pub args_transform: Option<Template>,
    pub transform: Transform,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct External {
    pub service: Service,
    /// The keys that not every step has.
    pub keys: Dynamic,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Service {
    A2a,
    Utcp,
    ClaudeCode,
    Custom,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Nested {
    /// An error is thrown when the step runs.
    pub workflow: Result<WorkflowId, String>,
    pub args: Dynamic,
    pub output_mapping: Vec<(String, ValuePath)>,
}
