//! Reads a step that calls another workflow.

use super::ConfigReader;
use super::code::Expressions;
use crate::matcher::read_path;
use crate::workflow::{Dynamic, Nested};
use crate::yaml::Node;

impl ConfigReader<'_, '_> {
    pub(super) fn nested(&mut self, step: &Node) -> Nested {
        let written = step.get("args").or(step.get("workflow_inputs"));
        let mut args = Vec::new();
        for entry in written.map(Node::entries).unwrap_or_default() {
            let name = entry.key_at.around(entry.key.clone());
            let value = self.with_bases(&entry.value);
            args.push((name, self.dynamic(&value, Expressions::Evaluated)));
        }
        let mut output_mapping = Vec::new();
        for entry in step.entries_of("output_mapping") {
            if let Some(path) = read_path(self.loader, &entry.value) {
                output_mapping.push((entry.key.to_string(), path.value));
            }
        }
        Nested {
            workflow: self.callee(step),
            args: Dynamic::Map(args),
            output_mapping,
        }
    }

    /// If `value` is a list, each of its items is laid over the file that its `extends` names.
    fn with_bases(&mut self, value: &Node) -> Node {
        if !value.is_list() {
            return value.clone();
        }
        let extended = |item: &Node| match self.base_of(item) {
            Some(base) => base.merge(&item.retain(|key| key != "extends")),
            None => item.clone(),
        };
        Node::list(value.at, value.items().iter().map(extended).collect())
    }

    fn base_of(&mut self, item: &Node) -> Option<Node> {
        let name = item.get("extends")?;
        let path = self
            .find_file(name.text()?, name.at)
            .or_else(|| self.locate(name))?;
        self.loader.read_yaml(&path, Some(name.at))
    }
}
