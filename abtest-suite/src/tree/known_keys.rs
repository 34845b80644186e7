//! The keys that a tree's state has, so that a misspelt one is not taken for one that is unset.

use serde::{Deserialize, Serialize};

use super::nodes::{StepKind, Tree};
use super::state::{Scope, StatePath, path_of_key};
use crate::path::{Missing, ValuePath};
use crate::{Span, Value, suggest};

/// A shorter key is a near miss of too many others.
const SHORTEST_MISSPELT: usize = 4;

/// The state as maps of keys. Below a key that holds no map, any key may come.
#[derive(Clone)]
pub(super) struct KnownKeys {
    local: Value,
    global: Value,
}

/// A key that a guard reads, and that only a run can show to be there.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct DoubtfulKey {
    /// The guard.
    pub at: Span,
    pub key: StatePath,
    /// Whether nothing declares, sets or speaks of it. If not, it lies in a value that a step writes.
    pub is_unknown: bool,
}

impl KnownKeys {
    pub fn new(local: Value, global: Value) -> Self {
        Self { local, global }
    }

    /// Adds the keys that the tree's steps of this kind speak of.
    pub fn learn_from(&mut self, tree: &Tree, kind: StepKind) {
        for step in tree.steps().filter(|step| step.kind() == kind) {
            for key in StatePath::mentioned_in(&step.text) {
                self.learn(key.scope, &key.path);
            }
        }
    }

    pub fn learn_written(&mut self, key: &str) {
        self.learn(Scope::Local, &path_of_key(&self.local, key));
    }

    fn learn(&mut self, scope: Scope, path: &ValuePath) {
        let Some(missing) = self.unknown(scope, path) else {
            return;
        };
        let new_key: ValuePath = path.keys()[..=missing.found.keys().len()]
            .iter()
            .cloned()
            .collect();
        // It shares the map, which would otherwise be copied for each new key.
        drop(missing);
        new_key.set(scope.pick(&mut self.local, &mut self.global), Value::Null);
    }

    /// Where `path` leaves the known keys, if it does.
    pub fn unknown(&self, scope: Scope, path: &ValuePath) -> Option<Missing> {
        let missing = path.find(scope.pick(&self.local, &self.global)).err()?;
        let lists_its_keys = missing.found.is_empty() || missing.parent.entries().next().is_some();
        lists_its_keys.then_some(missing)
    }

    /// What to write in place of a key under `write`, if it seems to be a slip.
    pub fn meant_by_write(&self, key: &str) -> Option<String> {
        if !self.local.get(key).is_undefined() {
            return None;
        }
        let missing = self.unknown(Scope::Local, &path_of_key(&self.local, key))?;
        let scope = missing.key.trim_start_matches('$').to_lowercase();
        if key.contains('.') && Scope::BOTH.iter().any(|own| own.key() == scope) {
            return Some("`write` sets keys of $LOCAL, which it names without a prefix".to_owned());
        }
        if missing.key.len() < SHORTEST_MISSPELT {
            return None;
        }
        let near = suggest::closest(
            &missing.key,
            missing.parent.entries().map(|(key, _)| &**key),
        )?;
        Some(format!("did you mean `{near}`?"))
    }

    /// The keys that the tree's guards read, and that are not known to be there.
    pub fn doubts(&self, tree: &Tree) -> Vec<DoubtfulKey> {
        let mut doubts = Vec::new();
        for step in tree.steps().filter(|step| step.guard.is_some()) {
            for key in StatePath::mentioned_in(&step.text) {
                if key
                    .path
                    .find(key.scope.pick(&self.local, &self.global))
                    .is_err()
                {
                    doubts.push(DoubtfulKey {
                        at: step.at,
                        is_unknown: self.unknown(key.scope, &key.path).is_some(),
                        key,
                    });
                }
            }
        }
        doubts
    }
}
