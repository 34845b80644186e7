//! The assertions of a tree spec.

use serde::{Deserialize, Serialize};

use super::{NodeId, Tree, answer};
use crate::loader::Loader;
use crate::path::ValuePath;
use crate::pattern::Pattern;
use crate::yaml::{Entry, Node};
use crate::{Span, Value, suggest};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Assertion {
    /// Such as `local.draft`.
    pub name: String,
    pub at: Span,
    pub target: Target,
    pub predicate: Predicate,
    /// The predicate as it was typed.
    pub expected: String,
    /// Words after the predicate, which nothing can check.
    pub unchecked: Option<String>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Target {
    Status,
    Local(String),
    RetryCount(NodeId),
    File {
        key: String,
        aspect: FileAspect,
    },
    Path,
    Snapshot,
    /// Something that a step observed, or a field of a fixture that was served.
    SideEffect(ValuePath),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum FileAspect {
    Exists,
    FrontMatter(ValuePath),
    Text,
    Bytes,
    Path,
    Modified,
    Unknown(String),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Predicate {
    Equals(Value),
    NonEmpty,
    StartsWith(String),
    Contains(String),
    Matches(Pattern),
}

struct Reader<'r, 'o> {
    loader: &'r mut Loader<'o>,
    tree: Option<&'r Tree>,
    fixtures: &'r Value,
    assertions: Vec<Assertion>,
}

pub(super) fn read(
    loader: &mut Loader<'_>,
    then: &Entry,
    tree: Option<&Tree>,
    fixtures: &Value,
) -> Vec<Assertion> {
    let mut reader = Reader {
        loader,
        tree,
        fixtures,
        assertions: Vec::new(),
    };
    for Entry { key, value, .. } in then.value.entries() {
        reader.walk(&key.splitn(2, '.').collect::<Vec<_>>(), value);
    }
    if reader.assertions.is_empty() && !reader.loader.has_errors() {
        reader
            .loader
            .error(then.key_at, format!("`{}` checks nothing", then.key))
            .help("add `status: done`, at least");
    }
    reader.assertions
}

impl Reader<'_, '_> {
    fn walk(&mut self, keys: &[&str], node: &Node) {
        let path = |keys: &[&str]| {
            keys.iter()
                .flat_map(|key| key.split('.'))
                .map(str::to_owned)
                .collect::<ValuePath>()
        };
        let file = |key: &str, aspect| Target::File {
            key: key.to_owned(),
            aspect,
        };
        let target = match *keys {
            ["status"] => Target::Status,
            ["path"] => Target::Path,
            ["snapshot"] if node.as_bool() == Some(false) => return,
            ["snapshot"] => Target::Snapshot,
            ["local", key] => Target::Local(key.to_owned()),
            ["runtime", key] if key.starts_with("retry_count.") => {
                return self.walk(&["runtime", "retry_count", &key[12..]], node);
            }
            ["runtime", "retry_count", name] => match self.node_named(name, node.at) {
                Some(id) => Target::RetryCount(id),
                None => return,
            },
            ["files", _, "contains"] if !node.items().is_empty() => {
                return node.items().iter().for_each(|item| self.walk(keys, item));
            }
            _ if node.is_map() && !node.entries().is_empty() => {
                return node
                    .entries()
                    .iter()
                    .for_each(|entry| self.walk(&[keys, &[&entry.key]].concat(), &entry.value));
            }
            ["local" | "runtime" | "files"] | ["runtime", "retry_count"] => return,
            ["files", _] | ["files", _, "frontmatter"] => {
                self.loader.error(node.at, "this entry checks nothing");
                return;
            }
            ["files", key, "exists"] => file(key, FileAspect::Exists),
            ["files", key, "contains"] => file(key, FileAspect::Text),
            ["files", key, "bytes"] => file(key, FileAspect::Bytes),
            ["files", key, "path"] => file(key, FileAspect::Path),
            ["files", key, "modified_during_run"] => file(key, FileAspect::Modified),
            ["files", key, check, ..] if path(&[check]).keys()[0] == "frontmatter" => file(
                key,
                FileAspect::FrontMatter(path(&keys[2..]).keys()[1..].iter().cloned().collect()),
            ),
            ["files", key, check, ..] => file(key, FileAspect::Unknown(check.to_owned())),
            _ => Target::SideEffect(path(keys)),
        };
        let Some((mut predicate, unchecked)) = self.predicate(node) else {
            return;
        };
        if let (
            Target::File {
                aspect: FileAspect::Text,
                ..
            },
            Predicate::Equals(text),
        ) = (&target, &predicate)
        {
            predicate = Predicate::Contains(text.text().into_owned());
        }
        if matches!(&predicate, Predicate::StartsWith(text) | Predicate::Contains(text) if text.is_empty())
        {
            self.loader.error(node.at, "this entry checks nothing");
        }
        let expected = node
            .text()
            .map_or_else(|| node.to_value().to_json(), str::to_owned);
        self.assertions.push(Assertion {
            name: keys.join("."),
            at: node.at,
            target,
            predicate,
            expected,
            unchecked,
        });
    }

    /// Of several nodes with one name, the one that has retries.
    fn node_named(&mut self, name: &str, at: Span) -> Option<NodeId> {
        let tree = self.tree?;
        let retrying: Vec<NodeId> = tree
            .named(name)
            .filter(|&id| tree.nodes[id].retries > 0)
            .collect();
        if retrying.len() > 1 {
            self.loader
                .error(at, format!("several nodes are named `{name}`"))
                .help("give its child indexes, such as \"1.0\"");
        }
        let id = retrying
            .first()
            .copied()
            .or(tree.named(name).next())
            .or(tree.at_indexes(name));
        if id.is_none() {
            self.loader
                .error(at, format!("unknown node `{name}`"))
                .help(suggest::help(name, tree.names()));
        }
        id
    }

    fn predicate(&mut self, node: &Node) -> Option<(Predicate, Option<String>)> {
        let text = node
            .text()
            .filter(|_| node.is_string())
            .unwrap_or_default()
            .trim();
        let words = |rest: &str| Some(rest.trim().to_owned()).filter(|rest| !rest.is_empty());
        if let Some(rest) = text
            .strip_prefix("non-empty")
            .filter(|rest| !rest.starts_with(|c: char| c.is_alphanumeric() || "-_".contains(c)))
        {
            return Some((Predicate::NonEmpty, words(rest)));
        }
        if let Some((start, rest)) = text.strip_prefix("starts with ").map(argument) {
            return Some((Predicate::StartsWith(start), words(rest)));
        }
        if let Some((source, rest)) = text.strip_prefix("matches ").map(argument) {
            let pattern = Pattern::new(&source)
                .map_err(|error| self.loader.error(node.at, error.to_string()));
            return Some((Predicate::Matches(pattern.ok()?), words(rest)));
        }
        let value = match text
            .strip_prefix("equals ")
            .filter(|path| path.starts_with("fixtures."))
        {
            Some(path) => answer::fixture(self.loader, self.fixtures, path, node.at)?,
            None => node.to_value(),
        };
        Some((Predicate::Equals(value), None))
    }
}

/// A bare or quoted argument, and the words after a quoted one.
fn argument(text: &str) -> (String, &str) {
    let text = text.trim_start();
    let mut escaped = false;
    let closes = |c: char| {
        let closes = c == '"' && !escaped;
        escaped = c == '\\' && !escaped;
        closes
    };
    let Some(end) = text
        .strip_prefix('"')
        .and_then(|inside| inside.find(closes))
    else {
        return (text.to_owned(), "");
    };
    let (quoted, rest) = text.split_at(end + 2);
    (
        serde_json::from_str(quoted).unwrap_or_else(|_| quoted[1..=end].to_owned()),
        rest,
    )
}
