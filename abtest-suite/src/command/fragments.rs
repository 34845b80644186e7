//! Lays a test over the fragment that its `$ref` names.

use rustc_hash::FxHashMap;

use crate::loader::Loader;
use crate::yaml::{Entry, Node};
use crate::{limits, suggest};

const PREFIX: &str = "#/fragments/";

/// Each fragment with its own `$ref` applied; `None` if that failed, and has been reported.
pub(super) struct Fragments<'d>(FxHashMap<&'d str, Option<Node>>, &'d [Entry]);

impl<'d> Fragments<'d> {
    pub fn new(loader: &mut Loader<'_>, document: &'d Node) -> Self {
        let entries = document.entries_of("fragments");
        let mut fragments = Self(FxHashMap::default(), entries);
        entries
            .iter()
            .for_each(|entry| fragments.resolve(loader, entry, &mut Vec::new()));
        fragments
    }

    fn resolve(&mut self, loader: &mut Loader<'_>, fragment: &'d Entry, chain: &mut Vec<&'d str>) {
        if self.0.contains_key(&*fragment.key) {
            return;
        }
        chain.push(&fragment.key);
        let reference = fragment.value.get("$ref");
        let parent =
            reference.and_then(|node| self.1.iter().find(|entry| Some(&*entry.key) == name(node)));
        let problem =
            parent.and_then(
                |parent| match chain.iter().position(|name| *name == &*parent.key) {
                    Some(start) => Some(format!(
                        "circular reference between fragments: {} → {}",
                        chain[start..].join(" → "),
                        parent.key
                    )),
                    None if chain.len() >= limits::DEPTH => Some(format!(
                        "fragments nest past the limit of {} levels",
                        limits::DEPTH
                    )),
                    None => {
                        self.resolve(loader, parent, chain);
                        None
                    }
                },
            );
        chain.pop();
        let merged = match problem.zip(reference) {
            Some((problem, reference)) => {
                loader.error(reference.at, problem);
                None
            }
            None => self.apply(loader, &fragment.value),
        };
        self.0.insert(&fragment.key, merged);
    }

    pub fn apply(&self, loader: &mut Loader<'_>, node: &Node) -> Option<Node> {
        let Some(reference) = node.get("$ref") else {
            return Some(node.clone());
        };
        if let Some(fragment) = name(reference).and_then(|name| self.0.get(name)) {
            return Some(merge(
                &fragment
                    .as_ref()
                    .filter(|own| loader.may_reuse(own))?
                    .retain(|key| key != "name"),
                node,
            ));
        }
        let text = reference.text()?;
        let known: Vec<String> = self
            .1
            .iter()
            .map(|entry| format!("{PREFIX}{}", entry.key))
            .collect();
        let help = match known
            .iter()
            .find(|known| known.ends_with(&format!("/{text}")))
        {
            Some(full) => format!("write it in full, and in quotes: \"{full}\""),
            None => suggest::help(text, known.iter().map(String::as_str)),
        };
        loader
            .error(reference.at, format!("undefined fragment `{text}`"))
            .help(help);
        None
    }
}

fn name(reference: &Node) -> Option<&str> {
    reference.text()?.strip_prefix(PREFIX)
}

/// Lists are joined, so that every check holds; maps merge, and anything else is replaced.
fn merge(fragment: &Node, own: &Node) -> Node {
    fragment.join(own, |inherited, own| {
        let (old, new) = (&inherited.value, &own.value);
        // These are lists even when one is written without its brackets.
        let is_list = old.is_list() || new.is_list() || own.key.ends_with("Contains");
        let value = match is_list {
            true => Node::list(new.at, [old.one_or_many(), new.one_or_many()].concat()),
            false => old.merge(new),
        };
        Some(Entry {
            value,
            ..own.clone()
        })
    })
}
