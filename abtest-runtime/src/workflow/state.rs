//! What lasts through a case and can be changed from JavaScript: the clock and the memory.

use std::cell::{Cell, RefCell};

use abtest_suite::{Map, Value};
use indexmap::IndexMap;

/// 2025-01-01T00:00:00Z.
const DEFAULT_NOW_MS: i64 = 1_735_689_600_000;

pub(super) struct State {
    pub clock: Clock,
    pub memory: RefCell<Memory>,
    /// The author's association with the repository, such as `MEMBER`.
    pub association: RefCell<Value>,
}

/// Frozen: only a simulated delay moves it.
pub(super) struct Clock(Cell<i64>);

#[derive(Clone)]
pub(super) struct Memory {
    default_namespace: String,
    namespaces: IndexMap<String, Value>,
}

impl State {
    pub fn new(namespace: &str) -> Self {
        let memory = Memory {
            default_namespace: namespace.to_owned(),
            namespaces: IndexMap::new(),
        };
        Self {
            clock: Clock(Cell::new(DEFAULT_NOW_MS)),
            memory: memory.into(),
            association: RefCell::default(),
        }
    }
}

impl Clock {
    pub fn now_ms(&self) -> i64 {
        self.0.get()
    }

    pub fn set(&self, now_ms: i64) {
        self.0.set(now_ms);
    }

    pub fn advance(&self, ms: u64) {
        // As far as a JavaScript date can go.
        self.0.set(
            self.0
                .get()
                .saturating_add_unsigned(ms)
                .min(8_640_000_000_000_000),
        );
    }
}

impl Memory {
    /// A namespace's keys and values.
    pub fn all(&self, namespace: Option<&str>) -> Value {
        let found = self
            .namespaces
            .get(namespace.unwrap_or(&self.default_namespace));
        found.cloned().unwrap_or_else(Value::empty_map)
    }

    pub fn is_empty(&self) -> bool {
        self.namespaces.is_empty()
    }

    fn open(&mut self, namespace: Option<&str>) -> &mut Map {
        let name = namespace.unwrap_or(&self.default_namespace).to_owned();
        self.namespaces.entry(name).or_default().make_map()
    }

    pub fn get(&self, key: &str, namespace: Option<&str>) -> Value {
        self.all(namespace).get(key).clone()
    }

    pub fn has(&self, key: &str, namespace: Option<&str>) -> bool {
        self.all(namespace)
            .as_map()
            .is_some_and(|map| map.contains_key(key))
    }

    pub fn keys(&self, namespace: Option<&str>) -> Value {
        self.all(namespace)
            .entries()
            .map(|(key, _)| key.clone())
            .collect()
    }

    pub fn set(&mut self, key: &str, value: Value, namespace: Option<&str>) {
        self.open(namespace).insert(key.into(), value);
    }

    /// Gives the whole list. A value that was no list becomes its first element.
    pub fn append(&mut self, key: &str, value: Value, namespace: Option<&str>) -> Value {
        let slot = self.open(namespace).entry(key.into()).or_default();
        if slot.as_list().is_none() {
            *slot = slot.defined().into_iter().collect();
        }
        slot.make_list().push(value);
        slot.clone()
    }

    pub fn increment(
        &mut self,
        key: &str,
        by: f64,
        namespace: Option<&str>,
    ) -> Result<Value, NotANumber> {
        let slot = self.open(namespace).entry(key.into()).or_default();
        let old = if slot.is_nil() {
            Some(0.0)
        } else {
            slot.as_f64()
        };
        *slot = (old.ok_or_else(|| NotANumber(key.to_owned()))? + by).into();
        Ok(slot.clone())
    }

    pub fn delete(&mut self, key: &str, namespace: Option<&str>) -> bool {
        self.open(namespace).shift_remove(key).is_some()
    }

    /// With no namespace, all of them.
    pub fn clear(&mut self, namespace: Option<&str>) {
        self.namespaces
            .retain(|name, _| namespace.is_some_and(|cleared| name != cleared));
    }
}

#[derive(Debug, thiserror::Error)]
#[error("cannot increment `{0}`, which is not a number")]
pub(super) struct NotANumber(String);
