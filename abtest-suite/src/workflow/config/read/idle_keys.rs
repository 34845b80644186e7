//! Warns of keys of a step that load, and then check or do nothing.

use super::ConfigReader;
use crate::workflow::{Schema, Step, StepKind};
use crate::yaml::{Entry, Node};
use crate::{Lint, suggest};

/// The names of the schemas that the engine has.
const BUILT_IN_SCHEMAS: [&str; 4] = ["plain", "overview", "issue-assistant", "code-review"];

/// The keywords whose value may have a `type` of its own.
const SCHEMA_KEYWORDS: [&str; 13] = [
    "const",
    "example",
    "properties",
    "additionalItems",
    "additionalProperties",
    "contains",
    "default",
    "else",
    "if",
    "items",
    "not",
    "propertyNames",
    "then",
];

impl ConfigReader<'_, '_> {
    pub(super) fn warn_of_idle_keys(&mut self, step: &Step, node: &Node) {
        if let (Some(Schema::Named(name)), Some(written)) = (&step.schema, node.get("schema")) {
            self.check_schema_name(name, written);
        }
        for schema in ["schema", "output_schema"]
            .iter()
            .filter_map(|key| node.get(key))
        {
            self.check_for_bare_properties(schema);
        }
        if matches!(step.kind, StepKind::Github(_)) {
            self.ignored(
                node.entry("value_js"),
                "a github step takes only `values`, which are templates",
            );
        }
        if node.get("args").is_some() {
            self.ignored(
                node.entry("workflow_inputs"),
                "`args` wins over it: keep one of them",
            );
        }
        for key in ["on_success", "on_finish"] {
            let retry = node.get(key).and_then(|block| block.entry("retry"));
            self.ignored(retry, "move it under `on_fail`");
        }
    }

    /// Any other name only picks how a comment looks, which is no slip.
    fn check_schema_name(&mut self, name: &str, node: &Node) {
        let help = match suggest::closest(name, BUILT_IN_SCHEMAS) {
            Some(near) if near != name => format!("did you mean `{near}`?"),
            None if name.ends_with(".json") => {
                "the file is looked for in the project root, and beside the config".to_owned()
            }
            _ => return,
        };
        let text = format!("there is no schema `{name}`, so the output is not checked");
        self.loader
            .warn(Lint::UnknownName, node.at, text)
            .help(help);
    }

    fn check_for_bare_properties(&mut self, schema: &Node) {
        let is_property = |entry: &Entry| {
            entry.value.text_of("type").is_some() && !SCHEMA_KEYWORDS.contains(&&*entry.key)
        };
        if let Some(entry) = schema.entries().iter().find(|entry| is_property(entry)) {
            let text = format!(
                "`{}` is no keyword of JSON Schema, so it checks nothing",
                entry.key
            );
            self.loader
                .warn(Lint::UnknownKey, entry.key_at, text)
                .help("put it under `properties`");
        }
    }

    fn ignored(&mut self, entry: Option<&Entry>, help: &str) {
        if let Some(entry) = entry {
            let text = format!("`{}` has no effect here", entry.key);
            self.loader
                .warn(Lint::IgnoredKey, entry.key_at, text)
                .help(help);
        }
    }
}
