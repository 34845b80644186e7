//! Lays one config over another, by Visor's rule for each key.

use super::ConfigReader;
use crate::workflow::Template;
use crate::yaml::{Entry, Node};
use crate::{Lint, suggest};

/// What Visor lets a child replace at the top level.
const REPLACED: &[&str] = &[
    "version",
    "ai_model",
    "ai_provider",
    "max_parallelism",
    "fail_fast",
    "fail_if",
    "failure_conditions",
];
/// What it lets a child replace in a step that its parent has.
const REPLACED_IN_STEP: &[&str] = &[
    "type",
    "prompt",
    "exec",
    "stdin",
    "url",
    "focus",
    "command",
    "ai_model",
    "ai_provider",
    "group",
    "schema",
    "if",
    "reuse_ai_session",
    "fail_if",
    "failure_conditions",
    "on",
    "triggers",
    "depends_on",
    "env",
    "ai",
    "template",
    "appendPrompt",
];

/// The events of a new step that has no `on`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum DefaultEvents {
    All,
    /// As Visor has it for the steps of a config that extends another.
    Manual,
}

impl ConfigReader<'_, '_> {
    pub(super) fn merge(&mut self, base: &Node, over: &Node, events: DefaultEvents) -> Node {
        let merged = base.join(over, |old, new| {
            Some(Entry {
                value: self.merge_key(&new.key, &old.value, &new.value),
                ..new.clone()
            })
        });
        let Some(steps) = over.get("steps") else {
            return merged;
        };
        let none = Node::map(steps.at, Vec::new());
        let inherited = base.get("steps").unwrap_or(&none);
        let mut own = steps.entries().to_vec();
        for entry in &mut own {
            let step = match inherited.get(&entry.key) {
                Some(old) => self.merge_step(old, &entry.value),
                None => with_events(entry, events),
            };
            if step.get("appendPrompt").is_some()
                && step.get("prompt").is_none()
                && !inherited.entries().is_empty()
            {
                let names = inherited.entries().iter().map(|other| &*other.key);
                let text = format!("`{}` inherits no prompt to append to", entry.key);
                self.loader
                    .warn(Lint::UnknownName, entry.key_at, text)
                    .help(suggest::help(&entry.key, names));
            }
            entry.value = self.append_prompt(step);
        }
        merged.with("steps", inherited.overlaid(&Node::map(steps.at, own)))
    }

    /// The value of a top-level key that both configs have.
    fn merge_key(&mut self, key: &str, old: &Node, new: &Node) -> Node {
        match key {
            "imports" => Node::list(new.at, [old.one_or_many(), new.one_or_many()].concat()),
            "env" | "tools" | "output" => old.merge(new),
            // These are merged one by one, afterwards.
            "steps" => old.clone(),
            _ if REPLACED.contains(&key) => new.clone(),
            _ if self.profile.rules().drops_config_keys => old.clone(),
            _ => {
                self.differs_from_visor |= !matches!(key, "name" | "description");
                old.merge(new)
            }
        }
    }

    fn merge_step(&mut self, old: &Node, new: &Node) -> Node {
        let kept_by_visor = new.retain(|key| REPLACED_IN_STEP.contains(&key));
        self.differs_from_visor |= kept_by_visor.entries().len() < new.entries().len();
        let new = if self.profile.rules().drops_config_keys {
            &kept_by_visor
        } else {
            new
        };
        old.join(new, |old, new| match &*new.key {
            "env" | "ai" | "template" => Some(Entry {
                value: old.value.merge(&new.value),
                ..new.clone()
            }),
            _ => Some(new.clone()),
        })
    }

    fn append_prompt(&mut self, step: Node) -> Node {
        let Some(more) = step.get("appendPrompt") else {
            return step;
        };
        let mut pieces = Vec::new();
        if let Some(prompt) = step.get("prompt") {
            match self.appended_prompts.get(&prompt.at) {
                Some(earlier) => pieces.clone_from(earlier),
                None => pieces.extend(prompt.spanned_text()),
            }
        }
        pieces.extend(more.spanned_text());
        let prompt = Node::string(more.at, &Template::join(&pieces));
        self.appended_prompts.insert(more.at, pieces);
        step.retain(|key| key != "appendPrompt")
            .with("prompt", prompt)
    }
}

fn with_events(step: &Entry, events: DefaultEvents) -> Node {
    let node = &step.value;
    if events == DefaultEvents::All || !node.is_map() || node.get("on").is_some() {
        return node.clone();
    }
    let manual = Node::string(step.key_at, "manual");
    node.with("on", Node::list(step.key_at, vec![manual]))
}
