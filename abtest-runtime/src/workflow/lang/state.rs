//! What lasts through a case and is read from JavaScript and Liquid: the clock and the memory.

use std::cell::{Cell, RefCell};

use abtest_suite::{Map, Value};
use indexmap::IndexMap;

/// 2025-01-01T00:00:00Z.
const DEFAULT_NOW_MS: i64 = 1_735_689_600_000;
/// As far as a JavaScript date can go.
const LATEST_MS: i64 = 8_640_000_000_000_000;

/// What a case's snippets share with each other and with its steps.
pub(in crate::workflow) struct State {
    pub clock: Clock,
    pub memory: RefCell<Memory>,
    /// The author's association with the repository, such as `MEMBER`.
    pub association: RefCell<Value>,
}

/// Frozen: only a simulated delay moves it.
pub(in crate::workflow) struct Clock(Cell<i64>);

/// The store behind `memory`: keys and values, in namespaces.
#[derive(Clone)]
pub(in crate::workflow) struct Memory {
    default_namespace: String,
    namespaces: IndexMap<String, Value>,
}

/// An increment of a key that holds something else.
#[derive(Debug, thiserror::Error)]
#[error("cannot increment `{0}`, which is not a number")]
pub(in crate::workflow) struct NotANumber(String);

impl State {
    pub fn new(default_namespace: &str) -> Self {
        let memory = Memory {
            default_namespace: default_namespace.to_owned(),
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
        self.set(self.now_ms().saturating_add_unsigned(ms).min(LATEST_MS));
    }
}

impl Memory {
    /// A namespace's keys and values.
    pub fn all(&self, namespace: Option<&str>) -> Value {
        let name = namespace.unwrap_or(&self.default_namespace);
        let found = self.namespaces.get(name);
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
        let all = self.all(namespace);
        all.as_map().is_some_and(|map| map.contains_key(key))
    }

    pub fn keys(&self, namespace: Option<&str>) -> Value {
        let all = self.all(namespace);
        all.entries().map(|(key, _)| key.clone()).collect()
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
        let old = match slot.as_f64() {
            Some(number) => number,
            None if slot.is_nil() => 0.0,
            None => return Err(NotANumber(key.to_owned())),
        };
        *slot = (old + by).into();
        Ok(slot.clone())
    }

    pub fn delete(&mut self, key: &str, namespace: Option<&str>) -> bool {
        self.open(namespace).shift_remove(key).is_some()
    }

    /// With no namespace, all of them.
    pub fn clear(&mut self, namespace: Option<&str>) {
        match namespace {
            Some(cleared) => self.namespaces.retain(|name, _| name != cleared),
            None => self.namespaces.clear(),
        }
    }
}
