//! Tree specs: a behaviour tree, the answers to its requests, and the state that it must end in.

mod answer;
mod guard;
mod keys;
mod locate;
mod nodes;
mod then;

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

pub use answer::{Answer, Reply, Submit};
pub use guard::Guard;
pub use keys::{DOCUMENT, TREE_FILE};
pub use nodes::{NodeId, NodeKind, Step, Tree, TreeNode};
pub use then::{Assertion, FileAspect, Predicate, Target};

use crate::case::{self, CaseHead, Parts};
use crate::loader::Loader;
use crate::yaml::Node;
use crate::{Schedule, Value, object, source};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Suite {
    /// As the spec names it.
    pub tree_name: String,
    pub tree: Tree,
    /// Whether this is the script shape, where a scripted result wins over the state.
    pub is_script: bool,
    pub local: Value,
    pub global: Value,
    pub environment: Value,
    /// `{fixtures: …}`, which is how paths into them start.
    pub fixtures: Value,
    /// What the scratch folder starts with.
    pub files: Vec<(PathBuf, String)>,
    pub prose: Vec<String>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Case {
    pub given: Vec<String>,
    /// The entries of `when` that are prose.
    pub when: Vec<String>,
    pub script: Vec<Answer>,
    pub then: Vec<Assertion>,
}

pub(crate) fn read(loader: &mut Loader<'_>, document: &Node) -> Option<Parts<Suite, Case>> {
    DOCUMENT.check(loader, document);
    let shapes: Vec<_> = ["scenario", "scenarios", "steps"]
        .iter()
        .filter_map(|key| document.entry(key))
        .collect();
    let is_script = shapes.iter().any(|entry| &*entry.key == "steps");
    let stray = shapes
        .get(1)
        .copied()
        .or(document.entry("final").filter(|_| !is_script));
    if let Some((stray, first)) = stray.zip(shapes.first()) {
        loader.error(
            stray.key_at,
            format!("`{}` cannot stand beside `{}`", stray.key, first.key),
        );
    }
    let mut files = Vec::new();
    for entry in document.entries_of("files") {
        match source::confined(&entry.key) {
            Some(path) => files.push((path, entry.value.clone())),
            None => {
                _ = loader.error(
                    entry.key_at,
                    format!("`{}` is outside the scratch folder", entry.key),
                )
            }
        }
    }
    let name = document.get("tree").filter(|name| name.text().is_some());
    let loaded = name.and_then(|name| nodes::read(loader, name, &files));
    let fixtures = object! { "fixtures" => document.value_of("fixtures") };
    let tree = loaded.as_ref().map(|(tree, _)| tree);

    let scenarios = match is_script {
        true => std::slice::from_ref(document),
        false => document.items_of(if document.get("scenario").is_some() {
            "scenario"
        } else {
            "scenarios"
        }),
    };
    if let Some(empty) = shapes.first().filter(|_| scenarios.is_empty()) {
        loader.error(empty.key_at, "the spec has no scenarios");
    }
    let cases = scenarios
        .iter()
        .filter(|node| node.is_map())
        .map(|node| case(loader, node, is_script, tree, &fixtures))
        .collect();

    let (tree, state) = loaded?;
    let background = document.get("background");
    let starts = [
        background.and_then(|node| node.get("initial")),
        background,
        document.get("initial"),
    ];
    let initial = |scope: &str| {
        let mut values = Value::empty_map();
        let layers = starts.iter().flatten().map(|start| start.value_of(scope));
        for layer in [state.get(scope).clone()].into_iter().chain(layers) {
            layer
                .entries()
                .for_each(|(key, value)| values.set(key, value));
        }
        values
    };
    let suite = Suite {
        tree_name: document.string_of("tree")?,
        tree,
        is_script,
        local: initial("local"),
        global: initial("global"),
        environment: background
            .map(|node| node.value_of("environment"))
            .unwrap_or_default(),
        fixtures,
        files: files
            .into_iter()
            .map(|(path, node)| (path, node.text().unwrap_or_default().to_owned()))
            .collect(),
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

fn case(
    loader: &mut Loader<'_>,
    node: &Node,
    is_script: bool,
    tree: Option<&Tree>,
    fixtures: &Value,
) -> case::Case<Case> {
    let mut head = CaseHead::read(loader, node);
    let (mut when, mut script) = (Vec::new(), Vec::new());
    for entry in node.items_of(if is_script { "steps" } else { "when" }) {
        if is_script || answer::is_answer(entry) {
            script.extend(Answer::read(loader, entry, tree, fixtures));
        } else {
            when.push(prose(entry));
        }
    }
    let key = if is_script { "final" } else { "then" };
    let then = match node.entry(key) {
        Some(then) => then::read(loader, then, tree, fixtures),
        None => {
            loader.error(
                node.at,
                format!("missing required key `{key}`, without which nothing is checked"),
            );
            Vec::new()
        }
    };
    if node.get("name").is_none() {
        let stem = loader.file_of(node.at).file_stem().unwrap_or_default();
        head.name = stem.to_string_lossy().into_owned();
    }
    let given = node.items_of("given").iter().map(prose).collect();
    head.with_body(
        loader,
        Vec::new(),
        Case {
            given,
            when,
            script,
            then,
        },
    )
}

/// An unquoted `: ` makes a map of a sentence, so this puts it together again.
fn prose(node: &Node) -> String {
    match node.entries() {
        [entry] if entry.value.text().is_some() => {
            format!("{}: {}", entry.key, prose(&entry.value))
        }
        _ => node
            .text()
            .map_or_else(|| node.to_value().to_json(), |text| text.trim().to_owned()),
    }
}
