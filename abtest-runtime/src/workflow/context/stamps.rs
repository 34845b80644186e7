//! The `ts` that the engine gives each map that a step commits.

use std::cell::{Cell, RefCell};

use abtest_suite::{Map, Value};
use rustc_hash::FxHashMap;

use crate::workflow::record::Output;

/// Hands out timestamps, and knows them again where a snippet has copied them.
///
/// A script that returns `{ ...outputs.a }` copies a `ts` that its author never asked for.
#[derive(Default)]
pub(in crate::workflow) struct Stamps {
    commits: Cell<i64>,
    /// The data that each stamp was put on.
    issued: RefCell<FxHashMap<i64, Value>>,
}

impl Stamps {
    /// Stamps rise with each commit, so that the turns of a chat can be sorted by them.
    pub fn count_commit(&self) {
        self.commits.set(self.commits.get() + 1);
    }

    /// `value` with a stamp, if it is a map.
    pub fn stamp(&self, value: &Value, now_ms: i64) -> Value {
        let Some(map) = value.as_map() else {
            return value.clone();
        };
        let [usual_key, spare_key] = Output::STAMP_KEYS;
        let key = if map.contains_key(usual_key) {
            spare_key
        } else {
            usual_key
        };
        let stamp = now_ms + self.commits.get();
        let mut issued = self.issued.borrow_mut();
        issued.entry(stamp).or_insert_with(|| value.clone());
        let mut stamped = value.clone();
        stamped.set(key, stamp);
        stamped
    }

    /// `value`, which code has made, without the stamps that it copied.
    pub fn remove_copies(&self, value: &Value) -> Value {
        if !self.has_copy(value) {
            return value.clone();
        }
        let Some(map) = value.as_map() else {
            let items = value.items().iter();
            return items.map(|item| self.remove_copies(item)).collect();
        };
        let mut data = Map::default();
        for (key, entry) in map {
            if !self.is_copy(map, key, entry) {
                data.insert(key.clone(), self.remove_copies(entry));
            }
        }
        data.into()
    }

    fn has_copy(&self, value: &Value) -> bool {
        match value {
            Value::List(items) => items.iter().any(|item| self.has_copy(item)),
            Value::Map(map) => map
                .iter()
                .any(|(key, entry)| self.is_copy(map, key, entry) || self.has_copy(entry)),
            _ => false,
        }
    }

    /// The frozen clock makes a user's `ts: Date.now()` equal to the first stamp. So a copy must
    /// also have come with some other key of the map that was stamped.
    fn is_copy(&self, holder: &Map, key: &str, entry: &Value) -> bool {
        if !Output::STAMP_KEYS.contains(&key) {
            return false;
        }
        let issued = self.issued.borrow();
        let Some(original) = entry.as_f64().and_then(|ts| issued.get(&(ts as i64))) else {
            return false;
        };
        let mut keys = original.entries().map(|(key, _)| key).peekable();
        keys.peek().is_none() || keys.any(|key| holder.contains_key(key))
    }
}
