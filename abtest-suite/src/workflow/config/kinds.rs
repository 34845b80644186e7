//! What each type of step is given.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::{Dynamic, WorkflowId};
use crate::path::ValuePath;
use crate::workflow::{Snippet, Template};

/// A step's type, with the keys that only that type has.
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

/// A step that asks a model.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Ai {
    pub prompt: Template,
    pub persona: Option<String>,
    pub skip_code_context: bool,
}

/// A step that runs JavaScript.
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

/// What reshapes a step's output: `transform`, and then `transform_js`.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Transform {
    pub template: Option<Template>,
    pub script: Option<Snippet>,
}

/// A step that writes a message.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Log {
    pub message: Template,
    pub level: String,
}

/// A step that does nothing, and is there for its conditions and routes.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Noop {}

/// A step that reads or changes the run's store of values.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Memory {
    pub operation: MemoryOperation,
    pub key: Dynamic,
    pub namespace: Option<String>,
    pub value: Dynamic,
    pub transform: Transform,
}

/// The `operation` of a memory step.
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

/// A step that labels or comments on GitHub.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Github {
    pub op: String,
    pub values: Vec<Template>,
}

/// A step that asks a person.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct HumanInput {
    pub prompt: Template,
    pub default: String,
}

/// A step that checks out a repository.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct GitCheckout {
    pub repository: Dynamic,
    pub reference: Dynamic,
}

/// A step that sends a request.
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

/// A step that calls a tool.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Mcp {
    /// Whether `method` names one of the config's `tools`, and not a server's.
    pub is_custom: bool,
    pub method: Dynamic,
    pub args: Dynamic,
    pub args_transform: Option<Template>,
    pub transform: Transform,
}

/// A step whose work abtest cannot do itself.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct External {
    pub service: Service,
    /// The keys that not every step has.
    pub keys: Dynamic,
}

/// Who would do the work of an [`External`] step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Service {
    A2a,
    Utcp,
    ClaudeCode,
    Custom,
}

/// A step that calls another workflow.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Nested {
    /// An error is thrown when the step runs.
    pub workflow: Result<WorkflowId, String>,
    pub args: Dynamic,
    pub output_mapping: Vec<(String, ValuePath)>,
}
