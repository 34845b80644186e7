//! The rules that tie one key of a step to another. A step that breaks one does not load.

use super::{ConfigReader, Surroundings};
use crate::workflow::{Step, Template};
use crate::yaml::Node;

/// The types that must say how much their failure matters.
const NEED_CRITICALITY: [&str; 5] = ["github", "workflow", "http", "http_client", "http_input"];
/// The types whose output must be checked, where the step is critical.
const NEED_CONTRACT: [&str; 6] = [
    "ai",
    "script",
    "command",
    "http",
    "http_client",
    "http_input",
];

impl ConfigReader<'_, '_> {
    pub(super) fn check_step(&mut self, step: &Step, node: &Node, around: &Surroundings<'_>) {
        let has = |key| node.get(key).is_some();
        let mut refuse = |problem| {
            self.loader
                .error(step.at, format!("step `{}` {problem}", step.name));
        };
        if has("on_finish") && !step.for_each {
            refuse("has `on_finish`, which needs `forEach: true`");
        }
        if has("session_mode") && !has("reuse_ai_session") {
            refuse("has `session_mode`, which needs `reuse_ai_session`");
        }
        if !around.is_root {
            return;
        }
        let type_name = step.type_name.as_str();
        if NEED_CRITICALITY.contains(&type_name) && !has("criticality") {
            refuse("needs a `criticality`: external, internal, policy or info");
        }
        if step.criticality.is_critical() {
            if !has("assume") && !has("if") {
                refuse("is critical, so it needs `assume` or `if`");
            }
            if NEED_CONTRACT.contains(&type_name) && !has("schema") && !has("guarantee") {
                refuse("is critical, so it needs `schema` or `guarantee`");
            }
        }
        if let Some(sandbox) = node.text_of("sandbox")
            && !Template::has_tags(sandbox)
            && around
                .config
                .get("sandboxes")
                .and_then(|all| all.get(sandbox))
                .is_none()
        {
            refuse("names a `sandbox` that `sandboxes` does not define");
        }
    }
}
