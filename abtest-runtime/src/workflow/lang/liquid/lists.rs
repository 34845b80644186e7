//! The standard filters on lists.

use std::cmp::Ordering;

use abtest_suite::{Value, object};
use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use super::compare;
use super::expression::Call;
use super::values::{self, at_path, list, text};

pub(super) const SELECTORS: [&str; 6] =
    ["where", "reject", "find", "find_index", "has", "group_by"];

pub(super) fn apply(call: &Call<'_>) -> Option<Value> {
    let (input, items, first) = (call.input, list(call.input), call.arg(0));
    let joined = |parts: &[&[Value]]| Value::from(parts.concat());
    let keys = || items.iter().map(|item| at_path(item, first));
    let texts = || {
        items.iter().map(|item| {
            if item.is_nil() {
                "".into()
            } else {
                item.js_text()
            }
        })
    };
    Some(match call.name {
        "size" => values::size(input)
            .filter(|_| input.as_map().is_none())
            .unwrap_or(0)
            .into(),
        "first" | "last" => match input {
            Value::List(_) => values::property(input, &call.name.into()),
            Value::String(text) if call.name == "first" => {
                text.chars().next().map(String::from).into()
            }
            Value::String(text) => text.chars().next_back().map(String::from).into(),
            _ => "".into(),
        },
        "join" => texts()
            .collect::<Vec<_>>()
            .join(&if first.is_nil() {
                " ".into()
            } else {
                text(first)
            })
            .into(),
        "array_to_sentence_string" => {
            let (words, and) = (texts().collect::<Vec<_>>(), first.as_str().unwrap_or("and"));
            match &words[..] {
                [one, two] => format!("{one} {and} {two}").into(),
                [most @ .., last] if !most.is_empty() => {
                    format!("{}, {and} {last}", most.join(", ")).into()
                }
                _ => words.concat().into(),
            }
        }
        "reverse" => items.iter().rev().collect(),
        "concat" => joined(&[items, list(first)]),
        "push" => joined(&[items, std::slice::from_ref(first)]),
        "unshift" => joined(&[std::slice::from_ref(first), items]),
        "pop" => joined(&[&items[..items.len().saturating_sub(1)]]),
        "shift" => items.iter().skip(1).collect(),
        "compact" => items.iter().filter(|item| !item.is_nil()).collect(),
        "map" => keys().collect(),
        "sum" => keys()
            .map(|key| values::number(&key))
            .fold(0.0, |sum, number| sum + number)
            .into(),
        "uniq" => {
            let mut seen = FxHashSet::default();
            items
                .iter()
                .filter(|item| seen.insert(identity(item)))
                .collect()
        }
        "sort" => sorted(keys().zip(items).collect()),
        "sort_natural" => {
            let lower = |key: Value| {
                if key.is_nil() {
                    key
                } else {
                    key.js_text().to_lowercase().into()
                }
            };
            sorted(keys().map(lower).zip(items).collect())
        }
        "slice" => slice(call),
        name if SELECTORS.contains(&name) => {
            let accepts = |key: &Value| {
                call.arg(1)
                    .defined()
                    .map_or(values::is_truthy(key), |wanted| compare::equal(key, wanted))
            };
            select(name, items, &keys().collect::<Vec<_>>(), accepts)?
        }
        _ => return None,
    })
}

/// The filters that go by a key of each item, which is a property or the value of an expression.
pub(super) fn select(
    name: &str,
    items: &[Value],
    keys: &[Value],
    accepts: impl Fn(&Value) -> bool,
) -> Option<Value> {
    let with = |wanted| {
        items
            .iter()
            .zip(keys)
            .filter(|(_, key)| accepts(key) == wanted)
            .map(|(item, _)| item)
            .collect()
    };
    let found = keys.iter().position(&accepts);
    Some(match name {
        "where" => with(true),
        "reject" => with(false),
        "find" => found.map(|index| &items[index]).into(),
        "find_index" => found.into(),
        "has" => found.is_some().into(),
        "group_by" => {
            let mut groups: IndexMap<String, (&Value, Vec<Value>)> = IndexMap::new();
            for (item, key) in items.iter().zip(keys) {
                groups
                    .entry(identity(key))
                    .or_insert_with(|| (key, Vec::new()))
                    .1
                    .push(item.clone());
            }
            groups
                .into_values()
                .map(|(name, items)| object! { "name" => name, "items" => items })
                .collect()
        }
        _ => return None,
    })
}

/// Equal for values that a JavaScript `Set` holds once.
fn identity(value: &Value) -> String {
    match value {
        Value::List(items) => format!("{:p}", *items),
        Value::Map(map) => format!("{:p}", *map),
        scalar => scalar.to_json(),
    }
}

/// Numbers, then texts, then nil. JavaScript's own order is not total, which Rust's sort needs.
fn sorted(mut keyed: Vec<(Value, &Value)>) -> Value {
    let class = |key: &Value| match key {
        Value::Number(number) if number.is_nan() => 2,
        Value::Number(_) | Value::LargeInteger(_) | Value::Bool(_) => 0,
        Value::Undefined | Value::Null => 2,
        _ => 1,
    };
    keyed.sort_by(|(a, _), (b, _)| match (class(a), class(b)) {
        (0, 0) | (1, 1) => compare::order(a, b).unwrap_or(Ordering::Equal),
        (a, b) => a.cmp(&b),
    });
    keyed.into_iter().map(|(_, item)| item).collect()
}

fn slice(call: &Call<'_>) -> Value {
    let length = call
        .arg(1)
        .defined()
        .map_or(1, |length| values::number(length) as usize);
    match call.input {
        Value::Undefined | Value::Null => Value::empty_list(),
        Value::List(items) => items
            .iter()
            .skip(values::index(call.arg(0), items.len()))
            .take(length)
            .collect(),
        other => {
            let text = text(other);
            let start = values::index(call.arg(0), text.chars().count());
            text.chars()
                .skip(start)
                .take(length)
                .collect::<String>()
                .into()
        }
    }
}
