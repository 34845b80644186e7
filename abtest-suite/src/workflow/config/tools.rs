//! The config's own `tools`, which `mcp` steps, scripts and `on_init` call.

use serde::{Deserialize, Serialize};

use super::reader::Reader;
use super::{Shell, openapi};
use crate::yaml::Entry;
use crate::{Spanned, Value};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Tool {
    pub name: String,
    pub input_schema: Value,
    pub action: ToolAction,
    /// Why the tool may not be what its config means. A test that calls it fails.
    pub fault: Option<Spanned<String>>,
}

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

impl Reader<'_, '_> {
    pub fn tools(&mut self, entry: &Entry) -> Vec<Tool> {
        let node = &entry.value;
        if !node.is_map() && !node.is_null() {
            self.loader.error(node.at, "a tool must be a map");
        }
        if node.text_of("type") == Some("api") {
            return openapi::operations(self, node).unwrap_or_default();
        }
        let action = match node.get("exec") {
            Some(_) => ToolAction::Shell {
                shell: Box::new(self.shell(node)),
                parse_json: node.bool_of("parseJson") == Some(true),
            },
            None => ToolAction::Other,
        };
        let tool = |name: &str| Tool {
            name: name.to_owned(),
            input_schema: node.value_of("inputSchema"),
            action: action.clone(),
            fault: None,
        };
        let alias = node.text_of("name").filter(|name| *name != &*entry.key);
        [&*entry.key].into_iter().chain(alias).map(tool).collect()
    }
}
