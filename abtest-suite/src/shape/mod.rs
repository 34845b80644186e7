//! The keys and types of each format, declared once. The loader checks files against these
//! declarations and the JSON Schemas for editors are printed from them, so the two cannot drift.

mod check;

pub(crate) use check::waits_for_row;

use crate::duration::Unit;

/// What a value must look like.
#[derive(Clone, Copy)]
pub enum Shape {
    Any,
    /// Any scalar but null, read as it was typed.
    Text,
    /// No value, where that means something. It stands in an `Either`.
    Null,
    Bool,
    Number,
    /// A whole number within these bounds.
    Integer(i64, i64),
    /// A time above zero: `30s`, `2m`, `500ms`, or a number of this unit.
    Time(Unit),
    /// One of these words.
    Choice(&'static [&'static str]),
    List(&'static Shape),
    /// A list, or one item without the brackets.
    OneOrMany(&'static Shape),
    /// A map with keys of the user's choosing.
    Map(&'static Shape),
    Record(&'static Record),
    /// The first of these that takes the node's kind, so that a fault is reported against one shape.
    Either(&'static [Shape]),
}

/// A map with known keys.
pub struct Record {
    /// What a message calls it, such as "a case".
    pub name: &'static str,
    /// In groups, so that records can share keys.
    pub keys: &'static [&'static [Key]],
    pub unknown: Unknown,
}

/// What to do about a key that a record does not list.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Unknown {
    Error,
    /// For config that another tool owns. A known key with no value counts as absent, too.
    Warn,
    Allow,
}

/// One key of a [`Record`].
#[derive(Clone, Copy)]
pub struct Key {
    pub name: &'static str,
    pub shape: Shape,
    pub required: bool,
    /// One line, which editors show.
    pub doc: &'static str,
}

/// A key that may be left out.
pub const fn key(name: &'static str, shape: Shape, doc: &'static str) -> Key {
    Key {
        name,
        shape,
        required: false,
        doc,
    }
}

/// A key that must be given.
pub const fn required(name: &'static str, shape: Shape, doc: &'static str) -> Key {
    Key {
        name,
        shape,
        required: true,
        doc,
    }
}

/// One text or a list of them.
pub const TEXTS: Shape = Shape::OneOrMany(&Shape::Text);
/// A whole number from 0.
pub const COUNT: Shape = Shape::Integer(0, i64::MAX);
/// A whole number from 1.
pub const POSITIVE: Shape = Shape::Integer(1, i64::MAX);
/// `true`, `false` or a reason.
pub const SKIP: Shape = Shape::Either(&[Shape::Bool, Shape::Text]);

/// What a key starts with that is the user's own, such as one that holds anchors.
pub const EXTENSION_PREFIX: &str = "x-";

/// The key that makes a table of a case. In a record that has it, values with `{{` are checked
/// only once a row has filled them in, by [`table::rows`](crate::table::rows).
pub const EACH: Key = key(
    "each",
    Shape::Map(&Shape::Map(&Shape::Any)),
    "Rows by name, each a test with its own values for `{{key}}`",
);

/// A record in which an unknown key is an error.
pub const fn closed(name: &'static str, keys: &'static [&'static [Key]]) -> Record {
    Record {
        name,
        keys,
        unknown: Unknown::Error,
    }
}

impl Record {
    pub fn keys(&self) -> impl Iterator<Item = &'static Key> + use<> {
        self.keys.iter().copied().flatten()
    }

    /// Whether a case of this shape may be a table.
    pub fn takes_rows(&self) -> bool {
        self.key(EACH.name).is_some()
    }

    fn key(&self, name: &str) -> Option<&'static Key> {
        self.keys().find(|key| key.name == name)
    }
}
