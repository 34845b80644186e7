//! A node as it is written, read and checked once however often a `$ref` names it.

use std::rc::Rc;
use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::references::{Identity, Located, Resolver};
use crate::Span;
use crate::tree::guard::Guard;
use crate::tree::keys;
use crate::tree::nodes::{NodeKind, Step};
use crate::yaml::{Entry, Node};

/// A node whose children are not yet expanded.
pub(super) struct Definition {
    /// The map at the end of its `$ref`s, by which a cycle is told.
    pub source: Identity,
    pub name: Arc<str>,
    pub at: Span,
    pub retries: u64,
    pub retries_at: Span,
    pub kind: NodeKind,
    pub kind_at: Span,
    children: Option<Located>,
}

/// What has been read so far, by the map or the list that it was read from.
#[derive(Default)]
pub(super) struct Definitions {
    nodes: FxHashMap<Identity, Option<Rc<Definition>>>,
    action_indexes: FxHashMap<Identity, usize>,
    actions: Vec<Vec<Step>>,
}

/// A node's entries, each with its value as the `$ref`s give it.
type Fields = IndexMap<Arc<str>, (Span, Located)>;

impl Definition {
    /// What stands in for a `$ref` that leads back to itself.
    pub fn cycle(written: &Located) -> Rc<Self> {
        let node = &written.node;
        let label = node.get("$ref").or(node.get("name")).unwrap_or(node);
        Rc::new(Self {
            source: written.identity(),
            name: label.text().unwrap_or_default().into(),
            at: label.at,
            retries: 0,
            retries_at: label.at,
            kind: NodeKind::Cycle,
            kind_at: label.at,
            children: None,
        })
    }

    pub fn children(&self) -> impl Iterator<Item = Located> {
        self.children.iter().flat_map(Located::items)
    }
}

impl Definitions {
    pub fn into_actions(self) -> Vec<Vec<Step>> {
        self.actions
    }

    pub fn read(
        &mut self,
        resolver: &mut Resolver<'_, '_>,
        written: &Located,
    ) -> Option<Rc<Definition>> {
        if !written.node.is_map() {
            // The check of its parent has said so.
            return None;
        }
        if let Some(known) = self.nodes.get(&written.identity()) {
            return known.clone();
        }
        let definition = self.read_anew(resolver, written);
        self.nodes.insert(written.identity(), definition.clone());
        definition
    }

    fn read_anew(
        &mut self,
        resolver: &mut Resolver<'_, '_>,
        written: &Located,
    ) -> Option<Rc<Definition>> {
        let Some(chain) = resolver.node_chain(written)? else {
            return Some(Definition::cycle(written));
        };
        let source = chain.last()?;
        let fields = fields(resolver, &chain)?;
        let node = for_checking(source, &fields);
        keys::NODE.check(resolver.loader, &node);

        let field = |key: &str| fields.get(key).map(|(_, value)| value.clone());
        let kind = match node.text_of("type") {
            Some("sequence") => NodeKind::Sequence,
            Some("selector") => NodeKind::Selector,
            Some("parallel") => NodeKind::Parallel,
            _ => NodeKind::Action(self.action(resolver, field("steps"))),
        };
        let definition = Definition {
            source: source.identity(),
            name: node.text_of("name").unwrap_or_default().into(),
            at: source.node.get("name").unwrap_or(&source.node).at,
            retries: node.u64_of("retries").unwrap_or(0),
            retries_at: node.get("retries").unwrap_or(&node).at,
            kind,
            kind_at: node.get("type").unwrap_or(&node).at,
            children: field("children"),
        };
        check_contents(resolver, &definition, &node);
        Some(Rc::new(definition))
    }

    /// The index of the action that has these steps.
    fn action(&mut self, resolver: &mut Resolver<'_, '_>, list: Option<Located>) -> usize {
        let index = self.actions.len();
        let mut steps = Vec::new();
        if let Some(list) = list {
            let known = *self.action_indexes.entry(list.identity()).or_insert(index);
            if known != index {
                return known;
            }
            steps.extend(list.items().filter_map(|step| read_step(resolver, &step)));
        }
        self.actions.push(steps);
        index
    }
}

/// What stands beside a `$ref` wins over what it names.
fn fields(resolver: &mut Resolver<'_, '_>, chain: &[Located]) -> Option<Fields> {
    let mut fields = Fields::new();
    for link in chain.iter().rev() {
        for entry in link
            .node
            .entries()
            .iter()
            .filter(|entry| &*entry.key != "$ref")
        {
            let mut value = link.at(&entry.value);
            if keys::NODE.keys().any(|key| key.name == &*entry.key) {
                value = resolver.resolve(&value)?;
            }
            fields.insert(entry.key.clone(), (entry.key_at, value));
        }
    }
    Some(fields)
}

fn for_checking(source: &Located, fields: &Fields) -> Node {
    if !source.node.is_map() {
        return source.node.clone();
    }
    let entry = |(key, (key_at, value)): (&Arc<str>, &(Span, Located))| Entry {
        key: key.clone(),
        key_at: *key_at,
        value: value.node.clone(),
    };
    Node::map(source.node.at, fields.iter().map(entry).collect())
}

fn check_contents(resolver: &mut Resolver<'_, '_>, definition: &Definition, node: &Node) {
    let (needed, refused) = match definition.kind {
        NodeKind::Action(_) => ("steps", "children"),
        _ => ("children", "steps"),
    };
    if node.items_of(needed).is_empty() || node.get(refused).is_some() {
        let Definition { kind, name, at, .. } = definition;
        let text = format!("the {kind} `{name}` needs `{needed}`, and cannot have `{refused}`");
        resolver.loader.error(*at, text);
    }
}

fn read_step(resolver: &mut Resolver<'_, '_>, written: &Located) -> Option<Step> {
    let node = resolver.inline(written)?;
    keys::STEP.check(resolver.loader, &node);
    let (text, guard) = match (node.get("evaluate"), node.get("instruct")) {
        (Some(guard), None) => (guard, Some(Guard::parse(guard.text()?))),
        (None, Some(instruction)) => (instruction, None),
        _ => {
            let text = "a step has either `evaluate` or `instruct`";
            resolver.loader.error(node.at, text);
            return None;
        }
    };
    Some(Step {
        text: text.text()?.trim().to_owned(),
        at: text.at,
        guard,
    })
}
