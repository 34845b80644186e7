//! Where a value lies in a document.

use std::sync::Arc;

use crate::Value;

/// One step down into a list or a map.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Key {
    Index(usize),
    Name(Arc<str>),
}

impl Key {
    /// The keys of all of a value's children, with those children.
    pub(super) fn children(parent: &Value) -> impl Iterator<Item = (Self, &Value)> {
        let items = parent.items().iter().enumerate();
        let items = items.map(|(index, item)| (Self::Index(index), item));
        let entries = parent.entries();
        items.chain(entries.map(|(name, entry)| (Self::Name(name.clone()), entry)))
    }

    /// The key that `name` is in `parent`, if it has such a child.
    pub(super) fn named(parent: &Value, name: &str) -> Option<Self> {
        match parent {
            Value::List(items) => {
                let index: usize = name.parse().ok()?;
                (index < items.len()).then_some(Self::Index(index))
            }
            _ => parent.get(name).defined().map(|_| Self::Name(name.into())),
        }
    }

    pub(super) fn to_value(&self) -> Value {
        match self {
            Self::Index(index) => (*index).into(),
            Self::Name(name) => name.clone().into(),
        }
    }
}

/// The keys that lead from the root to a value. A parent sorts before its children.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Place(Vec<Key>);

impl Place {
    pub(super) fn below(&self, key: Key) -> Self {
        Self(self.0.iter().cloned().chain([key]).collect())
    }

    /// `None` for the root.
    pub fn parent(&self) -> Option<Self> {
        let (_, keys) = self.0.split_last()?;
        Some(Self(keys.to_vec()))
    }

    /// `None` for the root.
    pub fn key(&self) -> Option<&Key> {
        self.0.last()
    }

    /// `Undefined` if the document has nothing here.
    pub(super) fn get<'v>(&self, document: &'v Value) -> &'v Value {
        self.0.iter().fold(document, |here, key| match key {
            Key::Index(index) => here.items().get(*index).unwrap_or(&Value::Undefined),
            Key::Name(name) => here.get(name),
        })
    }

    pub fn get_mut<'v>(&self, document: &'v mut Value) -> Option<&'v mut Value> {
        self.0
            .iter()
            .try_fold(document, |here, key| match (here, key) {
                (Value::List(items), Key::Index(index)) => Arc::make_mut(items).get_mut(*index),
                (Value::Map(map), Key::Name(name)) => Arc::make_mut(map).get_mut(name),
                _ => None,
            })
    }
}
