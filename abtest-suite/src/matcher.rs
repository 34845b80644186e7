//! What can be asked of a value or a text. Every format states its checks in these terms.

use serde::{Deserialize, Serialize};

use crate::loader::Loader;
use crate::path::ValuePath;
use crate::pattern::Pattern;
use crate::shape::{Key, Shape, TEXTS, key};
use crate::yaml::Node;
use crate::{Lint, Span, Spanned, Value};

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
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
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

/// Reads a path into a value, such as `issues[0].file`.
pub fn read_path(loader: &mut Loader<'_>, node: &Node) -> Option<Spanned<ValuePath>> {
    let text = node.text()?;
    match text.parse() {
        Ok(value) => Some(Spanned { value, at: node.at }),
        Err(error) => {
            loader.error(node.at, format!("invalid path `{text}`: {error}"));
            None
        }
    }
}

/// Reads a pattern, and warns of one that matches any text.
pub fn read_pattern(loader: &mut Loader<'_>, node: &Node) -> Option<Pattern> {
    match Pattern::new(node.text()?) {
        Ok(pattern) => {
            if !pattern.is_empty() && pattern.matches_any_text() {
                warn_matches_any_text(loader, node.at);
            }
            warn_of_posix_class(loader, node);
            Some(pattern)
        }
        Err(error) => {
            loader.error(node.at, error.to_string());
            None
        }
    }
}

/// JavaScript reads `[[:digit:]]` as one of the characters `[:digt`, and then a `]`.
fn warn_of_posix_class(loader: &mut Loader<'_>, pattern: &Node) {
    const CLASSES: &str =
        "alnum alpha blank cntrl digit graph lower print punct space upper xdigit";
    let source = pattern.text().unwrap_or_default();
    let mut classes = CLASSES.split(' ').map(|name| format!("[:{name}:]"));
    if let Some(class) = classes.find(|class| source.contains(class)) {
        let message = format!("in a JavaScript pattern, `{class}` is those very characters");
        loader
            .warn(Lint::PlainEscape, pattern.at, message)
            .help(r"write `\d`, `\s`, `\w` or a range such as `[a-z]`");
    }
}

/// For a pattern, of either dialect, that no text can fail.
pub fn warn_matches_any_text(loader: &mut Loader<'_>, at: Span) {
    loader
        .warn(
            Lint::CannotFail,
            at,
            "this pattern matches any text, so it cannot fail",
        )
        .help("look for a `*`, a `?` or an empty side of a `|` that lets it match nothing at all");
}

/// A forbidden text from a block ends in a newline, and so is found only at the end of a line.
pub fn warn_of_block_newline(loader: &mut Loader<'_>, forbidden: &Node) {
    // A scalar that runs over several lines has no width. In quotes, the `\n` would be meant.
    let is_block = forbidden.at.width == 0;
    if is_block && forbidden.text().is_some_and(|text| text.ends_with('\n')) {
        let message = "this forbidden text ends in its block's newline, so it counts only at the end of a line";
        loader
            .warn(Lint::TrailingNewline, forbidden.at, message)
            .help("start the block with `|-`, which leaves the newline out");
    }
}

/// The matchers among an entry's keys, in the order of the source.
pub fn read_matchers(loader: &mut Loader<'_>, entry: &Node) -> Vec<Spanned<Matcher>> {
    let mut matchers = Vec::new();
    for field in entry.entries() {
        let takes_many = matches!(&*field.key, "contains" | "not_contains");
        let operands = if takes_many {
            field.value.one_or_many()
        } else {
            std::slice::from_ref(&field.value)
        };
        let is_empty_list = field.value.is_list() && field.value.items().is_empty();
        let mut is_idle = is_empty_list && (takes_many || &*field.key == "contains_unordered");
        for node in operands {
            if matches!(&*field.key, "contains" | "matches") && node.text() == Some("") {
                is_idle = true;
            } else if let Some(value) = read_matcher(loader, &field.key, node) {
                matchers.push(Spanned { value, at: node.at });
            }
        }
        // The caller reports an entry that has nothing else.
        if is_idle && !checks_nothing(entry) {
            let message = format!("an empty `{}` cannot fail", field.key);
            loader.warn(Lint::CannotFail, field.value.at, message);
        }
    }
    matchers.shrink_to_fit();
    matchers
}

fn read_matcher(loader: &mut Loader<'_>, key: &str, node: &Node) -> Option<Matcher> {
    let compare = |comparison| {
        let bound = node.to_value();
        bound
            .as_f64()
            .is_some()
            .then_some(Matcher::Compare(comparison, bound))
    };
    match key {
        "equals" | "equalsDeep" => Some(Matcher::Equals(node.to_value())),
        "matches" => read_pattern(loader, node).map(Matcher::Matches),
        "contains" => Some(Matcher::Contains(node.text()?.to_owned())),
        "not_contains" => Some(Matcher::NotContains(node.text()?.to_owned())),
        "contains_unordered" => Some(Matcher::ContainsUnordered(
            node.items().iter().map(Node::to_value).collect(),
        )),
        "gt" => compare(Comparison::Greater),
        "gte" => compare(Comparison::AtLeast),
        "lt" => compare(Comparison::Less),
        "lte" => compare(Comparison::AtMost),
        _ => None,
    }
}
