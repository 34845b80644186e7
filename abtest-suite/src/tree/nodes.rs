//! A behaviour tree, with its `$ref`s expanded.

use std::fmt;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::guard::Guard;
use crate::Span;

/// An index into [`Tree::nodes`]. The root is 0.
pub type NodeId = usize;

/// The nodes in the order of the source, parents first.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Tree {
    pub nodes: Vec<TreeNode>,
    /// The steps of each action as it is written. All the uses of one `$ref` share an entry.
    pub actions: Vec<Vec<Step>>,
    /// The ids in the order of their names, so that a name is found without a scan.
    by_name: Vec<NodeId>,
}

/// One place in the tree. A node that two `$ref`s name is two of these.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct TreeNode {
    pub name: Arc<str>,
    pub at: Span,
    /// How often it may start again after a failure.
    pub retries: u64,
    pub kind: NodeKind,
    pub children: Vec<NodeId>,
    pub places: NodePlaces,
}

/// Where the parts of a node are written.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct NodePlaces {
    /// Its entry among its parent's children, which may be a `$ref`.
    pub entry: Span,
    pub kind: Span,
    pub retries: Span,
}

/// How a node runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum NodeKind {
    /// With the index of its steps in [`Tree::actions`].
    Action(usize),
    Sequence,
    Selector,
    Parallel,
    /// A `$ref` to a node that holds it, which fails when it is reached.
    Cycle,
}

/// One request that an action makes.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Step {
    pub text: String,
    pub at: Span,
    /// `None` for an instruction.
    pub guard: Option<Guard>,
}

/// Whether a step asks a question or asks for work.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum StepKind {
    Evaluate,
    Instruct,
}

impl Tree {
    pub(super) fn new(nodes: Vec<TreeNode>, actions: Vec<Vec<Step>>) -> Self {
        let mut by_name = Vec::from_iter(0..nodes.len());
        by_name.sort_by_key(|&id| &nodes[id].name);
        Self {
            nodes,
            actions,
            by_name,
        }
    }

    pub fn named(&self, name: &str) -> impl Iterator<Item = NodeId> {
        let name_of = |id: NodeId| &*self.nodes[id].name;
        let start = self.by_name.partition_point(|&id| name_of(id) < name);
        let from_here = self.by_name[start..].iter().copied();
        from_here.take_while(move |&id| name_of(id) == name)
    }

    /// The node at child indexes joined by dots. The empty path is the root.
    pub fn at_indexes(&self, path: &str) -> Option<NodeId> {
        if path.is_empty() {
            return Some(0);
        }
        path.split('.').try_fold(0, |id: NodeId, index| {
            let index: usize = index.parse().ok()?;
            self.nodes.get(id)?.children.get(index).copied()
        })
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.nodes.iter().map(|node| &*node.name)
    }

    /// Every step, once.
    pub fn steps(&self) -> impl Iterator<Item = &Step> {
        self.actions.iter().flatten()
    }
}

impl Step {
    pub fn kind(&self) -> StepKind {
        match self.guard {
            Some(_) => StepKind::Evaluate,
            None => StepKind::Instruct,
        }
    }

    /// Whether `text` is this step's, however its lines are broken.
    pub fn reads(&self, text: &str) -> bool {
        self.text.split_whitespace().eq(text.split_whitespace())
    }

    /// `text` on one line, so that two texts that read alike are equal.
    pub fn reflowed(text: &str) -> String {
        text.split_whitespace().collect::<Vec<_>>().join(" ")
    }
}

impl StepKind {
    /// The key that makes a step, or its answer, one of this kind.
    pub fn key(self) -> &'static str {
        match self {
            Self::Evaluate => "evaluate",
            Self::Instruct => "instruct",
        }
    }
}

impl fmt::Display for StepKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.key())
    }
}

impl fmt::Display for NodeKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Action(_) => "action",
            Self::Sequence => "sequence",
            Self::Selector => "selector",
            Self::Parallel => "parallel",
            Self::Cycle => "cyclic $ref",
        })
    }
}
