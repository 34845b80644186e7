//! One answer to a request of the tree: scripted in the spec, recorded, or fresh from an agent.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::{Tree, keys};
use crate::loader::{LoadOptions, Loader};
use crate::path::ValuePath;
use crate::yaml::Node;
use crate::{Span, Value, source, suggest};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Answer {
    /// A node's name, or a step's own text.
    pub target: String,
    pub at: Span,
    pub reply: Reply,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Reply {
    Guard(bool),
    Work {
        /// The fixtures that it uses, by name or through `from`.
        side_effects: Vec<String>,
        write: Vec<(String, Value)>,
        files: Vec<(PathBuf, String)>,
        observe: Value,
        submit: Submit,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Submit {
    Success,
    Failure,
    Running,
}

/// Whether an entry of `when` is meant as an answer. A misspelt one must not pass for prose.
pub(super) fn is_answer(node: &Node) -> bool {
    let known = || {
        keys::INSTRUCT
            .keys()
            .chain(keys::EVALUATE.keys())
            .map(|key| key.name)
    };
    let is_near = |key: &str| suggest::closest(key, ["instruct", "evaluate"]).is_some();
    node.entries().iter().any(|entry| {
        is_near(&entry.key) || (node.entries().len() > 1 && known().any(|key| key == &*entry.key))
    })
}

/// The value at a path that starts with `fixtures.`.
pub(super) fn fixture(
    loader: &mut Loader<'_>,
    fixtures: &Value,
    text: &str,
    at: Span,
) -> Option<Value> {
    let path = text
        .trim()
        .parse::<ValuePath>()
        .map_err(|error| loader.error(at, format!("invalid path `{text}`: {error}")))
        .ok()?;
    let found = path.find(fixtures).map_err(|missing| {
        let help = suggest::help(
            &missing.key,
            missing.parent.entries().map(|(key, _)| &**key),
        );
        loader
            .error(
                at,
                format!("unknown fixture key `{}` in `{path}`", missing.key),
            )
            .help(help);
    });
    found.ok()
}

impl Answer {
    /// Checks an answer that comes at run time. An error has all of its faults.
    pub fn from_value(value: &Value, fixtures: &Value) -> Result<Self, String> {
        let options = LoadOptions::default();
        let mut loader = Loader::new(&options);
        let answer = Self::read(&mut loader, &Node::from_value(value), None, fixtures)
            .filter(|_| !loader.has_errors());
        answer.ok_or_else(|| {
            loader
                .finish()
                .1
                .into_iter()
                .map(|fault| fault.message)
                .collect::<Vec<_>>()
                .join("; ")
        })
    }

    pub(super) fn read(
        loader: &mut Loader<'_>,
        node: &Node,
        tree: Option<&Tree>,
        fixtures: &Value,
    ) -> Option<Self> {
        // The script shape spells `instruct: Name` as `type: instruct, name: Name`.
        let node = match node.text_of("type").zip(node.get("name")) {
            Some((kind @ ("instruct" | "evaluate"), name)) => node
                .retain(|key| !["type", "name"].contains(&key))
                .with(kind, name.clone()),
            Some(_) => return None,
            None => node.clone(),
        };
        let is_guard = node.entry("evaluate").is_some()
            || (node.entry("instruct").is_none() && node.entry("result").is_some());
        if is_guard {
            &keys::EVALUATE
        } else {
            &keys::INSTRUCT
        }
        .check(loader, &node);
        let target = node.get(if is_guard { "evaluate" } else { "instruct" })?;
        if let Some(tree) = tree {
            check_target(loader, tree, target, is_guard);
        }
        let reply = match node.bool_of("result") {
            Some(result) => Reply::Guard(result),
            None if is_guard => {
                loader.error(
                    target.at,
                    "an `evaluate` entry needs `result: true` or `result: false`",
                );
                return None;
            }
            None => work(loader, &node, fixtures),
        };
        Some(Self {
            target: target.text()?.to_owned(),
            at: target.at,
            reply,
        })
    }
}

fn check_target(loader: &mut Loader<'_>, tree: &Tree, target: &Node, is_guard: bool) {
    let text = target.text().unwrap_or_default();
    let fits = |step: &super::Step| step.guard.is_some() == is_guard;
    if tree
        .named(text)
        .any(|id| tree.nodes[id].steps().iter().any(fits))
        || tree
            .nodes
            .iter()
            .flat_map(|node| node.steps())
            .any(|step| fits(step) && step.reads(text))
    {
        return;
    }
    if tree.named(text).next().is_some() {
        loader.error(
            target.at,
            format!(
                "the node `{text}` has no `{}` step",
                if is_guard { "evaluate" } else { "instruct" }
            ),
        );
    } else {
        loader
            .error(target.at, format!("unknown node `{text}`"))
            .help(suggest::help(text, tree.names()));
    }
}

fn work(loader: &mut Loader<'_>, node: &Node, fixtures: &Value) -> Reply {
    let mut side_effects = node.strings_of("side_effect");
    let known = fixtures.get("fixtures").get("side_effects");
    // With a fixture missing the step fails, and so writes nothing.
    let is_served = side_effects
        .iter()
        .all(|key| !known.get(key).is_undefined());
    let entries = node.entries_of("write").iter().filter(|_| is_served);
    let write = entries
        .map(|entry| {
            (
                entry.key.trim_start_matches("$LOCAL.").to_owned(),
                copied(loader, &entry.value, fixtures, &mut side_effects),
            )
        })
        .collect();
    let observe = node
        .get("observe")
        .filter(|_| is_served)
        .map(|seen| copied(loader, seen, fixtures, &mut side_effects));
    let mut files = Vec::new();
    for entry in node.entries_of("files") {
        match source::confined(&entry.key) {
            Some(path) => files.push((path, entry.value.text().unwrap_or_default().to_owned())),
            None => {
                _ = loader.error(
                    entry.key_at,
                    format!("`{}` is outside the scratch folder", entry.key),
                )
            }
        }
    }
    let submit = match node.text_of("submit") {
        Some("failure") => Submit::Failure,
        Some("running") => Submit::Running,
        _ => Submit::Success,
    };
    Reply::Work {
        side_effects,
        write,
        files,
        observe: observe.unwrap_or_default(),
        submit,
    }
}

/// The value of `node`, with each `{from: fixtures.…}` replaced.
fn copied(loader: &mut Loader<'_>, node: &Node, fixtures: &Value, used: &mut Vec<String>) -> Value {
    let is_path =
        |text: &str| suggest::closest(text.split('.').next().unwrap_or(""), ["fixtures"]).is_some();
    match node
        .get("from")
        .filter(|from| node.entries().len() == 1 && from.text().is_some_and(is_path))
    {
        Some(from) => {
            let text = from.text().unwrap_or_default();
            used.extend(
                text.parse::<ValuePath>()
                    .ok()
                    .and_then(|path| path.keys().get(2).cloned()),
            );
            fixture(loader, fixtures, text, from.at).unwrap_or_default()
        }
        None if node.is_list() => node
            .items()
            .iter()
            .map(|item| copied(loader, item, fixtures, used))
            .collect(),
        None if node.is_map() => {
            let entries = node.entries().iter().map(|entry| {
                (
                    entry.key.clone(),
                    copied(loader, &entry.value, fixtures, used),
                )
            });
            entries.collect::<crate::Map>().into()
        }
        None => node.to_value(),
    }
}
