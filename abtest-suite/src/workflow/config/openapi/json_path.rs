//! The JSONPath that overlays use: names, indexes, unions, `*`, `..` and filters.
//!
//! The crates for it work on `serde_json` values, which lose the order of keys, and would add a
//! parser library and `regex` to what every user compiles.

use crate::path::ValuePath;
use crate::{Value, limits};

#[derive(Debug, thiserror::Error)]
#[error("cannot read the overlay target `{target}`: {reason}")]
pub(super) struct JsonPathError {
    target: String,
    reason: &'static str,
}

/// A value, with the keys that lead to it.
type Found = (Vec<String>, Value);

pub(super) fn find(root: &Value, target: &str) -> Result<Vec<Found>, JsonPathError> {
    let error = |reason| JsonPathError {
        target: target.to_owned(),
        reason,
    };
    let mut rest = target
        .trim()
        .strip_prefix('$')
        .ok_or_else(|| error("it must start with `$`"))?;
    let mut found = vec![(Vec::new(), root.clone())];
    while !rest.is_empty() {
        if rest.starts_with("..") {
            let mut next = 0;
            while next < found.len() && found.len() <= limits::NODES {
                found.extend(children(&found[next]));
                next += 1;
            }
        }
        rest = rest.trim_start_matches('.');
        let (selector, bracketed) = (rest, rest.starts_with('['));
        let end = match bracketed {
            true => closing(rest).ok_or_else(|| error("a `[` is never closed"))? + 1,
            false => rest.find(['.', '[']).unwrap_or(rest.len()),
        };
        rest = &rest[end..];
        let selector = if bracketed {
            selector[1..end - 1].trim()
        } else {
            &selector[..end]
        };
        let mut kept = Vec::new();
        for child in found.iter().flat_map(children) {
            let key = child.0.last().map_or("", String::as_str);
            let keep = match selector.strip_prefix('?') {
                Some(test) => holds(test, &child.1).ok_or_else(|| {
                    error("a filter must be `@.key`, `@.key == value` or `@.key != value`")
                })?,
                None if selector == "*" || unquoted(selector) == key => true,
                None => bracketed && selector.split(',').any(|name| unquoted(name) == key),
            };
            kept.extend(keep.then_some(child));
        }
        found = kept;
    }
    Ok(found)
}

fn children((keys, value): &Found) -> Vec<Found> {
    let items = value
        .items()
        .iter()
        .enumerate()
        .map(|(index, item)| (index.to_string(), item));
    let entries = value.entries().map(|(key, child)| (key.to_string(), child));
    let child = |(key, child): (String, &Value)| ([&keys[..], &[key]].concat(), child.clone());
    items.chain(entries).map(child).collect()
}

/// The index of the `]` that matches the `[` at the start of `text`.
fn closing(text: &str) -> Option<usize> {
    let (mut depth, mut quote) = (0, None);
    text.bytes().position(|byte| {
        match (quote, byte) {
            (Some(open), _) if open == byte => quote = None,
            (None, b'\'' | b'"') => quote = Some(byte),
            (None, b'[') => depth += 1,
            (None, b']') => depth -= 1,
            _ => {}
        }
        depth == 0
    })
}

fn unquoted(text: &str) -> &str {
    text.trim().trim_matches(['\'', '"'])
}

/// `None` if the filter cannot be read.
fn holds(test: &str, value: &Value) -> Option<bool> {
    let test = test.trim().trim_start_matches('(').trim_end_matches(')');
    let all = |clauses: &str| {
        clauses
            .split("&&")
            .try_fold(true, |all, text| Some(clause(text, value)? && all))
    };
    test.split("||")
        .try_fold(false, |any, clauses| Some(all(clauses)? || any))
}

fn clause(text: &str, value: &Value) -> Option<bool> {
    let (path, comparison) = text.split_at(text.find(['=', '!', '<', '>']).unwrap_or(text.len()));
    let path: ValuePath = path
        .trim()
        .strip_prefix('@')?
        .trim_start_matches('.')
        .parse()
        .ok()?;
    let actual = path.find(value).unwrap_or_default();
    let literal = comparison.trim_start_matches(['=', '!']).trim();
    let wanted = Value::from_json(literal).unwrap_or_else(|_| unquoted(literal).into());
    match comparison.get(..2) {
        None if comparison.is_empty() => Some(actual.is_truthy()),
        Some("==") => Some(actual == wanted),
        Some("!=") => Some(actual != wanted),
        _ => None,
    }
}
