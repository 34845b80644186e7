//! The keys and types of each format, declared once. The loader checks files against these
//! declarations and the JSON Schemas for editors are printed from them, so the two cannot drift.

use crate::loader::Loader;
use crate::yaml::{Kind, Node};
use crate::{Lint, Severity, suggest};

#[derive(Clone, Copy)]
pub enum Shape {
    Any,
    /// Any scalar but null, read as it was typed.
    Text,
    Bool,
    Number,
    /// A whole number within these bounds.
    Integer(i64, i64),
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

#[derive(Clone, Copy)]
pub struct Key {
    pub name: &'static str,
    pub shape: Shape,
    pub required: bool,
    /// One line, which editors show.
    pub doc: &'static str,
}

pub const fn key(name: &'static str, shape: Shape, doc: &'static str) -> Key {
    Key {
        name,
        shape,
        required: false,
        doc,
    }
}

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

    /// Reports every way in which `node` is not this record.
    pub fn check(&'static self, loader: &mut Loader<'_>, node: &Node) {
        Shape::Record(self).check(loader, node, self.name);
    }

    fn check_entries(&self, loader: &mut Loader<'_>, node: &Node) {
        let mut misspelt = Vec::new();
        for entry in node.entries() {
            let severity = match (
                self.keys().find(|key| key.name == &*entry.key),
                self.unknown,
            ) {
                (Some(_), Unknown::Warn) if entry.value.is_null() => continue,
                (Some(key), _) => {
                    key.shape
                        .check_named(loader, &entry.value, Name::Key(key.name));
                    continue;
                }
                (None, Unknown::Allow) => continue,
                (None, Unknown::Warn) => Severity::Warning(Lint::UnknownKey),
                (None, Unknown::Error) => Severity::Error,
            };
            let names = || self.keys().map(|key| key.name);
            if severity == Severity::Error {
                misspelt.extend(suggest::closest(&entry.key, names()));
            }
            let help = if entry.key.contains(char::is_whitespace) {
                "if this is part of a text, put the whole text in quotes".to_owned()
            } else {
                suggest::help(&entry.key, names())
            };
            loader
                .report(
                    severity,
                    entry.key_at,
                    format!("unknown key `{}` in {}", entry.key, self.name),
                )
                .help(help);
        }
        for key in self
            .keys()
            .filter(|key| key.required && !misspelt.contains(&key.name))
        {
            if node
                .entry(key.name)
                .is_none_or(|e| self.unknown == Unknown::Warn && e.value.is_null())
            {
                loader.error(
                    node.at,
                    format!("missing required key `{}` in {}", key.name, self.name),
                );
            }
        }
    }
}

/// What a message calls the node under check.
#[derive(Clone, Copy)]
enum Name<'a> {
    Plain(&'a str),
    Key(&'a str),
    ItemOf(&'a str),
}

impl Shape {
    /// Reports every way in which `node`, which a message calls `name`, is not of this shape.
    pub fn check(&self, loader: &mut Loader<'_>, node: &Node, name: &str) {
        self.check_named(loader, node, Name::Plain(name));
    }

    fn check_named(&self, loader: &mut Loader<'_>, node: &Node, name: Name<'_>) {
        if !self.takes_kind(node) {
            return self.mismatch(loader, node, name);
        }
        match *self {
            Self::Integer(min, max) => {
                let fits = |n: f64| n.fract() == 0.0 && (min as f64..=max as f64).contains(&n);
                if !node.as_f64().is_some_and(fits) {
                    self.mismatch(loader, node, name);
                }
            }
            Self::Choice(words) => {
                let word = node.text().unwrap_or_default();
                if !words.contains(&word) {
                    let help = suggest::help(word, words.iter().copied());
                    loader
                        .error(node.at, format!("{} cannot be `{word}`", name.text()))
                        .help(help);
                }
            }
            Self::List(item) | Self::OneOrMany(item) if node.is_list() => {
                let name = if let Name::Key(key) = name {
                    Name::ItemOf(key)
                } else {
                    name
                };
                node.items()
                    .iter()
                    .for_each(|node| item.check_named(loader, node, name));
            }
            Self::OneOrMany(item) => item.check_named(loader, node, name),
            Self::Map(value) => {
                for entry in node.entries() {
                    value.check_named(loader, &entry.value, Name::Key(&entry.key));
                }
            }
            Self::Record(record) => record.check_entries(loader, node),
            Self::Either(shapes) => {
                if let Some(shape) = shapes.iter().find(|shape| shape.takes_kind(node)) {
                    shape.check_named(loader, node, name);
                }
            }
            Self::Any | Self::Text | Self::Bool | Self::Number | Self::List(_) => {}
        }
    }

    fn takes_kind(&self, node: &Node) -> bool {
        match self {
            Self::Any => true,
            Self::Text | Self::Choice(_) => node.text().is_some(),
            Self::Bool => node.as_bool().is_some(),
            Self::Number | Self::Integer(..) => node.as_f64().is_some(),
            Self::List(_) => node.is_list(),
            Self::OneOrMany(item) => node.is_list() || item.takes_kind(node),
            Self::Map(_) | Self::Record(_) => node.is_map(),
            Self::Either(shapes) => shapes.iter().any(|shape| shape.takes_kind(node)),
        }
    }

    fn mismatch(&self, loader: &mut Loader<'_>, node: &Node, name: Name<'_>) {
        let found = match (&node.kind, node.text()) {
            (Kind::Map(_), _) => "is a map".to_owned(),
            (Kind::List(_), _) => "is a list".to_owned(),
            (_, Some(text)) if node.is_string() => {
                format!("is the text {:?}", text.lines().next().unwrap_or(""))
            }
            (_, Some(text)) => format!("is {text}"),
            (_, None) => "has no value".to_owned(),
        };
        let fault = loader.error(
            node.at,
            format!("{} must be {}, but {found}", name.text(), self.describe()),
        );
        if matches!(self, Self::Text | Self::OneOrMany(Self::Text))
            && (node.is_map() || node.is_list())
        {
            fault.help("if it is meant as text, put the whole text in quotes");
        }
    }

    fn describe(&self) -> String {
        match *self {
            Self::Any => "anything".to_owned(),
            Self::Text => "text".to_owned(),
            Self::Bool => "true or false".to_owned(),
            Self::Number => "a number".to_owned(),
            Self::Integer(min, i64::MAX) => format!("a whole number from {min}"),
            Self::Integer(min, max) => format!("a whole number from {min} to {max}"),
            Self::Choice(words) => format!("one of {}", words.join(", ")),
            Self::List(_) => "a list".to_owned(),
            Self::OneOrMany(item) => format!("{} or a list", item.describe()),
            Self::Map(_) | Self::Record(_) => "a map".to_owned(),
            Self::Either(shapes) => shapes
                .iter()
                .map(Self::describe)
                .collect::<Vec<_>>()
                .join(", or "),
        }
    }
}

impl Name<'_> {
    fn text(self) -> String {
        match self {
            Self::Plain(name) => name.to_owned(),
            Self::Key(key) => format!("`{key}`"),
            Self::ItemOf(key) => format!("an item of `{key}`"),
        }
    }
}
