//! The variables that a template makes itself, which hide the host's.

use abtest_suite::Value;
use rustc_hash::FxHashMap;

use super::Evaluated;
use super::budget::{self, Budget};

/// Each kind hides the kinds after it.
#[derive(Default)]
pub(super) struct Variables<'a> {
    /// Of the open loops, the innermost last.
    locals: Vec<(String, Value)>,
    /// From `assign` and `capture`.
    assigned: FxHashMap<&'a str, Assigned>,
    /// From `increment` and `decrement`.
    pub counters: FxHashMap<&'a str, f64>,
}

/// A variable's value, and what it holds of the budget.
struct Assigned {
    value: Value,
    bytes: usize,
}

impl<'a> Variables<'a> {
    pub fn get(&self, name: &str) -> Option<Value> {
        let local = self.locals.iter().rfind(|(local, _)| local == name);
        let assigned = || self.assigned.get(name).map(|assigned| &assigned.value);
        match local.map(|(_, value)| value).or_else(assigned) {
            Some(value) => Some(value.clone()),
            None => self.counters.get(name).map(|count| Value::from(*count)),
        }
    }

    pub fn assign(&mut self, name: &'a str, value: Value, budget: &mut Budget) -> Evaluated<()> {
        let bytes = budget::weigh(&value)?;
        if let Some(old) = self.assigned.insert(name, Assigned { value, bytes }) {
            budget.release(old.bytes);
        }
        budget.hold(bytes)
    }

    pub fn push_local(&mut self, name: &str, value: Value) {
        self.locals.push((name.to_owned(), value));
    }

    pub fn pop_local(&mut self) {
        self.locals.pop();
    }

    pub fn local_count(&self) -> usize {
        self.locals.len()
    }
}
