//! The assertions of a tree spec.

mod expectation;
mod quotes;

pub use expectation::{Expectation, Predicate};
use expectation::{ExpectationReader, Literals};
use serde::{Deserialize, Serialize};

use super::fixtures::Fixtures;
use super::nodes::NodeId;
use super::state::Scope;
use super::targets::Targets;
use crate::loader::Loader;
use crate::path::ValuePath;
use crate::yaml::{Entry, Node};
use crate::{Lint, Span};

/// One thing that `then` says of the end of a run.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Assertion {
    /// Such as `local.draft`.
    pub name: String,
    pub at: Span,
    pub target: Target,
    pub expectation: Expectation,
}

/// What an assertion looks at.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Target {
    Status,
    /// A key of `$LOCAL`, which may have dots.
    Local(String),
    RetryCount(NodeId),
    File {
        /// A path, a glob, or a key of the state that holds a path.
        key: String,
        aspect: FileAspect,
    },
    /// The actions visited.
    Path,
    Snapshot,
    /// Something that a step observed, or a field of a fixture that was served.
    SideEffect(ValuePath),
}

/// What is asked of a file.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum FileAspect {
    Exists,
    FrontMatter(ValuePath),
    Text,
    Bytes,
    Path,
    Modified,
    /// A check that abtest does not have. It loads, and fails.
    Unknown(String),
}

impl FileAspect {
    /// The keys that a spec asks for them by.
    pub const KEYS: [&str; 6] = [
        "exists",
        "frontmatter",
        "contains",
        "bytes",
        "path",
        "modified_during_run",
    ];
}

impl Target {
    /// The keys of `then` that are not the names of side effects.
    pub const KEYS: [&str; 6] = ["status", "local", "runtime", "files", "path", "snapshot"];
}

pub(super) fn read(
    loader: &mut Loader<'_>,
    then: &Entry,
    targets: Option<&Targets<'_>>,
    fixtures: &Fixtures,
) -> Vec<Assertion> {
    let mut reader = ThenReader {
        loader,
        targets,
        fixtures,
        assertions: Vec::new(),
    };
    for entry in then.value.entries() {
        let keys: Vec<&str> = entry.key.splitn(2, '.').collect();
        reader.entry(&keys, &entry.value);
    }
    let assertions = reader.assertions;
    if assertions.is_empty() && !loader.has_errors() {
        loader
            .error(then.key_at, format!("`{}` checks nothing", then.key))
            .help("add `status: done`, at least");
    }
    assertions
}

/// Goes down the maps of `then`, and makes an assertion of each end.
struct ThenReader<'r, 'o> {
    loader: &'r mut Loader<'o>,
    targets: Option<&'r Targets<'r>>,
    fixtures: &'r Fixtures,
    assertions: Vec<Assertion>,
}

impl ThenReader<'_, '_> {
    /// Reads `node`, which stands under `keys`.
    fn entry(&mut self, keys: &[&str], node: &Node) {
        match *keys {
            ["status"] => self.add(keys, Target::Status, node),
            ["path"] => self.add(keys, Target::Path, node),
            ["snapshot"] if node.as_bool() == Some(false) => {}
            ["snapshot"] => self.add(keys, Target::Snapshot, node),
            ["local", key] => {
                self.add(keys, Target::Local(Scope::Local.bare(key).to_owned()), node)
            }
            ["runtime", "retry_count", name] => self.retry_count(keys, name, node),
            ["runtime", key] if key.starts_with("retry_count.") => {
                let name = key.trim_start_matches("retry_count.");
                self.entry(&["runtime", "retry_count", name], node);
            }
            ["runtime", key] | ["files", _, key] if key.starts_with("x-") => {}
            ["files", _, "contains"] if !node.items().is_empty() => {
                for item in node.items() {
                    self.entry(keys, item);
                }
            }
            _ if !node.entries().is_empty() => {
                for entry in node.entries() {
                    self.entry(&[keys, &[&entry.key]].concat(), &entry.value);
                }
            }
            ["local" | "runtime" | "files"] | ["runtime", "retry_count"] => {
                let text = format!("`{}` is empty, so it checks nothing", keys.join("."));
                self.loader.warn(Lint::CannotFail, node.at, text);
            }
            ["files", _] | ["files", _, "frontmatter"] => {
                self.loader.error(node.at, "this entry checks nothing");
            }
            ["files", key, ref checks @ ..] => {
                let target = Target::File {
                    key: key.to_owned(),
                    aspect: file_aspect(checks),
                };
                self.add(keys, target, node);
            }
            _ => self.add(
                keys,
                Target::SideEffect(split_at_dots(keys).collect()),
                node,
            ),
        }
    }

    fn retry_count(&mut self, keys: &[&str], name: &str, node: &Node) {
        let Some(targets) = self.targets else { return };
        let Some(id) = targets.retrying(self.loader, name, node.at) else {
            return;
        };
        if targets.tree.nodes[id].retries == 0 && node.as_u64() == Some(0) {
            let text = format!(
                "`{}` has no `retries`, so its count is always 0",
                targets.tree.nodes[id].name
            );
            self.loader
                .warn(Lint::CannotFail, node.at, text)
                .help("name the node that has `retries`");
        }
        self.add(keys, Target::RetryCount(id), node);
    }

    fn add(&mut self, keys: &[&str], target: Target, node: &Node) {
        let name = keys.join(".");
        let literals = match &target {
            Target::File {
                aspect: FileAspect::Text,
                ..
            } => Literals::Contained,
            Target::File {
                aspect: FileAspect::Bytes,
                ..
            } => Literals::Size,
            Target::File {
                aspect: FileAspect::Exists | FileAspect::Modified,
                ..
            } => Literals::Flag,
            _ => Literals::Equal,
        };
        let mut reader = ExpectationReader {
            loader: self.loader,
            fixtures: self.fixtures,
            name: &name,
            literals,
        };
        if let Some(expectation) = reader.read(node) {
            self.assertions.push(Assertion {
                name,
                at: node.at,
                target,
                expectation,
            });
        }
    }
}

fn file_aspect(checks: &[&str]) -> FileAspect {
    let mut keys = split_at_dots(checks);
    let first = keys.next().unwrap_or_default();
    match *checks {
        ["exists"] => FileAspect::Exists,
        ["contains"] => FileAspect::Text,
        ["bytes"] => FileAspect::Bytes,
        ["path"] => FileAspect::Path,
        ["modified_during_run"] => FileAspect::Modified,
        _ if first == "frontmatter" => FileAspect::FrontMatter(keys.collect()),
        _ => FileAspect::Unknown(checks.join(".")),
    }
}

fn split_at_dots(keys: &[&str]) -> impl Iterator<Item = String> {
    keys.iter()
        .flat_map(|key| key.split('.'))
        .map(str::to_owned)
}
