//! A behaviour tree, with its `$ref`s expanded.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::locate::Files;
use super::{Guard, keys};
use crate::loader::Loader;
use crate::path::ValuePath;
use crate::yaml::Node;
use crate::{Span, Value, limits};

/// Nodes once every `$ref` is expanded, which can double them at each level.
const MOST_NODES: usize = 200_000;

/// An index into [`Tree::nodes`]. The root is 0.
pub type NodeId = usize;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Tree {
    pub nodes: Vec<TreeNode>,
    /// The ids in the order of their names, so that a name is found without a scan.
    by_name: Vec<NodeId>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct TreeNode {
    pub name: String,
    pub at: Span,
    pub retries: u64,
    pub kind: NodeKind,
    pub children: Vec<NodeId>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum NodeKind {
    Action(Vec<Step>),
    Sequence,
    Selector,
    Parallel,
    /// A `$ref` to a node that holds it, which fails when it is reached.
    Cycle,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Step {
    pub text: String,
    pub at: Span,
    /// `None` for an instruction.
    pub guard: Option<Guard>,
}

impl Tree {
    pub fn named(&self, name: &str) -> impl Iterator<Item = NodeId> {
        let start = self
            .by_name
            .partition_point(|&id| self.nodes[id].name.as_str() < name);
        self.by_name[start..]
            .iter()
            .copied()
            .take_while(move |&id| self.nodes[id].name == name)
    }

    /// The node at child indexes joined by dots. The empty path is the root.
    pub fn at_indexes(&self, path: &str) -> Option<NodeId> {
        let mut indexes = path.split('.').filter(|_| !path.is_empty());
        indexes.try_fold(0, |id: NodeId, index| {
            self.nodes
                .get(id)?
                .children
                .get(index.parse::<usize>().ok()?)
                .copied()
        })
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.nodes.iter().map(|node| node.name.as_str())
    }
}

impl TreeNode {
    pub fn steps(&self) -> &[Step] {
        if let NodeKind::Action(steps) = &self.kind {
            steps
        } else {
            &[]
        }
    }
}

impl Step {
    /// Whether `text` is this step's, however its lines are broken.
    pub fn reads(&self, text: &str) -> bool {
        self.text.split_whitespace().eq(text.split_whitespace())
    }
}

struct Reader<'r, 'o> {
    loader: &'r mut Loader<'o>,
    files: Files<'r>,
    nodes: Vec<TreeNode>,
    /// The nodes that hold the one at hand, and the `$ref`s that led to it.
    open: Vec<Span>,
    gave_up: bool,
}

/// The tree that `name` names, and its file's `state`.
pub(super) fn read(
    loader: &mut Loader<'_>,
    name: &Node,
    inline: &[(PathBuf, Node)],
) -> Option<(Tree, Value)> {
    let files = Files(inline);
    let path = files.tree(loader, name)?;
    let document = files.read(loader, &path, name)?;
    keys::TREE_FILE.check(loader, &document);
    let mut reader = Reader {
        loader,
        files,
        nodes: Vec::new(),
        open: Vec::new(),
        gave_up: false,
    };
    reader.node(document.get("tree")?, &document, &path)?;
    let (nodes, mut by_name) = (&reader.nodes, Vec::from_iter(0..reader.nodes.len()));
    by_name.sort_by_key(|&id| &nodes[id].name);
    (!reader.gave_up).then(|| {
        (
            Tree {
                nodes: reader.nodes,
                by_name,
            },
            document.value_of("state"),
        )
    })
}

impl Reader<'_, '_> {
    fn node(&mut self, node: &Node, document: &Node, path: &Path) -> Option<NodeId> {
        if self.open.len() >= limits::DEPTH * 2 || self.nodes.len() >= MOST_NODES {
            if !std::mem::replace(&mut self.gave_up, true) {
                let limits = format!("{} levels or {MOST_NODES} nodes", limits::DEPTH);
                self.loader
                    .error(node.at, format!("the tree is past the limit of {limits}"));
            }
            return None;
        }
        self.open.push(node.at);
        let id = match node.get("$ref") {
            Some(reference) => self.follow(node, reference, document, path),
            None => Some(self.own(node, document, path)),
        };
        self.open.pop();
        id
    }

    fn add(&mut self, name: String, at: Span, kind: NodeKind) -> NodeId {
        self.nodes.push(TreeNode {
            name,
            at,
            retries: 0,
            kind,
            children: Vec::new(),
        });
        self.nodes.len() - 1
    }

    fn own(&mut self, node: &Node, document: &Node, path: &Path) -> NodeId {
        keys::NODE.check(self.loader, node);
        let (name, word) = (
            node.string_of("name").unwrap_or_default(),
            node.text_of("type").unwrap_or("action"),
        );
        let (kind, needed, refused) = match word {
            "sequence" => (NodeKind::Sequence, "children", "steps"),
            "selector" => (NodeKind::Selector, "children", "steps"),
            "parallel" => (NodeKind::Parallel, "children", "steps"),
            _ => (
                NodeKind::Action(
                    node.items_of("steps")
                        .iter()
                        .filter_map(|step| self.step(step))
                        .collect(),
                ),
                "steps",
                "children",
            ),
        };
        let at = node.get("name").map_or(node.at, |name| name.at);
        if node.items_of(needed).is_empty() || node.entry(refused).is_some() {
            self.loader.error(
                at,
                format!("the {word} `{name}` needs `{needed}`, and cannot have `{refused}`"),
            );
        }
        let id = self.add(name, at, kind);
        self.nodes[id].retries = node.u64_of("retries").unwrap_or(0);
        self.nodes[id].children = node
            .items_of("children")
            .iter()
            .filter_map(|child| self.node(child, document, path))
            .collect();
        id
    }

    fn step(&mut self, node: &Node) -> Option<Step> {
        let (text, guard) = match (node.get("evaluate"), node.get("instruct")) {
            (Some(guard), None) => (guard, Some(Guard::parse(guard.text()?))),
            (None, Some(instruction)) => (instruction, None),
            _ => {
                self.loader
                    .error(node.at, "a step has either `evaluate` or `instruct`");
                return None;
            }
        };
        Some(Step {
            text: text.text()?.trim().to_owned(),
            at: text.at,
            guard,
        })
    }

    fn follow(
        &mut self,
        node: &Node,
        reference: &Node,
        document: &Node,
        path: &Path,
    ) -> Option<NodeId> {
        for entry in node
            .entries()
            .iter()
            .filter(|entry| !["$ref", "retries", "name", "description"].contains(&&*entry.key))
        {
            self.loader.error(
                entry.key_at,
                format!("`{}` cannot stand beside `$ref`", entry.key),
            );
        }
        let text = reference.text().unwrap_or("#/");
        let (file, pointer) = text.split_once('#').unwrap_or((text, ""));
        let (path, document) = match file {
            "" => (path.to_owned(), document.clone()),
            file => {
                let path = self.files.reference(self.loader, path, file, reference)?;
                let document = self.files.read(self.loader, &path, reference)?;
                (path, document)
            }
        };
        let target =
            ValuePath::from_pointer(pointer)
                .keys()
                .iter()
                .try_fold(&document, |here, key| {
                    here.get(key)
                        .or_else(|| here.items().get(key.parse::<usize>().ok()?))
                });
        let Some(target) = target.map(|target| target.get("tree").unwrap_or(target)) else {
            self.loader
                .error(reference.at, format!("`{text}` points to nothing"));
            return None;
        };
        if self.open.contains(&target.at) {
            return Some(self.add(text.to_owned(), reference.at, NodeKind::Cycle));
        }
        let id = self.node(target, &document, &path)?;
        let own = &mut self.nodes[id];
        own.retries = node.u64_of("retries").unwrap_or(own.retries);
        own.name = node.string_of("name").unwrap_or_else(|| own.name.clone());
        Some(id)
    }
}
