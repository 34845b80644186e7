//! The keys and types of each format, declared once. The loader checks files against these
//! declarations and the JSON Schemas for editors are printed from them, so the two cannot drift.

use crate::duration::Unit;
use crate::loader::Loader;
use crate::yaml::{self, Entry, Kind, Node};
use crate::{Lint, Severity, suggest};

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

    /// Reports every way in which `node` is not this record.
    pub fn check(&'static self, loader: &mut Loader<'_>, node: &Node) {
        Shape::Record(self).check(loader, node, self.name);
    }

    /// Whether a case of this shape may be a table.
    pub fn takes_rows(&self) -> bool {
        self.key(EACH.name).is_some()
    }

    fn key(&self, name: &str) -> Option<&'static Key> {
        self.keys().find(|key| key.name == name)
    }

    /// Checks the value of one entry, if its key is known.
    pub(crate) fn check_value(&self, loader: &mut Loader<'_>, entry: &Entry) {
        let Some(key) = self.key(&entry.key) else {
            return;
        };
        let may_be_empty = self.unknown == Unknown::Warn || key.name == "description";
        if !(may_be_empty && entry.value.is_null()) {
            key.shape
                .check_named(loader, &entry.value, Name::Key(key.name));
        }
    }

    fn check_entries(&self, loader: &mut Loader<'_>, node: &Node) {
        let takes_rows = self.takes_rows();
        let mut misspelt = Vec::new();
        for entry in node.entries() {
            if self.key(&entry.key).is_none() {
                misspelt.extend(self.report_unknown(loader, entry));
            } else if !(takes_rows && waits_for_row(entry)) {
                self.check_value(loader, entry);
            }
        }
        for key in self
            .keys()
            .filter(|key| key.required && !misspelt.contains(&key.name))
        {
            let is_given = match self.unknown {
                Unknown::Warn => node.get(key.name).is_some(),
                _ => node.entry(key.name).is_some(),
            };
            if !is_given {
                loader.error(
                    node.at,
                    format!("missing required key `{}` in {}", key.name, self.name),
                );
            }
        }
    }

    /// After an error, gives the key that was probably meant, so that it is not called missing too.
    fn report_unknown(&self, loader: &mut Loader<'_>, entry: &Entry) -> Option<&'static str> {
        let severity = match self.unknown {
            _ if entry.key.starts_with(EXTENSION_PREFIX) => return None,
            Unknown::Allow => return None,
            Unknown::Warn => Severity::Warning(Lint::UnknownKey),
            Unknown::Error => Severity::Error,
        };
        let names = || self.keys().map(|key| key.name);
        let help = match yaml::advice_for_text(&entry.key) {
            Some(advice) => advice.to_owned(),
            None if entry.key.contains(char::is_whitespace) => {
                "if this is part of a text, put the whole text in quotes".to_owned()
            }
            None => loader.suggest(&entry.key, names()),
        };
        let message = format!("unknown key `{}` in {}", entry.key, self.name);
        loader.report(severity, entry.key_at, message).help(help);
        if severity != Severity::Error {
            return None;
        }
        let word = entry.key.split(':').next().unwrap_or_default().trim();
        suggest::closest(word, names())
    }
}

/// Whether a row of `each` may change an entry of a case.
pub(crate) fn waits_for_row(entry: &Entry) -> bool {
    !matches!(&*entry.key, "name" | "each") && has_braces(&entry.value)
}

fn has_braces(node: &Node) -> bool {
    node.text().is_some_and(|text| text.contains("{{"))
        || node.entries().iter().any(|entry| entry.key.contains("{{"))
        || node.children().any(has_braces)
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
            Self::Time(unit) => {
                if node.as_duration(unit).is_none_or(|time| time.is_zero()) {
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
                for node in node.items() {
                    item.check_named(loader, node, name);
                }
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
            Self::Any | Self::Text | Self::Null | Self::Bool | Self::Number | Self::List(_) => {}
        }
    }

    fn takes_kind(&self, node: &Node) -> bool {
        match self {
            Self::Any => true,
            Self::Text | Self::Choice(_) | Self::Time(_) => node.text().is_some(),
            Self::Null => node.is_null(),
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
        } else if let Some(advice) = spelling_advice(node, name) {
            fault.help(advice);
        }
    }

    fn describe(&self) -> String {
        match *self {
            Self::Any => "anything".to_owned(),
            Self::Text => "text".to_owned(),
            Self::Null => "null".to_owned(),
            Self::Bool => "true or false".to_owned(),
            Self::Number => "a number".to_owned(),
            Self::Integer(min, i64::MAX) => format!("a whole number from {min}"),
            Self::Integer(min, max) => format!("a whole number from {min} to {max}"),
            Self::Time(unit) => format!(
                "a time above 0, such as `30s`, `500ms` or a number of {}",
                unit.name()
            ),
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

/// A slip such as `key:value` makes text of a map, or a key of a whole entry.
fn spelling_advice(node: &Node, name: Name<'_>) -> Option<&'static str> {
    match (node.text(), name) {
        (Some(text), _) => yaml::advice_for_text(text),
        (None, Name::Key(key)) => yaml::advice_for_text(key),
        (None, _) => None,
    }
}
