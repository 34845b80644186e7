//! What can be asked of a value or a text. Every format states its checks in these terms.

use serde::{Deserialize, Serialize};

use crate::loader::Loader;
use crate::path::ValuePath;
use crate::pattern::Pattern;
use crate::shape::{Key, Shape, TEXTS, key};
use crate::yaml::Node;
use crate::{Span, Spanned, Value};

/// The keys that [`PathCheck::read`] reads, beside `path`.
pub const MATCHER_KEYS: &[Key] = &[
    key(
        "equals",
        Shape::Any,
        "The value, compared deeply and without coercion",
    ),
    key("equalsDeep", Shape::Any, "The same as `equals`"),
    key(
        "matches",
        Shape::Text,
        "A JavaScript regular expression; flags go in a leading `(?i)`",
    ),
    key("contains", TEXTS, "Text that the value must contain"),
    key(
        "not_contains",
        TEXTS,
        "Text that the value must not contain",
    ),
    key(
        "contains_unordered",
        Shape::List(&Shape::Any),
        "Elements that the list must hold",
    ),
    key("gt", Shape::Number, "The number must be greater than this"),
    key("gte", Shape::Number, "The number must be at least this"),
    key("lt", Shape::Number, "The number must be less than this"),
    key("lte", Shape::Number, "The number must be at most this"),
];

/// Matchers for the value at a path.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct PathCheck {
    pub path: Spanned<ValuePath>,
    /// All must hold.
    pub matchers: Vec<Spanned<Matcher>>,
}

/// One question about a value. The runtime's `matcher` answers it, for every format.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Matcher {
    /// Deeply, and without coercion.
    Equals(Value),
    /// A JavaScript regular expression.
    Matches(Pattern),
    /// The source of a POSIX extended regular expression.
    MatchesPosix(String),
    Contains(String),
    NotContains(String),
    StartsWith(String),
    /// Neither null, blank text, nor an empty list or map.
    NonEmpty,
    /// A list with these elements, in any order, and perhaps more.
    ContainsUnordered(Vec<Value>),
    /// A number beside this bound.
    Compare(Comparison, Value),
    /// Text of exactly these lines, in any order.
    Lines(Vec<String>),
    /// Text like this, where `[..]` is any part of a line, and a line of `...` is any lines.
    Like(String),
}

/// Which side of a bound a number must be on.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum Comparison {
    Greater,
    AtLeast,
    Less,
    AtMost,
}

impl PathCheck {
    /// Reads `path` and the matchers of an entry. The caller reports one that [`checks_nothing`].
    pub fn read(loader: &mut Loader<'_>, entry: &Node) -> Self {
        let whole = || Spanned {
            value: ValuePath::default(),
            at: entry.at,
        };
        let path = entry
            .get("path")
            .and_then(|node| read_path(loader, node))
            .unwrap_or_else(whole);
        Self {
            path,
            matchers: read_matchers(loader, entry),
        }
    }
}

/// Whether an entry has no matcher that could fail.
pub fn checks_nothing(entry: &Node) -> bool {
    let has_text = |node: &Node| node.text() != Some("");
    !entry.entries().iter().any(|field| match &*field.key {
        "matches" | "contains" | "not_contains" => field.value.one_or_many().iter().any(has_text),
        "contains_unordered" => !field.value.is_list() || !field.value.items().is_empty(),
        name => MATCHER_KEYS.iter().any(|key| key.name == name),
    })
}

pub fn read_path(loader: &mut Loader<'_>, node: &Node) -> Option<Spanned<ValuePath>> {
    let text = node.text()?;
    let path = text
        .parse()
        .map_err(|error| loader.error(node.at, format!("invalid path `{text}`: {error}")));
    Some(Spanned {
        value: path.ok()?,
        at: node.at,
    })
}

pub fn read_pattern(loader: &mut Loader<'_>, node: &Node) -> Option<Pattern> {
    Pattern::new(node.text()?)
        .map_err(|error| loader.error(node.at, error.to_string()))
        .ok()
}

/// The matchers among an entry's keys, in the order of the source.
pub fn read_matchers(loader: &mut Loader<'_>, entry: &Node) -> Vec<Spanned<Matcher>> {
    let mut matchers = Vec::new();
    for field in entry.entries() {
        let node = &field.value;
        let mut add = |at: Span, matcher: Option<Matcher>| {
            matchers.extend(matcher.map(|value| Spanned { value, at }))
        };
        let compare = |comparison| {
            node.as_f64()
                .map(|_| Matcher::Compare(comparison, node.to_value()))
        };
        match &*field.key {
            "equals" | "equalsDeep" => add(node.at, Some(Matcher::Equals(node.to_value()))),
            "matches" => add(node.at, read_pattern(loader, node).map(Matcher::Matches)),
            name @ ("contains" | "not_contains") => {
                let make = if name == "contains" {
                    Matcher::Contains
                } else {
                    Matcher::NotContains
                };
                for item in node.one_or_many() {
                    add(item.at, item.text().map(str::to_owned).map(make));
                }
            }
            "contains_unordered" => {
                let wanted = node.items().iter().map(Node::to_value).collect();
                add(node.at, Some(Matcher::ContainsUnordered(wanted)));
            }
            "gt" => add(node.at, compare(Comparison::Greater)),
            "gte" => add(node.at, compare(Comparison::AtLeast)),
            "lt" => add(node.at, compare(Comparison::Less)),
            "lte" => add(node.at, compare(Comparison::AtMost)),
            _ => {}
        }
    }
    matchers
}
