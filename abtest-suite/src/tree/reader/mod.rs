//! Reads a tree from its files, and expands each `$ref` to a node.

mod definition;
mod locate;
mod references;

use definition::{Definition, Definitions};
pub(super) use locate::InlineFiles;
use references::{Identity, Located, Resolver};

use super::keys::TREE_FILE;
use super::nodes::{NodeId, NodePlaces, Tree, TreeNode};
use crate::loader::Loader;
use crate::yaml::{Entry, Node};
use crate::{Value, limits};

/// Nodes once every `$ref` is expanded, which can double them at each level.
const MOST_NODES: usize = 200_000;

/// A tree, and the `state` of its file.
pub(super) struct Loaded {
    pub tree: Tree,
    pub state: Value,
}

/// Reads the tree that `name` names, by path or by slug.
pub(super) fn read(
    loader: &mut Loader<'_>,
    name: &Node,
    inline: &mut InlineFiles,
) -> Option<Loaded> {
    let mut resolver = Resolver::new(loader, inline);
    let file = resolver.open_tree(name)?;
    let document = resolver.resolve(&file)?;
    let state = document
        .get("state")
        .map(|state| resolver.inline_data(&state));
    let mut expander = Expander {
        resolver,
        definitions: Definitions::default(),
        nodes: Vec::new(),
        ancestors: Vec::new(),
    };
    let root = document.get("tree").and_then(|root| expander.expand(&root));
    check_file(&mut expander.resolver, &document, state.as_ref());
    if expander.resolver.has_given_up() {
        return None;
    }
    root?;
    Some(Loaded {
        tree: Tree::new(expander.nodes, expander.definitions.into_actions()),
        state: state.map(|state| state.to_value()).into(),
    })
}

/// A key that only holds what `$ref`s point to, such as `definitions`, is no unknown one.
fn check_file(resolver: &mut Resolver<'_, '_>, document: &Located, state: Option<&Node>) {
    let mut entries = Vec::new();
    for entry in document.node.entries() {
        let is_known = TREE_FILE.keys().any(|key| key.name == &*entry.key);
        let value = match (&*entry.key, state) {
            ("state", Some(state)) => state.clone(),
            ("tree", _) => entry.value.clone(),
            _ if is_known => resolver.resolve_or_keep(&document.at(&entry.value)).node,
            _ if resolver.is_pointed_into(document, &entry.key) => continue,
            _ => entry.value.clone(),
        };
        entries.push(Entry {
            value,
            ..entry.clone()
        });
    }
    let checked = if document.node.is_map() {
        Node::map(document.node.at, entries)
    } else {
        document.node.clone()
    };
    TREE_FILE.check(resolver.loader, &checked);
}

/// Makes a [`TreeNode`] of each use of each definition.
struct Expander<'r, 'o> {
    resolver: Resolver<'r, 'o>,
    definitions: Definitions,
    nodes: Vec<TreeNode>,
    /// The definitions of the nodes that hold the one at hand.
    ancestors: Vec<Identity>,
}

impl Expander<'_, '_> {
    fn expand(&mut self, written: &Located) -> Option<NodeId> {
        if self.ancestors.len() >= limits::DEPTH * 2 || self.nodes.len() >= MOST_NODES {
            let limit = format!("{} levels or {MOST_NODES} nodes", limits::DEPTH * 2);
            self.resolver.give_up(written.node.at, &limit);
        }
        if self.resolver.has_given_up() {
            return None;
        }
        let definition = self.definitions.read(&mut self.resolver, written)?;
        self.resolver.spend(definition.name.len(), definition.at)?;
        if self.ancestors.contains(&definition.source) {
            return Some(self.add(&Definition::cycle(written), written));
        }
        let id = self.add(&definition, written);
        self.ancestors.push(definition.source);
        for child in definition.children() {
            if let Some(child) = self.expand(&child) {
                self.nodes[id].children.push(child);
            }
        }
        self.ancestors.pop();
        Some(id)
    }

    fn add(&mut self, definition: &Definition, written: &Located) -> NodeId {
        self.nodes.push(TreeNode {
            name: definition.name.clone(),
            at: definition.at,
            retries: definition.retries,
            kind: definition.kind,
            children: Vec::new(),
            places: NodePlaces {
                entry: written.node.at,
                kind: definition.kind_at,
                retries: definition.retries_at,
            },
        });
        self.nodes.len() - 1
    }
}
