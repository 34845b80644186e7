//! Reads the suite's own workflow, and those that it imports or calls.

use std::path::PathBuf;

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::step::Names;
use super::{Input, Output, OutputValue, Workflow, WorkflowId, graph};
use crate::Lint;
use crate::loader::Loader;
use crate::workflow::{Form, Parser, Profile};
use crate::yaml::{Entry, Node};
use crate::{Span, Spanned, suggest};

const DEFAULT_LOOPS: u64 = 10;
const DEFAULT_DEPTH: u64 = 3;
/// Deeper nesting would put the stack at risk.
const DEEPEST: u64 = 32;

/// All that Visor keeps of a workflow file that it loads as the root.
const KEPT_BY_VISOR: &[&str] = &[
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

pub(super) struct Reader<'l, 'o> {
    pub loader: &'l mut Loader<'o>,
    pub profile: Profile,
    pub parser: Parser,
    pub parents_read: usize,
    pub differs_from_visor: bool,
    /// The pieces of each prompt that has an `appendPrompt`, by the place of that.
    pub appended_prompts: FxHashMap<Span, Vec<Spanned<String>>>,
    imported: Vec<PathBuf>,
    registry: IndexMap<String, Node>,
    /// The configs to read, in the order of their ids. Reading one may add more.
    queue: Vec<Node>,
    /// By the place of the config, and of the `overrides` that were laid over it.
    ids: FxHashMap<(Span, Option<Span>), WorkflowId>,
}

/// The suite's own workflow, then every other. `None` if a file of its config is missing.
pub(in crate::workflow) fn read(
    loader: &mut Loader<'_>,
    document: &Node,
    profile: Profile,
) -> Option<Vec<Workflow>> {
    let mut reader = Reader {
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
    let mut root = reader.flatten(document, &mut Vec::new())?;
    match root.string_of("id") {
        Some(id) => {
            reader.differs_from_visor |= ["routing", "env", "fail_if", "memory"]
                .iter()
                .any(|key| root.get(key).is_some());
            if profile.rules().drops_config_keys {
                root = root.retain(|key| KEPT_BY_VISOR.contains(&key));
            }
            reader.registry.insert(id, root.clone());
        }
        None if root.get("version").is_none() => {
            let missing = "missing required key `version` in the config";
            reader
                .loader
                .error(document.at, missing)
                .help("add `version: \"1.0\"`");
        }
        None => {}
    }
    reader.enqueue(&root, None);
    reader.import(&root);
    // Those that no step calls are checked too.
    for config in reader.registry.clone().values() {
        reader.enqueue(config, None);
    }
    let mut workflows = Vec::new();
    while let Some(config) = reader.queue.get(workflows.len()).cloned() {
        workflows.push(reader.workflow(&config, workflows.is_empty()));
    }
    Some(workflows)
}

impl Reader<'_, '_> {
    fn import(&mut self, config: &Node) {
        for reference in config.items_of("imports") {
            let Some(mut path) = self.locate(reference) else {
                continue;
            };
            // Visor takes an inherited import from the root file.
            let from_root = self
                .loader
                .beside(config.at, reference.text().unwrap_or_default());
            if !path.exists() && from_root.exists() {
                path = from_root;
            }
            if self.imported.contains(&path) {
                continue;
            }
            self.imported.push(path.clone());
            let Some(file) = self.loader.read_yaml(&path, Some(reference.at)) else {
                continue;
            };
            for document in file.one_or_many() {
                let Some(config) = self.flatten_import(document, &mut Vec::new()) else {
                    continue;
                };
                match config.string_of("id") {
                    Some(id) => _ = self.registry.entry(id).or_insert_with(|| config.clone()),
                    None => {
                        _ = self
                            .loader
                            .error(document.at, "an imported workflow needs an `id`")
                    }
                }
                self.import(&config);
            }
        }
    }

    fn enqueue(&mut self, config: &Node, overrides: Option<&Node>) -> WorkflowId {
        let key = (config.at, overrides.map(|node| node.at));
        if let Some(&id) = self.ids.get(&key) {
            return id;
        }
        let mut config = config.clone();
        if let Some((steps, overrides)) = config.get("steps").zip(overrides) {
            for entry in overrides
                .entries()
                .iter()
                .filter(|e| steps.entry(&e.key).is_none())
            {
                let help = suggest::help(&entry.key, steps.entries().iter().map(|e| &*e.key));
                self.loader
                    .warn(
                        Lint::UnknownName,
                        entry.key_at,
                        format!("unknown step `{}`", entry.key),
                    )
                    .help(help);
            }
            let known = overrides.retain(|name| steps.entry(name).is_some());
            let steps = steps.join(&known, |step, over| {
                let value = step.value.join(&over.value, |_, key| Some(key.clone()));
                Some(Entry {
                    value,
                    ..step.clone()
                })
            });
            config = config.with("steps", steps);
        }
        self.ids.insert(key, self.queue.len());
        self.queue.push(config);
        self.queue.len() - 1
    }

    /// The workflow that a step calls. A missing one fails only the cases that reach the step.
    pub fn callee(&mut self, step: &Node) -> Result<WorkflowId, String> {
        let (config, problem, at, help) = if let Some(file) = step.get("config") {
            let name = file.text().unwrap_or_default();
            let places = [
                self.loader.options.root.join(name),
                self.loader.beside(file.at, name),
            ];
            let config = places.iter().find(|path| path.is_file()).and_then(|path| {
                let document = self.loader.read_yaml(path, Some(file.at))?;
                self.flatten_import(&document, &mut Vec::new())
            });
            config.iter().for_each(|config| self.import(config));
            let help = "the path is taken from the project root".to_owned();
            (
                config,
                format!("workflow file `{name}` not found"),
                file.at,
                help,
            )
        } else {
            let name = step.text_of("workflow").unwrap_or_default();
            let help = suggest::help(name, self.registry.keys().map(String::as_str));
            let at = step.get("workflow").map_or(step.at, |node| node.at);
            (
                self.registry.get(name).cloned(),
                format!("workflow `{name}` not found"),
                at,
                help,
            )
        };
        match config {
            Some(config) => Ok(self.enqueue(&config, step.get("overrides"))),
            None => {
                self.loader.warn(Lint::UnknownName, at, &problem).help(help);
                Err(problem)
            }
        }
    }

    fn workflow(&mut self, config: &Node, is_root: bool) -> Workflow {
        let entries = config.entries_of("steps");
        if entries.is_empty() {
            let help = "add `steps`, or name a config that has them in `extends`";
            self.loader
                .error(config.at, "the workflow has no steps")
                .help(help);
        }
        if config.get("id").is_some() && config.get("name").is_none() {
            self.loader.error(
                config.at,
                "missing required key `name` in a workflow with an `id`",
            );
        }
        let names: Names<'_> = entries.iter().map(|entry| &*entry.key).collect();
        let steps: Vec<_> = entries
            .iter()
            .map(|entry| self.step(entry, config, &names, is_root))
            .collect();
        let nested = |outer: &str, key: &str| config.get(outer).and_then(|node| node.get(key));
        let number =
            |outer, key, default| nested(outer, key).and_then(Node::as_u64).unwrap_or(default);
        let enabled = |key| {
            nested("output", key)
                .and_then(|n| n.bool_of("enabled"))
                .unwrap_or(true)
        };
        let namespace = nested("memory", "namespace")
            .and_then(Node::text)
            .unwrap_or("default");
        let mut workflow = Workflow {
            id: config.string_of("id"),
            at: config.at,
            order: Vec::new(),
            by_name: Vec::new(),
            steps,
            inputs: config.items_of("inputs").iter().filter_map(input).collect(),
            outputs: config
                .items_of("outputs")
                .iter()
                .filter_map(|n| self.output(n))
                .collect(),
            tools: config
                .entries_of("tools")
                .iter()
                .flat_map(|tool| self.tools(tool))
                .collect(),
            env: crate::workflow::variables(config),
            fail_if: self.conditions_of(config, "fail_if").pop(),
            max_loops: number("routing", "max_loops", DEFAULT_LOOPS),
            max_depth: number("limits", "max_workflow_depth", DEFAULT_DEPTH).min(DEEPEST) as usize,
            memory_namespace: namespace.to_owned(),
            comments: enabled("pr_comment"),
            check_runs: enabled("github_checks"),
            frontends: crate::workflow::frontend_names(config),
            differs_from_visor: self.differs_from_visor,
        };
        workflow.link();
        graph::check_for_cycle(self.loader, &workflow);
        workflow
    }

    fn output(&mut self, node: &Node) -> Option<Output> {
        let script = self
            .snippet_of(node, "value_js", Form::Value)
            .map(OutputValue::Script);
        let value = script.or_else(|| self.template_of(node, "value").map(OutputValue::Template));
        if value.is_none() {
            self.loader
                .error(node.at, "an output needs `value` or `value_js`");
        }
        Some(Output {
            name: node.string_of("name")?,
            value: value?,
        })
    }
}

fn input(node: &Node) -> Option<Input> {
    let default = node.value_of("default");
    Some(Input {
        name: node.string_of("name")?,
        at: node.get("schema").map_or(node.at, |schema| schema.at),
        schema: node.value_of("schema"),
        required: node.bool_of("required") != Some(false) && default.is_undefined(),
        default,
    })
}
