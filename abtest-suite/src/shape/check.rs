//! Holds a node against its shape, and reports every way in which it differs.

use std::fmt;

use super::{EXTENSION_PREFIX, Key, Record, Shape, Unknown};
use crate::loader::Loader;
use crate::yaml::{self, Entry, Kind, Node};
use crate::{Lint, Severity, suggest};

impl Record {
    /// Reports every way in which `node` is not this record.
    pub fn check(&'static self, loader: &mut Loader<'_>, node: &Node) {
        Shape::Record(self).check(loader, node, self.name);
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
        for key in self.keys() {
            if key.required && !self.is_given(key, node) && !misspelt.contains(&key.name) {
                let message = format!("missing required key `{}` in {}", key.name, self.name);
                loader.error(node.at, message);
            }
        }
    }

    fn is_given(&self, key: &Key, node: &Node) -> bool {
        match self.unknown {
            Unknown::Warn => node.get(key.name).is_some(),
            Unknown::Error | Unknown::Allow => node.entry(key.name).is_some(),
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
    // Every text of every case comes here, and the search for one byte is much the quicker.
    let is_in = |text: &str| text.as_bytes().contains(&b'{') && text.contains("{{");
    match &node.kind {
        Kind::Scalar { text, .. } => is_in(text),
        Kind::List(items) => items.iter().any(has_braces),
        Kind::Map(entries) => entries
            .iter()
            .any(|entry| is_in(&entry.key) || has_braces(&entry.value)),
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
        if !self.takes_kind(node) || !self.is_in_range(node) {
            return self.report_mismatch(loader, node, name);
        }
        match *self {
            Self::Choice(words) => check_choice(loader, words, node, name),
            Self::List(item) | Self::OneOrMany(item) if node.is_list() => {
                for node in node.items() {
                    item.check_named(loader, node, name.of_item());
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
            _ => {}
        }
    }

    fn is_in_range(&self, node: &Node) -> bool {
        match *self {
            Self::Integer(min, max) => node.as_f64().is_some_and(|number| {
                number.fract() == 0.0 && (min as f64..=max as f64).contains(&number)
            }),
            Self::Time(unit) => node.as_duration(unit).is_some_and(|time| !time.is_zero()),
            _ => true,
        }
    }

    /// Whether `node` is a text, a number, a list and so on, as this shape asks.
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

    fn report_mismatch(&self, loader: &mut Loader<'_>, node: &Node, name: Name<'_>) {
        let message = format!("{name} must be {self}, but {}", what_it_is(node));
        let fault = loader.error(node.at, message);
        let wants_text = matches!(self, Self::Text | Self::OneOrMany(Self::Text));
        if wants_text && (node.is_map() || node.is_list()) {
            fault.help("if it is meant as text, put the whole text in quotes");
        } else if let Some(advice) = spelling_advice(node, name) {
            fault.help(advice);
        }
    }
}

fn check_choice(loader: &mut Loader<'_>, words: &[&str], node: &Node, name: Name<'_>) {
    let word = node.text().unwrap_or_default();
    if !words.contains(&word) {
        loader
            .error(node.at, format!("{name} cannot be `{word}`"))
            .help(suggest::help(word, words.iter().copied()));
    }
}

/// To follow "must be …, but".
fn what_it_is(node: &Node) -> String {
    match (&node.kind, node.text()) {
        (Kind::Map(_), _) => "is a map".to_owned(),
        (Kind::List(_), _) => "is a list".to_owned(),
        (_, Some(text)) if node.is_string() => {
            let first_line = text.lines().next().unwrap_or_default();
            format!("is the text {first_line:?}")
        }
        (_, Some(text)) => format!("is {text}"),
        (_, None) => "has no value".to_owned(),
    }
}

/// To follow "must be".
impl fmt::Display for Shape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Any => f.write_str("anything"),
            Self::Text => f.write_str("text"),
            Self::Null => f.write_str("null"),
            Self::Bool => f.write_str("true or false"),
            Self::Number => f.write_str("a number"),
            Self::Integer(min, i64::MAX) => write!(f, "a whole number from {min}"),
            Self::Integer(min, max) => write!(f, "a whole number from {min} to {max}"),
            Self::Time(unit) => {
                let unit = unit.name();
                write!(
                    f,
                    "a time above 0, such as `30s`, `500ms` or a number of {unit}"
                )
            }
            Self::Choice(words) => write!(f, "one of {}", words.join(", ")),
            Self::List(_) => f.write_str("a list"),
            Self::OneOrMany(item) => write!(f, "{item} or a list"),
            Self::Map(_) | Self::Record(_) => f.write_str("a map"),
            Self::Either(shapes) => {
                let choices: Vec<String> = shapes.iter().map(Self::to_string).collect();
                f.write_str(&choices.join(", or "))
            }
        }
    }
}

impl Name<'_> {
    /// The name of an item in the list that has this name.
    fn of_item(self) -> Self {
        match self {
            Self::Key(key) => Self::ItemOf(key),
            other => other,
        }
    }
}

impl fmt::Display for Name<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Plain(name) => f.write_str(name),
            Self::Key(key) => write!(f, "`{key}`"),
            Self::ItemOf(key) => write!(f, "an item of `{key}`"),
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
