//! The config's own `tools`, which `mcp` steps, scripts and `on_init` call.

use serde::{Deserialize, Serialize};

use super::Shell;
use crate::{Spanned, Value};

/// An entry of `tools`, or one operation of an OpenAPI document there.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Tool {
    pub name: String,
    pub input_schema: Value,
    pub action: ToolAction,
    /// Why the tool may not be what its config means. A test that calls it fails.
    pub fault: Option<Spanned<String>>,
}

/// What a call of a tool does, if no mock answers it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum ToolAction {
    Shell {
        shell: Box<Shell>,
        parse_json: bool,
    },
    /// An operation of an OpenAPI document. `url` still holds its `{parameters}`.
    Request {
        method: String,
        url: String,
    },
    /// One that only a model can call, such as a workflow offered as a tool.
    Other,
}
