//! The state that a run starts with: the tree's own, with the spec's laid over it.

use super::known_keys::KnownKeys;
use super::state::{Scope, path_of_key};
use crate::loader::Loader;
use crate::path::ValuePath;
use crate::yaml::{Entry, Node};
use crate::{Lint, Value};

/// A text that starts with one of these tells the agent how to get a value.
const DIRECTIVE_VERBS: [&str; 8] = [
    "retrieve", "fetch", "get", "read", "load", "run", "ask", "look",
];

/// `$LOCAL` and `$GLOBAL` before the first step.
pub(super) struct InitialState {
    pub local: Value,
    pub global: Value,
    /// The places in `global` that tell how to fetch a value, in place of holding it.
    pub directives: Vec<ValuePath>,
}

impl InitialState {
    /// The `state` of a tree file.
    pub fn of_tree(state: &Value) -> Self {
        let part = |scope: Scope| match state.get(scope.key()) {
            map @ Value::Map(_) => map.clone(),
            _ => Value::empty_map(),
        };
        let global = part(Scope::Global);
        let mut directives = Vec::new();
        find_directives(&global, &mut Vec::new(), &mut directives);
        Self {
            local: part(Scope::Local),
            global,
            directives,
        }
    }

    pub fn known_keys(&self) -> KnownKeys {
        KnownKeys::new(self.local.clone(), self.global.clone())
    }

    /// Sets what the spec in `document` sets. `of_tree` has the keys that it may mean.
    pub fn overlay(&mut self, loader: &mut Loader<'_>, document: &Node, of_tree: &KnownKeys) {
        let background = document.get("background");
        let layers = [
            background.and_then(|node| node.get("initial")),
            background,
            document.get("initial"),
        ];
        for layer in layers.into_iter().flatten() {
            for scope in Scope::BOTH {
                for entry in layer.entries_of(scope.key()) {
                    let path = self.set(scope, entry);
                    warn_if_unknown(loader, of_tree, scope, &path, entry);
                }
            }
        }
    }

    /// Gives the path that was set.
    fn set(&mut self, scope: Scope, entry: &Entry) -> ValuePath {
        let state = scope.pick(&mut self.local, &mut self.global);
        let path = path_of_key(state, scope.bare(&entry.key));
        path.set(state, entry.value.to_value());
        if scope == Scope::Global {
            let overlaps =
                |other: &ValuePath| path.keys().iter().zip(other.keys()).all(|(a, b)| a == b);
            self.directives.retain(|directive| !overlaps(directive));
        }
        path
    }
}

/// Looks into a map too, since a misspelt key there takes the place of the real one.
fn warn_if_unknown(
    loader: &mut Loader<'_>,
    of_tree: &KnownKeys,
    scope: Scope,
    path: &ValuePath,
    entry: &Entry,
) {
    if let Some(missing) = of_tree.unknown(scope, path) {
        let keys = missing.parent.entries().map(|(key, _)| &**key);
        let text = format!("the tree never has `{}{path}`", scope.prefix());
        let help = loader.suggest(&missing.key, keys);
        loader
            .warn(Lint::UnknownName, entry.key_at, text)
            .help(help);
        return;
    }
    for inner in entry.value.entries() {
        let keys = path.keys().iter().cloned().chain([inner.key.to_string()]);
        warn_if_unknown(loader, of_tree, scope, &keys.collect(), inner);
    }
}

fn find_directives(value: &Value, keys: &mut Vec<String>, found: &mut Vec<ValuePath>) {
    if value.as_str().is_some_and(is_directive) {
        found.push(keys.iter().cloned().collect());
    }
    for (key, inner) in value.entries() {
        keys.push(key.to_string());
        find_directives(inner, keys, found);
        keys.pop();
    }
}

fn is_directive(text: &str) -> bool {
    let Some((first, _)) = text.trim().split_once(char::is_whitespace) else {
        return false;
    };
    let verb = first.trim_end_matches([':', ',']);
    DIRECTIVE_VERBS
        .iter()
        .any(|own| own.eq_ignore_ascii_case(verb))
}
