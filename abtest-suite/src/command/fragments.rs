//! Lays a test or a step over the fragment that its `$ref` names.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::keys;
use crate::loader::Loader;
use crate::shape::waits_for_row;
use crate::yaml::{Entry, Node};
use crate::{limits, table};

const PREFIX: &str = "#/fragments/";

/// A suite's `fragments`, by name.
pub(super) struct Fragments<'d> {
    sources: IndexMap<&'d str, &'d Node>,
    /// Each with its own `$ref` applied; `None` if that failed, and has been reported.
    resolved: FxHashMap<&'d str, Option<Node>>,
}

impl<'d> Fragments<'d> {
    pub fn new(loader: &mut Loader<'_>, document: &'d Node) -> Self {
        let entries = document.entries_of("fragments");
        let mut fragments = Self {
            sources: entries.iter().map(|e| (&*e.key, &e.value)).collect(),
            resolved: FxHashMap::default(),
        };
        for entry in entries {
            fragments.resolve(loader, &entry.key, &mut Vec::new());
        }
        fragments
    }

    /// `node` over the fragment that it names, if any. `None` after an error.
    pub fn apply(&self, loader: &mut Loader<'_>, node: &Node) -> Option<Node> {
        match node.get("$ref") {
            Some(reference) => Some(merge(&self.take(loader, reference)?, node)),
            None => Some(node.clone()),
        }
    }

    /// As [`Fragments::apply`], for a step of `test`, whose row reaches into the fragment too.
    pub fn apply_to_step(&self, loader: &mut Loader<'_>, test: &Node, step: &Node) -> Option<Node> {
        let Some(reference) = step.get("$ref") else {
            return Some(step.clone());
        };
        let fragment = self.take(loader, reference)?;
        let filled = table::fill(test, &fragment);
        for (before, after) in fragment.entries().iter().zip(filled.entries()) {
            if waits_for_row(before) {
                keys::TEST.check_value(loader, after);
            }
        }
        Some(merge(&filled, step))
    }

    /// The fragments that the steps of `test` name.
    pub fn of_steps(&self, test: &Node) -> Vec<&Node> {
        let named = |step: &Node| self.resolved.get(name_in(step.get("$ref")?)?)?.as_ref();
        test.items_of("steps").iter().filter_map(named).collect()
    }

    /// One use of the fragment that `reference` names.
    fn take(&self, loader: &mut Loader<'_>, reference: &Node) -> Option<Node> {
        let Some(fragment) = name_in(reference).and_then(|name| self.resolved.get(name)) else {
            self.report_undefined(loader, reference);
            return None;
        };
        let fragment = fragment.as_ref()?;
        let may_reuse = loader.may_reuse(fragment);
        may_reuse.then(|| fragment.retain(|key| key != "name"))
    }

    /// `chain` holds the fragments that are waiting for this one.
    fn resolve(&mut self, loader: &mut Loader<'_>, name: &'d str, chain: &mut Vec<&'d str>) {
        if self.resolved.contains_key(name) {
            return;
        }
        let source = self.sources[name];
        chain.push(name);
        let has_parent = self.resolve_parent(loader, source, chain);
        chain.pop();
        let merged = has_parent.and_then(|()| self.apply(loader, source));
        self.resolved.insert(name, merged);
    }

    /// `None` if the fragments form a circle, or nest too deeply.
    fn resolve_parent(
        &mut self,
        loader: &mut Loader<'_>,
        source: &'d Node,
        chain: &mut Vec<&'d str>,
    ) -> Option<()> {
        if let Some(reference) = source.get("$ref")
            && let Some(parent) = name_in(reference)
            && self.sources.contains_key(parent)
        {
            if let Some(problem) = nesting_problem(chain, parent) {
                loader.error(reference.at, problem);
                return None;
            }
            self.resolve(loader, parent, chain);
        }
        Some(())
    }

    fn report_undefined(&self, loader: &mut Loader<'_>, reference: &Node) {
        let Some(text) = reference.text() else {
            return;
        };
        let names = self.sources.keys();
        let known: Vec<String> = names.map(|name| format!("{PREFIX}{name}")).collect();
        let ending = format!("/{text}");
        let help = match known.iter().find(|known| known.ends_with(&ending)) {
            Some(full) => format!("write it in full, and in quotes: \"{full}\""),
            None => loader.suggest(text, known.iter().map(String::as_str)),
        };
        loader
            .error(reference.at, format!("undefined fragment `{text}`"))
            .help(help);
    }
}

fn name_in(reference: &Node) -> Option<&str> {
    reference.text()?.strip_prefix(PREFIX)
}

fn nesting_problem(chain: &[&str], parent: &str) -> Option<String> {
    if let Some(start) = chain.iter().position(|name| *name == parent) {
        let circle = chain[start..].join(" → ");
        return Some(format!(
            "circular reference between fragments: {circle} → {parent}"
        ));
    }
    (chain.len() >= limits::DEPTH)
        .then(|| format!("fragments nest past the limit of {} levels", limits::DEPTH))
}

/// Lists are joined, so that every check holds; maps merge, and anything else is replaced.
fn merge(fragment: &Node, test: &Node) -> Node {
    merge_entries(fragment, test, |key, inherited, given| match key {
        // A null means something here, and an entry is one thing, whatever its keys.
        "env" | "files" | "each" => merge_entries(inherited, given, |_, _, given| given.clone()),
        "input" => merge_input(inherited, given),
        "mocks" | "expect" => merge_entries(inherited, given, merge_rules),
        "filesAfter" => merge_entries(inherited, given, |_, inherited, given| {
            merge_entries(inherited, given, merge_value)
        }),
        _ => merge_value(key, inherited, given),
    })
}

/// Input is data, so a list or a null in it stands as it is written.
fn merge_input(inherited: &Node, given: &Node) -> Node {
    merge_entries(inherited, given, |_, inherited, given| {
        merge_input(inherited, given)
    })
}

/// The test's come first, since the first rule that fits answers.
fn merge_rules(key: &str, inherited: &Node, given: &Node) -> Node {
    if key == "model" && !(inherited.is_list() && given.is_list()) {
        return given.clone();
    }
    let items = [given.one_or_many(), inherited.one_or_many()].concat();
    Node::list(given.at, items)
}

fn merge_value(key: &str, inherited: &Node, given: &Node) -> Node {
    // These are lists even when one is written without its brackets.
    let is_always_list = matches!(
        key,
        "outputContains" | "outputNotContains" | "contains" | "not_contains" | "allow"
    );
    if is_always_list || inherited.is_list() || given.is_list() {
        let items = [inherited.one_or_many(), given.one_or_many()].concat();
        return Node::list(given.at, items);
    }
    inherited.merge(given)
}

/// The entries of two maps, where `both` decides a key that each has. Otherwise `given` wins.
fn merge_entries(
    inherited: &Node,
    given: &Node,
    both: impl Fn(&str, &Node, &Node) -> Node,
) -> Node {
    if !inherited.is_map() || !given.is_map() {
        return given.clone();
    }
    inherited.join(given, |inherited, given| {
        Some(Entry {
            value: both(&given.key, &inherited.value, &given.value),
            ..given.clone()
        })
    })
}
