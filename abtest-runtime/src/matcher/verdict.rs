//! Whether a matcher holds.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::hash::Hash;

use abtest_suite::Value;
use abtest_suite::ere::{Ere, EreError};
use abtest_suite::matcher::{Comparison, Matcher};
use abtest_suite::pattern::PatternError;
use rustc_hash::FxHashMap;

use super::wildcards;

/// What a matcher looks at.
#[derive(Clone, Copy)]
pub enum Actual<'a> {
    /// A stream, a file or a prompt. It may be very long, so it is never copied.
    Text(&'a str),
    Data(&'a Value),
}

/// Why a matcher has no verdict. The check then fails.
#[derive(Debug, thiserror::Error)]
pub enum Undecided {
    #[error("the text to look for is empty, so it checks nothing")]
    EmptyText,
    #[error("the pattern is empty, so it checks nothing")]
    EmptyPattern,
    #[error(transparent)]
    Pattern(#[from] PatternError),
    #[error(transparent)]
    Posix(#[from] EreError),
}

impl<'a> From<&'a str> for Actual<'a> {
    fn from(text: &'a str) -> Self {
        Self::Text(text)
    }
}

impl<'a> From<&'a Value> for Actual<'a> {
    fn from(value: &'a Value) -> Self {
        Self::Data(value)
    }
}

impl<'a> Actual<'a> {
    /// Text as it is, and anything else as compact JSON.
    pub(super) fn text(self) -> Cow<'a, str> {
        match self {
            Self::Text(text) => text.into(),
            Self::Data(value) => value.text(),
        }
    }

    fn data(self) -> Option<&'a Value> {
        match self {
            Self::Text(_) => None,
            Self::Data(value) => Some(value),
        }
    }

    /// JSON escapes quotes and newlines, so each text inside is searched as well.
    fn contains(self, part: &str) -> bool {
        if self.data().is_some_and(|value| has_text_with(value, part)) {
            return true;
        }
        let text = self.text();
        let is_json = matches!(self, Self::Data(Value::Map(_) | Value::List(_)));
        text.contains(part) || (is_json && part.contains('"') && text.contains(&compacted(part)))
    }
}

/// A piece of JSON, without the whitespace that is outside its strings.
fn compacted(json: &str) -> String {
    let mut compact = String::new();
    let mut is_in_string = false;
    let mut is_escaped = false;
    for character in json.chars() {
        if character == '"' && !is_escaped {
            is_in_string = !is_in_string;
        }
        is_escaped = character == '\\' && !is_escaped;
        if is_in_string || !character.is_whitespace() {
            compact.push(character);
        }
    }
    compact
}

/// Whether `matcher` holds for `actual`, which is a `&str` or a `&Value`.
pub fn holds<'v>(actual: impl Into<Actual<'v>>, matcher: &Matcher) -> Result<bool, Undecided> {
    let actual = actual.into();
    Ok(match matcher {
        Matcher::Contains(part) | Matcher::NotContains(part) | Matcher::StartsWith(part)
            if part.is_empty() =>
        {
            return Err(Undecided::EmptyText);
        }
        Matcher::Matches(pattern) if pattern.is_empty() => return Err(Undecided::EmptyPattern),
        Matcher::MatchesPosix(source) if source.is_empty() => return Err(Undecided::EmptyPattern),
        Matcher::Equals(expected) => match actual {
            Actual::Text(text) => expected.as_str() == Some(text),
            Actual::Data(value) => equal(value, expected),
        },
        Matcher::Matches(pattern) => pattern.is_match(&actual.text())?,
        Matcher::MatchesPosix(source) => Ere::new(source)?.is_match(&actual.text())?,
        Matcher::Contains(part) => actual.contains(part),
        Matcher::NotContains(part) => !actual.contains(part),
        Matcher::StartsWith(start) => actual.text().starts_with(start),
        Matcher::NonEmpty => !is_empty(actual),
        Matcher::ContainsUnordered(wanted) => {
            let items = actual.data().and_then(Value::as_list);
            items.is_some_and(|items| lacking(items, wanted).is_empty())
        }
        Matcher::Compare(comparison, bound) => {
            let order = actual.data().and_then(|value| value.compare_numbers(bound));
            order.is_some_and(|order| accepts(*comparison, order))
        }
        Matcher::Lines(wanted) => {
            let text = actual.text();
            let mut found = lines_of(&text);
            let mut wanted: Vec<&str> = wanted.iter().map(String::as_str).collect();
            found.sort_unstable();
            wanted.sort_unstable();
            found == wanted
        }
        Matcher::Like(pattern) => wildcards::matches(pattern, &actual.text()),
    })
}

/// Unlike `str::lines`, this keeps a carriage return, which is a difference too.
pub(super) fn lines_of(text: &str) -> Vec<&str> {
    text.split_terminator('\n').collect()
}

fn accepts(comparison: Comparison, order: Ordering) -> bool {
    match comparison {
        Comparison::Greater => order.is_gt(),
        Comparison::AtLeast => order.is_ge(),
        Comparison::Less => order.is_lt(),
        Comparison::AtMost => order.is_le(),
    }
}

fn is_empty(actual: Actual<'_>) -> bool {
    match actual {
        Actual::Data(Value::Undefined | Value::Null) => true,
        Actual::Data(Value::List(items)) => items.is_empty(),
        Actual::Data(Value::Map(entries)) => entries.is_empty(),
        _ => actual.text().trim().is_empty(),
    }
}

fn has_text_with(value: &Value, part: &str) -> bool {
    match value {
        Value::String(text) => text.contains(part),
        Value::List(items) => items.iter().any(|item| has_text_with(item, part)),
        Value::Map(entries) => entries.iter().any(|(key, value)| {
            !value.is_undefined() && (key.contains(part) || has_text_with(value, part))
        }),
        _ => false,
    }
}

/// Deep equality, in which a key that is `undefined` is not there.
fn equal(actual: &Value, expected: &Value) -> bool {
    match (actual, expected) {
        (Value::List(items), Value::List(wanted)) => {
            items.len() == wanted.len() && items.iter().zip(wanted.iter()).all(|(a, b)| equal(a, b))
        }
        (Value::Map(entries), Value::Map(wanted)) => {
            wanted
                .iter()
                .all(|(key, value)| equal(actual.get(key), value))
                && entries
                    .iter()
                    .all(|(key, value)| value.is_undefined() || wanted.contains_key(key))
        }
        _ => actual == expected,
    }
}

/// The wanted elements that `items` does not hold, each item counting once.
pub fn lacking(items: &[Value], wanted: &[Value]) -> Vec<Value> {
    left_over(wanted, items, Identity::of)
        .into_iter()
        .cloned()
        .collect()
}

/// The members of `all` that remain once each of `taken` has removed one with the same key.
pub(super) fn left_over<'a, T, K: Hash + Eq>(
    all: &'a [T],
    taken: &'a [T],
    key: impl Fn(&'a T) -> K,
) -> Vec<&'a T> {
    let mut counts: FxHashMap<K, usize> = FxHashMap::default();
    for member in taken {
        *counts.entry(key(member)).or_default() += 1;
    }
    let mut remaining = Vec::new();
    for member in all {
        match counts.get_mut(&key(member)) {
            Some(count) if *count > 0 => *count -= 1,
            _ => remaining.push(member),
        }
    }
    remaining
}

/// A value in a form that can be hashed. Two are the same where their values are [`equal`].
#[derive(PartialEq, Eq, Hash)]
enum Identity<'a> {
    Text(&'a str),
    /// Any other scalar, as JavaScript prints it.
    Scalar(Cow<'a, str>),
    List(Vec<Identity<'a>>),
    /// In the order of the keys.
    Map(Vec<(&'a str, Identity<'a>)>),
}

impl<'a> Identity<'a> {
    fn of(value: &'a Value) -> Self {
        match value {
            Value::String(text) => Self::Text(text),
            Value::List(items) => Self::List(items.iter().map(Self::of).collect()),
            Value::Map(map) => {
                let defined = map.iter().filter(|(_, value)| !value.is_undefined());
                let mut entries: Vec<_> = defined
                    .map(|(key, value)| (&**key, Self::of(value)))
                    .collect();
                entries.sort_unstable_by_key(|(key, _)| *key);
                Self::Map(entries)
            }
            scalar => Self::Scalar(scalar.js_text()),
        }
    }
}
