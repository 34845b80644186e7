//! Folds a config over the files that it `extends` or `include`s.

use std::path::PathBuf;

use super::keys::check_config;
use super::reader::Reader;
use crate::Lint;
use crate::workflow::Template;
use crate::yaml::{Entry, Node};

const DEEPEST: usize = 10;
/// Parents that one load merges. Ten levels that each name ten would otherwise never end.
const MOST_PARENTS: usize = 1000;

/// What Visor lets a child replace: at the top level, and in a step that its parent has.
const REPLACED: &[&str] = &[
    "version",
    "ai_model",
    "ai_provider",
    "max_parallelism",
    "fail_fast",
    "fail_if",
    "failure_conditions",
];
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

impl Reader<'_, '_> {
    /// The file that `reference` names: beside the file that holds it, or a mapped URL.
    pub fn locate(&mut self, reference: &Node) -> Option<PathBuf> {
        let text = reference.text()?;
        if text == "default" || text.contains("://") {
            self.loader.remote(text, reference.at)
        } else {
            Some(self.loader.beside(reference.at, text))
        }
    }

    /// `document` with its parents merged in, and all of its steps under `steps`.
    pub fn flatten(&mut self, document: &Node, chain: &mut Vec<PathBuf>) -> Option<Node> {
        check_config(self.loader, document);
        let parents = parents(document);
        let own = self.unify_steps(document, !parents.is_empty());
        if parents.is_empty() {
            return Some(self.merge(&Node::map(own.at, Vec::new()), &own, false));
        }
        // A suite with no steps of its own runs its base as it is.
        let defaults_on = own.get("steps").is_some() || !chain.is_empty();
        chain.push(self.loader.file_of(document.at).to_owned());
        let mut merged = Some(Node::map(own.at, Vec::new()));
        for reference in parents {
            let parent = self
                .parent(reference, chain)
                .and_then(|node| self.flatten(&node, chain));
            merged = merged
                .zip(parent)
                .map(|(base, over)| self.merge(&base, &over, defaults_on));
        }
        chain.pop();
        Some(self.merge(&merged?, &own, defaults_on))
    }

    /// An imported workflow's parents are merged plainly, with no rule for any one key.
    pub fn flatten_import(&mut self, document: &Node, chain: &mut Vec<PathBuf>) -> Option<Node> {
        check_config(self.loader, document);
        chain.push(self.loader.file_of(document.at).to_owned());
        let mut merged = Some(Node::map(document.at, Vec::new()));
        for reference in parents(document) {
            let parent = self
                .parent(reference, chain)
                .and_then(|n| self.flatten_import(&n, chain));
            merged = merged.zip(parent).map(|(base, over)| base.merge(&over));
        }
        chain.pop();
        Some(merged?.merge(&self.unify_steps(document, true)))
    }

    fn parent(&mut self, reference: &Node, chain: &[PathBuf]) -> Option<Node> {
        let path = self.locate(reference)?;
        self.parents_read += 1;
        let problem = if chain.contains(&path) {
            let shown = chain
                .iter()
                .chain([&path])
                .map(|p| self.loader.shown(p).display().to_string());
            format!(
                "circular `extends`: {}",
                shown.collect::<Vec<_>>().join(" → ")
            )
        } else if chain.len() >= DEEPEST {
            format!("`extends` is past the limit of {DEEPEST} levels")
        } else if self.parents_read > MOST_PARENTS {
            format!("`extends` is past the limit of {MOST_PARENTS} files")
        } else {
            return self.loader.read_yaml(&path, Some(reference.at));
        };
        self.loader.error(reference.at, problem);
        None
    }

    fn unify_steps(&mut self, document: &Node, joins: bool) -> Node {
        let rest = document.retain(|key| !["checks", "tests", "extends", "include"].contains(&key));
        match (document.get("steps"), document.get("checks")) {
            (None, Some(checks)) => rest.with("steps", checks.clone()),
            (Some(steps), Some(checks)) if joins => {
                rest.with("steps", steps.join(checks, |_, check| Some(check.clone())))
            }
            (Some(_), Some(checks)) => {
                self.loader
                    .warn(
                        Lint::IgnoredKey,
                        checks.at,
                        "`checks` is not used, because the file has `steps` too",
                    )
                    .help("move these under `steps`");
                rest
            }
            (_, None) => rest,
        }
    }

    fn merge(&mut self, base: &Node, over: &Node, defaults_on: bool) -> Node {
        let visor = self.profile.rules().drops_config_keys;
        let merged = base.join(over, |old, new| {
            let value = match &*new.key {
                "imports" => {
                    let both = old
                        .value
                        .one_or_many()
                        .iter()
                        .chain(new.value.one_or_many());
                    Node::list(new.value.at, both.cloned().collect())
                }
                "env" | "tools" | "output" => old.value.merge(&new.value),
                "steps" => old.value.clone(),
                key if REPLACED.contains(&key) => new.value.clone(),
                _ if visor => old.value.clone(),
                key => {
                    self.differs_from_visor |= !["name", "description"].contains(&key);
                    old.value.merge(&new.value)
                }
            };
            Some(Entry {
                value,
                ..new.clone()
            })
        });
        let Some(steps) = over.get("steps") else {
            return merged;
        };
        let none = Node::map(steps.at, Vec::new());
        let inherited = base.get("steps").unwrap_or(&none);
        let own = steps.entries().iter().map(|entry| {
            let value = match inherited.get(&entry.key) {
                Some(old) => {
                    let dropped = |key: &Entry| !REPLACED_IN_STEP.contains(&&*key.key);
                    self.differs_from_visor |= entry.value.entries().iter().any(dropped);
                    merge_step(old, &entry.value, visor)
                }
                None if defaults_on && entry.value.is_map() && entry.value.get("on").is_none() => {
                    let manual = Node::string(entry.key_at, "manual");
                    entry
                        .value
                        .with("on", Node::list(entry.key_at, vec![manual]))
                }
                None => entry.value.clone(),
            };
            Entry {
                value: self.append_prompt(value),
                ..entry.clone()
            }
        });
        let own = Node::map(steps.at, own.collect());
        merged.with("steps", inherited.join(&own, |_, step| Some(step.clone())))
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

fn parents(document: &Node) -> &[Node] {
    document.items_of(if document.get("extends").is_some() {
        "extends"
    } else {
        "include"
    })
}

fn merge_step(old: &Node, new: &Node, visor: bool) -> Node {
    let new = new.retain(|key| !visor || REPLACED_IN_STEP.contains(&key));
    old.join(&new, |old, new| match &*new.key {
        "env" | "ai" | "template" => Some(Entry {
            value: old.value.merge(&new.value),
            ..new.clone()
        }),
        _ => Some(new.clone()),
    })
}
