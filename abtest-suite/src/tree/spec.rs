//! A spec as a whole: its tree, what its tests share, and the tests.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::answer::scratch_path;
use super::fixtures::Fixtures;
use super::initial::InitialState;
use super::keys::{DOCUMENT, SCENARIO};
use super::known_keys::{DoubtfulKey, KnownKeys};
use super::nodes::{StepKind, Tree};
use super::reader::{self, InlineFiles};
use super::scenario::{Case, CaseReader};
use super::targets::Targets;
use crate::case::{self, Parts};
use crate::loader::Loader;
use crate::path::ValuePath;
use crate::yaml::{Entry, Node};
use crate::{Lint, Schedule, Value, table};

/// What the tests of a spec share.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Suite {
    /// As the spec names it.
    pub tree_name: String,
    pub tree: Tree,
    pub shape: SpecShape,
    /// `$LOCAL` before the first step.
    pub local: Value,
    pub global: Value,
    /// The places in `global` that tell how to fetch a value, in place of holding it.
    pub directives: Vec<ValuePath>,
    pub doubtful_keys: Vec<DoubtfulKey>,
    /// Facts for the agent.
    pub environment: Value,
    pub fixtures: Fixtures,
    /// What the scratch folder starts with.
    pub files: Vec<SeedFile>,
    /// The spec's `feature` and `description`.
    pub prose: Vec<String>,
}

/// The two ways to write a spec.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum SpecShape {
    Scenarios,
    /// One list of `steps`, in which a scripted result wins over the state.
    Script,
}

/// An entry of a spec's `files`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct SeedFile {
    pub path: PathBuf,
    pub text: String,
    /// Whether the tree is read from it, so that it is no part of what an agent works on.
    pub is_tree: bool,
}

pub(crate) fn read(loader: &mut Loader<'_>, document: &Node) -> Option<Parts<Suite, Case>> {
    DOCUMENT.check(loader, document);
    let shape = read_shape(loader, document);
    let fixtures = Fixtures::read(document);
    let mut files = inline_files(loader, document);
    let name = document.get("tree");
    let Some(loaded) = name.and_then(|name| reader::read(loader, name, &mut files)) else {
        // The tests may have faults of their own.
        let reader = CaseReader {
            targets: None,
            known_keys: None,
            fixtures: &fixtures,
        };
        read_cases(loader, document, shape, &reader);
        return None;
    };
    let tree = loaded.tree;

    let mut state = InitialState::of_tree(&loaded.state);
    let mut keys_of_tree = state.known_keys();
    keys_of_tree.learn_from(&tree, StepKind::Instruct);
    keys_of_tree.learn_from(&tree, StepKind::Evaluate);
    state.overlay(loader, document, &keys_of_tree);

    let reader = CaseReader {
        targets: Some(Targets::new(&tree)),
        known_keys: Some(&keys_of_tree),
        fixtures: &fixtures,
    };
    let cases = read_cases(loader, document, shape, &reader);
    let background = document.get("background");
    let suite = Suite {
        tree_name: document.string_of("tree")?,
        shape,
        doubtful_keys: keys_with_a_source(&state, &tree, &cases).doubts(&tree),
        tree,
        local: state.local,
        global: state.global,
        directives: state.directives,
        environment: background.map(|node| node.value_of("environment")).into(),
        fixtures,
        files: seed_files(files),
        prose: ["feature", "description"]
            .iter()
            .filter_map(|key| document.string_of(key))
            .collect(),
    };
    Some(Parts {
        shared: suite,
        schedule: Schedule::Parallel,
        exclusive: false,
        cases,
    })
}

/// Reports the keys that belong to another shape.
fn read_shape(loader: &mut Loader<'_>, document: &Node) -> SpecShape {
    let is_script = document.entry("steps").is_some();
    let mut keys = vec!["scenario", "scenarios", "steps"];
    if !is_script {
        keys.push("final");
    }
    let given: Vec<&Entry> = keys.iter().filter_map(|key| document.entry(key)).collect();
    if let [first, stray, ..] = given[..] {
        let text = format!("`{}` cannot stand beside `{}`", stray.key, first.key);
        loader.error(stray.key_at, text);
    }
    if is_script {
        return SpecShape::Script;
    }
    if let [only] = given[..]
        && only.value.one_or_many().is_empty()
    {
        loader.error(only.key_at, "the spec has no scenarios");
    }
    if let Some(skip) = document.entry("skip") {
        loader
            .warn(Lint::IgnoredKey, skip.key_at, "`skip` does nothing here")
            .help("put it on a scenario");
    }
    SpecShape::Scenarios
}

fn read_cases(
    loader: &mut Loader<'_>,
    document: &Node,
    shape: SpecShape,
    reader: &CaseReader<'_>,
) -> Vec<case::Case<Case>> {
    if shape == SpecShape::Script {
        return vec![reader.script(loader, document)];
    }
    let scenarios = document
        .items_of("scenario")
        .iter()
        .chain(document.items_of("scenarios"));
    let mut cases = Vec::new();
    for scenario in scenarios.filter(|node| node.is_map()) {
        for row in table::rows(loader, scenario, &SCENARIO, &[]) {
            cases.push(reader.scenario(loader, &row));
        }
    }
    cases
}

/// The keys that something may give a value: a declaration, an instruction or a script.
fn keys_with_a_source(state: &InitialState, tree: &Tree, cases: &[case::Case<Case>]) -> KnownKeys {
    let mut keys = state.known_keys();
    keys.learn_from(tree, StepKind::Instruct);
    for (_, key) in cases.iter().flat_map(|case| case.body.written_keys()) {
        keys.learn_written(key);
    }
    keys
}

fn inline_files(loader: &mut Loader<'_>, document: &Node) -> InlineFiles {
    let mut files = InlineFiles::default();
    for entry in document.entries_of("files") {
        if let Some(path) = scratch_path(loader, &entry.key, entry.key_at) {
            files.texts.insert(path, entry.value.clone());
        }
    }
    files
}

fn seed_files(files: InlineFiles) -> Vec<SeedFile> {
    let seed = |(path, node): (PathBuf, Node)| SeedFile {
        is_tree: files.read_as_trees.contains(&path),
        text: node.text().unwrap_or_default().to_owned(),
        path,
    };
    files.texts.into_iter().map(seed).collect()
}
