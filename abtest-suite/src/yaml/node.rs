//! The tree, with aliases and merge keys already resolved.

use std::fmt::Write;
use std::ops::AddAssign;
use std::sync::Arc;
use std::time::Duration;

use super::scalar;
use crate::duration::{self, Unit};
use crate::{Map, Span, Spanned, Value};

/// A YAML value, and where it was written. Cheap to clone.
///
/// The accessors are lenient, and give nothing for a node of another kind: [`crate::shape`] has
/// already reported those, and reading on finds the file's other faults.
#[derive(Clone, Debug)]
pub struct Node {
    pub at: Span,
    pub kind: Kind,
}

/// What a node holds.
#[derive(Clone, Debug)]
pub enum Kind {
    /// Only a `plain` scalar, one with no quotes or tag, can be a null, a boolean or a number.
    Scalar {
        text: Arc<str>,
        plain: bool,
    },
    List(Arc<[Node]>),
    Map(Arc<[Entry]>),
}

/// A key of a map, and its value.
#[derive(Clone, Debug)]
pub struct Entry {
    pub key: Arc<str>,
    pub key_at: Span,
    pub value: Node,
}

/// What a node costs with its aliases expanded. They are shared here, but not in what reads them.
#[derive(Clone, Copy, Debug, Default)]
pub struct Weight {
    pub nodes: usize,
    /// Of text.
    pub bytes: usize,
}

impl AddAssign for Weight {
    fn add_assign(&mut self, other: Self) {
        self.nodes += other.nodes;
        self.bytes += other.bytes;
    }
}

impl Node {
    pub fn map(at: Span, entries: Vec<Entry>) -> Self {
        Self {
            at,
            kind: Kind::Map(entries.into()),
        }
    }

    pub fn list(at: Span, items: Vec<Node>) -> Self {
        Self {
            at,
            kind: Kind::List(items.into()),
        }
    }

    pub fn string(at: Span, text: &str) -> Self {
        Self {
            at,
            kind: Kind::Scalar {
                text: text.into(),
                plain: false,
            },
        }
    }

    /// A value that no file holds, so that it can be checked as one that a file does.
    pub fn from_value(value: &Value) -> Self {
        let at = Span::default();
        let entry = |(key, value): (&Arc<str>, _)| Entry {
            key: key.clone(),
            key_at: at,
            value: Self::from_value(value),
        };
        match value {
            Value::String(text) => Self::string(at, text),
            Value::List(items) => Self::list(at, items.iter().map(Self::from_value).collect()),
            Value::Map(map) => Self::map(
                at,
                map.iter()
                    .filter(|(_, value)| !value.is_undefined())
                    .map(entry)
                    .collect(),
            ),
            scalar => Self {
                at,
                kind: Kind::Scalar {
                    text: scalar.to_json().into(),
                    plain: true,
                },
            },
        }
    }

    /// This map with `key` set to `value`, in its old place if it had one.
    pub fn with(&self, key: &str, value: Node) -> Self {
        let mut entries = self.entries().to_vec();
        match entries.iter_mut().find(|entry| &*entry.key == key) {
            Some(entry) => entry.value = value,
            None => entries.push(Entry {
                key: key.into(),
                key_at: value.at,
                value,
            }),
        }
        Self::map(self.at, entries)
    }

    /// This map with only the keys that `keep` accepts.
    pub fn retain(&self, keep: impl Fn(&str) -> bool) -> Self {
        Self::map(
            self.at,
            self.entries()
                .iter()
                .filter(|e| keep(&e.key))
                .cloned()
                .collect(),
        )
    }

    /// The entries of this map and of `over`. `both` decides a key that each has, or drops it.
    pub fn join(&self, over: &Node, mut both: impl FnMut(&Entry, &Entry) -> Option<Entry>) -> Self {
        let mut entries: indexmap::IndexMap<&str, Option<Entry>> = self
            .entries()
            .iter()
            .map(|entry| (&*entry.key, Some(entry.clone())))
            .collect();
        for entry in over.entries() {
            let slot = entries.entry(&entry.key).or_default();
            *slot = slot
                .as_ref()
                .map_or_else(|| Some(entry.clone()), |old| both(old, entry));
        }
        Self::map(over.at, entries.into_values().flatten().collect())
    }

    /// `over` on top of this node: maps merge key by key, a null deletes, anything else replaces.
    pub fn merge(&self, over: &Node) -> Self {
        if !self.is_map() || !over.is_map() {
            return over.clone();
        }
        self.join(over, |old, new| {
            let merged = || Entry {
                value: old.value.merge(&new.value),
                ..new.clone()
            };
            (!new.value.is_null()).then(merged)
        })
    }

    /// This map with the entries of `over`, each of which replaces one of the same key whole.
    pub fn overlaid(&self, over: &Node) -> Self {
        self.join(over, |_, new| Some(new.clone()))
    }

    pub fn is_map(&self) -> bool {
        matches!(self.kind, Kind::Map(_))
    }

    pub fn is_list(&self) -> bool {
        matches!(self.kind, Kind::List(_))
    }

    pub fn is_null(&self) -> bool {
        matches!(&self.kind, Kind::Scalar { text, plain: true } if scalar::is_null(text))
    }

    /// Whether this is a scalar that YAML reads as text, not as a null, a boolean or a number.
    pub fn is_string(&self) -> bool {
        matches!(self.kind, Kind::Scalar { .. }) && self.typed().is_none()
    }

    pub fn entries(&self) -> &[Entry] {
        if let Kind::Map(entries) = &self.kind {
            entries
        } else {
            &[]
        }
    }

    pub fn items(&self) -> &[Node] {
        if let Kind::List(items) = &self.kind {
            items
        } else {
            &[]
        }
    }

    /// A list's items, or a lone value as a list of one.
    pub fn one_or_many(&self) -> &[Node] {
        match &self.kind {
            Kind::List(items) => items,
            _ if self.is_null() => &[],
            _ => std::slice::from_ref(self),
        }
    }

    pub fn entry(&self, key: &str) -> Option<&Entry> {
        self.entries().iter().find(|entry| &*entry.key == key)
    }

    /// The value of `key`, unless it is missing or null.
    pub fn get(&self, key: &str) -> Option<&Node> {
        self.entry(key)
            .map(|entry| &entry.value)
            .filter(|value| !value.is_null())
    }

    /// The entries of the map under `key`.
    pub fn entries_of(&self, key: &str) -> &[Entry] {
        self.get(key).map(Node::entries).unwrap_or_default()
    }

    /// The items under `key`, which may be a list or one value.
    pub fn items_of(&self, key: &str) -> &[Node] {
        self.get(key).map(Node::one_or_many).unwrap_or_default()
    }

    /// The text under `key`.
    pub fn text_of(&self, key: &str) -> Option<&str> {
        self.get(key)?.text()
    }

    /// The text under `key`, owned.
    pub fn string_of(&self, key: &str) -> Option<String> {
        self.text_of(key).map(str::to_owned)
    }

    /// The texts under `key`, which may be a list or one text.
    pub fn strings_of(&self, key: &str) -> Vec<String> {
        self.items_of(key)
            .iter()
            .filter_map(Node::text)
            .map(str::to_owned)
            .collect()
    }

    /// The value under `key`; `undefined` if there is none.
    pub fn value_of(&self, key: &str) -> Value {
        self.entry(key)
            .map(|entry| entry.value.to_value())
            .unwrap_or_default()
    }

    /// The boolean under `key`.
    pub fn bool_of(&self, key: &str) -> Option<bool> {
        self.get(key)?.as_bool()
    }

    /// The whole number under `key`.
    pub fn u64_of(&self, key: &str) -> Option<u64> {
        self.get(key)?.as_u64()
    }

    /// Any scalar but null, as it was typed: `1.10` stays `1.10`.
    pub fn text(&self) -> Option<&str> {
        match &self.kind {
            Kind::Scalar { text, .. } if !self.is_null() => Some(text),
            _ => None,
        }
    }

    pub fn spanned_text(&self) -> Option<Spanned<String>> {
        Some(Spanned {
            value: self.text()?.to_owned(),
            at: self.at,
        })
    }

    pub fn as_bool(&self) -> Option<bool> {
        self.typed()?.as_bool()
    }

    pub fn as_f64(&self) -> Option<f64> {
        self.typed()?.as_f64()
    }

    pub fn as_u64(&self) -> Option<u64> {
        self.as_f64()
            .filter(|number| *number >= 0.0 && number.fract() == 0.0)
            .map(|n| n as u64)
    }

    /// The time under `key`, where a bare number counts `unit`s.
    pub fn duration_of(&self, key: &str, unit: Unit) -> Option<Duration> {
        self.get(key)?.as_duration(unit)
    }

    pub fn as_duration(&self, unit: Unit) -> Option<Duration> {
        match self.as_f64() {
            Some(number) => duration::parse(&number.to_string(), unit),
            None => duration::parse(self.text()?, unit),
        }
    }

    /// A list's items, or a map's values.
    pub fn children(&self) -> impl Iterator<Item = &Node> {
        let values = self.entries().iter().map(|entry| &entry.value);
        self.items().iter().chain(values)
    }

    /// What this node and all below it cost, each time that they are read.
    pub fn weight(&self) -> Weight {
        let keys = self.entries().iter().map(|entry| entry.key.len());
        let mut weight = Weight {
            nodes: 1,
            bytes: self.text().map_or(0, str::len) + keys.sum::<usize>(),
        };
        for child in self.children() {
            weight += child.weight();
        }
        weight
    }

    pub fn to_value(&self) -> Value {
        match &self.kind {
            Kind::Scalar { text, .. } => self.typed().unwrap_or_else(|| text.clone().into()),
            Kind::List(items) => items.iter().map(Node::to_value).collect(),
            Kind::Map(entries) => entries
                .iter()
                .map(|e| (e.key.clone(), e.value.to_value()))
                .collect::<Map>()
                .into(),
        }
    }

    fn typed(&self) -> Option<Value> {
        match &self.kind {
            Kind::Scalar { text, plain: true } => scalar::resolve(text),
            _ => None,
        }
    }

    /// Calls `visit` with the span and YAML path of every key and value below this node.
    pub(crate) fn walk(&self, path: &mut String, visit: &mut impl FnMut(Span, &str)) {
        visit(self.at, path);
        let length = path.len();
        for (index, item) in self.items().iter().enumerate() {
            let _ = write!(path, "[{index}]");
            item.walk(path, visit);
            path.truncate(length);
        }
        for entry in self.entries() {
            crate::path::push_key(path, &entry.key);
            visit(entry.key_at, path);
            entry.value.walk(path, visit);
            path.truncate(length);
        }
    }
}
