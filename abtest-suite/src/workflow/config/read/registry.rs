//! Finds the workflows that a config imports or calls, and gives each its id.

use super::ConfigReader;
use crate::workflow::WorkflowId;
use crate::yaml::{Entry, Node};
use crate::{Lint, Span, suggest};

/// Why a step's workflow cannot be had.
struct Missing {
    text: String,
    at: Span,
    help: String,
}

impl ConfigReader<'_, '_> {
    /// Registers the workflows in the config's `imports`, and in theirs.
    pub(super) fn import_all(&mut self, config: &Node) {
        for reference in config.items_of("imports") {
            if let Some(file) = self.read_import(config, reference) {
                for document in file.one_or_many() {
                    self.register(document);
                }
            }
        }
    }

    /// `None` also for a file that has been imported before.
    fn read_import(&mut self, config: &Node, reference: &Node) -> Option<Node> {
        let mut path = self.locate(reference)?;
        // Visor takes an inherited import from the root file.
        let from_root = self.loader.beside(config.at, reference.text()?);
        if !path.exists() && from_root.exists() {
            path = from_root;
        }
        if self.imported.contains(&path) {
            return None;
        }
        self.imported.push(path.clone());
        self.loader.read_yaml(&path, Some(reference.at))
    }

    /// Of two workflows with one `id`, the first stays.
    fn register(&mut self, document: &Node) {
        let Some(config) = self.flatten_import(document, &mut Vec::new()) else {
            return;
        };
        if let Some(id) = config.string_of("id") {
            self.registry.entry(id).or_insert_with(|| config.clone());
        } else {
            self.loader
                .error(document.at, "an imported workflow needs an `id`");
        }
        self.import_all(&config);
    }

    /// The id that the config will have once it is read, with `overrides` laid over its steps.
    pub(super) fn enqueue(&mut self, config: &Node, overrides: Option<&Node>) -> WorkflowId {
        let key = (config.at, overrides.map(|node| node.at));
        if let Some(&id) = self.ids.get(&key) {
            return id;
        }
        let config = match (config.get("steps"), overrides) {
            (Some(steps), Some(overrides)) => {
                config.with("steps", self.overridden(steps, overrides))
            }
            _ => config.clone(),
        };
        let id = self.queue.len();
        self.ids.insert(key, id);
        self.queue.push(config);
        id
    }

    fn overridden(&mut self, steps: &Node, overrides: &Node) -> Node {
        for entry in overrides.entries() {
            if steps.entry(&entry.key).is_none() {
                let names = steps.entries().iter().map(|step| &*step.key);
                let help = suggest::help(&entry.key, names);
                let text = format!("unknown step `{}`", entry.key);
                self.loader
                    .warn(Lint::UnknownName, entry.key_at, text)
                    .help(help);
            }
        }
        let known = overrides.retain(|name| steps.entry(name).is_some());
        steps.join(&known, |step, over| {
            Some(Entry {
                value: step.value.overlaid(&over.value),
                ..step.clone()
            })
        })
    }

    /// The workflow that a step calls. A missing one fails only the cases that reach the step.
    pub(super) fn callee(&mut self, step: &Node) -> Result<WorkflowId, String> {
        let found = match step.get("config") {
            Some(file) => self.callee_in_file(file),
            None => self.callee_by_id(step),
        };
        match found {
            Ok(config) => Ok(self.enqueue(&config, step.get("overrides"))),
            Err(Missing { text, at, help }) => {
                self.loader.warn(Lint::UnknownName, at, &text).help(help);
                Err(text)
            }
        }
    }

    fn callee_in_file(&mut self, file: &Node) -> Result<Node, Missing> {
        let name = file.text().unwrap_or_default();
        let config = self.find_file(name, file.at).and_then(|path| {
            let document = self.loader.read_yaml(&path, Some(file.at))?;
            self.flatten_import(&document, &mut Vec::new())
        });
        let config = config.ok_or_else(|| Missing {
            text: format!("workflow file `{name}` not found"),
            at: file.at,
            help: "the path is taken from the project root".to_owned(),
        })?;
        self.import_all(&config);
        Ok(config)
    }

    fn callee_by_id(&self, step: &Node) -> Result<Node, Missing> {
        let id = step.text_of("workflow").unwrap_or_default();
        self.registry.get(id).cloned().ok_or_else(|| Missing {
            text: format!("workflow `{id}` not found"),
            at: step.get("workflow").unwrap_or(step).at,
            help: suggest::help(id, self.registry.keys().map(String::as_str)),
        })
    }
}
