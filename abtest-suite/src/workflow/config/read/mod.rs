//! Reads the suite's own workflow, and those that it imports or calls.

mod code;
mod extends;
mod idle_keys;
mod kind;
mod merge;
mod nested;
mod openapi;
mod registry;
mod routing;
mod step;
mod step_rules;
mod tools;
mod visor_rules;
mod workflow;

use std::path::PathBuf;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashMap;

use super::{Workflow, WorkflowId};
use crate::loader::Loader;
use crate::workflow::{Parser, Profile};
use crate::yaml::Node;
use crate::{Span, Spanned};

/// All that Visor keeps of a workflow file that it loads as the root.
const KEPT_BY_VISOR: [&str; 9] = [
    "steps",
    "inputs",
    "outputs",
    "tools",
    "id",
    "name",
    "imports",
    "sandboxes",
    "sandbox",
];

/// The keys that Visor drops from such a file, and that change how it runs.
const MISSED_IN_VISOR: [&str; 4] = ["routing", "env", "fail_if", "memory"];

/// A workflow's step names, in the order of their ids.
type StepNames<'a> = IndexSet<&'a str>;

/// Reads the configs of one suite. Each file of this folder adds the methods for one part.
struct ConfigReader<'l, 'o> {
    loader: &'l mut Loader<'o>,
    profile: Profile,
    parser: Parser,
    /// How many files `extends` has led to.
    parents_read: usize,
    /// Whether a key has been kept that Visor's loader would have dropped.
    differs_from_visor: bool,
    /// The pieces of each prompt that has an `appendPrompt`, by the place of that.
    appended_prompts: FxHashMap<Span, Vec<Spanned<String>>>,
    imported: Vec<PathBuf>,
    /// The workflows that a step can call, by their `id`.
    registry: IndexMap<String, Node>,
    /// The configs to read, in the order of their ids. Reading one may add more.
    queue: Vec<Node>,
    /// By the place of the config, and of the `overrides` that were laid over it.
    ids: FxHashMap<(Span, Option<Span>), WorkflowId>,
}

/// The config that a step stands in.
struct Surroundings<'a> {
    config: &'a Node,
    names: StepNames<'a>,
    /// Whether it is the suite's own. Visor checks less in one that is called.
    is_root: bool,
}

/// The suite's own workflow, then every other. `None` if a file of its config is missing.
pub(in crate::workflow) fn read(
    loader: &mut Loader<'_>,
    document: &Node,
    profile: Profile,
) -> Option<Vec<Workflow>> {
    let mut reader = ConfigReader {
        loader,
        profile,
        parser: Parser::default(),
        parents_read: 0,
        differs_from_visor: false,
        appended_prompts: FxHashMap::default(),
        imported: Vec::new(),
        registry: IndexMap::new(),
        queue: Vec::new(),
        ids: FxHashMap::default(),
    };
    let root = reader.root(document)?;
    reader.enqueue(&root, None);
    reader.import_all(&root);
    // Those that no step calls are checked too.
    for config in reader.registry.clone().values() {
        reader.enqueue(config, None);
    }
    let mut workflows = Vec::new();
    while let Some(config) = reader.queue.get(workflows.len()).cloned() {
        let is_root = workflows.is_empty();
        workflows.push(reader.workflow(&config, is_root));
    }
    Some(workflows)
}

impl ConfigReader<'_, '_> {
    /// The suite's own config. One with an `id` can be called, even by itself.
    fn root(&mut self, document: &Node) -> Option<Node> {
        let mut root = self.flatten(document, &mut Vec::new())?;
        if let Some(id) = root.string_of("id") {
            self.differs_from_visor |= MISSED_IN_VISOR.iter().any(|key| root.get(key).is_some());
            if self.profile.rules().drops_config_keys {
                root = root.retain(|key| KEPT_BY_VISOR.contains(&key));
            }
            self.registry.insert(id, root.clone());
        } else if root.get("version").is_none() {
            let text = "missing required key `version` in the config";
            self.loader
                .error(document.at, text)
                .help("add `version: \"1.0\"`");
        }
        Some(root)
    }
}
