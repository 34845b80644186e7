//! Reads an entry of `tools`.

use super::{ConfigReader, openapi};
use crate::workflow::{Tool, ToolAction};
use crate::yaml::Entry;

impl ConfigReader<'_, '_> {
    /// A tool under its key and its `name`, or all the operations of an OpenAPI document.
    pub(super) fn tools(&mut self, entry: &Entry) -> Vec<Tool> {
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
