//! How Liquid reads a value as text, a number, a list or a truth.

use std::borrow::Cow;

use abtest_suite::{Value, limits};

use super::{EvalError, Evaluated};

pub(super) const VALUE_BYTES: usize = size_of::<Value>();

pub(super) fn is_truthy(value: &Value) -> bool {
    !value.is_nil() && *value != Value::Bool(false)
}

pub(super) fn text(value: &Value) -> Cow<'_, str> {
    match value {
        Value::Undefined | Value::Null => "".into(),
        Value::List(items) => items.iter().map(text).collect::<String>().into(),
        other => other.js_text(),
    }
}

/// As JavaScript's `Number(value)`.
pub(super) fn js_number(value: &Value) -> f64 {
    match value {
        Value::Number(_) | Value::LargeInteger(_) => value.as_f64().unwrap_or(f64::NAN),
        Value::Bool(value) => f64::from(*value),
        Value::Null => 0.0,
        Value::Undefined => f64::NAN,
        other => match other.js_text().trim() {
            "" => 0.0,
            // Rust would read `inf` and `nan`.
            text if text.contains(['n', 'N']) => f64::NAN,
            text => text.parse().unwrap_or(f64::NAN),
        },
    }
}

/// What is not a number is 0.
pub(super) fn number(value: &Value) -> f64 {
    Some(js_number(value))
        .filter(|number| !number.is_nan())
        .unwrap_or(0.0)
}

/// A place in something of this length. A negative one counts from the end.
pub(super) fn index(value: &Value, length: usize) -> usize {
    let place = number(value).trunc();
    (if place < 0.0 {
        length as f64 + place
    } else {
        place
    } as usize)
        .min(length)
}

/// What a list filter works on.
pub(super) fn list(value: &Value) -> &[Value] {
    match value {
        Value::List(items) => items,
        Value::Undefined | Value::Null => &[],
        other => std::slice::from_ref(other),
    }
}

/// What a loop visits.
pub(super) fn enumerate(value: &Value) -> Vec<Value> {
    match value {
        Value::String(text) if !text.is_empty() => vec![value.clone()],
        Value::Map(map) => map
            .iter()
            .map(|(key, v)| vec![key.clone().into(), v.clone()].into())
            .collect(),
        other => other.items().to_vec(),
    }
}

pub(super) fn size(value: &Value) -> Option<usize> {
    match value {
        Value::String(text) => Some(text.encode_utf16().count()),
        Value::List(items) => Some(items.len()),
        Value::Map(map) => Some(map.len()),
        _ => None,
    }
}

pub(super) fn property(value: &Value, key: &Value) -> Value {
    let name = key.js_text();
    match (value, &*name) {
        (Value::Map(map), name) if map.contains_key(name) => value.get(name).clone(),
        (_, "size") | (Value::List(_) | Value::String(_), "length") => size(value).into(),
        (Value::List(items), "first") => items.first().into(),
        (Value::List(items), "last") => items.last().into(),
        (Value::List(items), name) => {
            let place = name.parse::<isize>().ok();
            let place = place.and_then(|p| {
                if p < 0 {
                    items.len().checked_add_signed(p)
                } else {
                    Some(p as usize)
                }
            });
            place.and_then(|place| items.get(place)).into()
        }
        (Value::String(text), name) => name
            .parse()
            .ok()
            .and_then(|n| text.chars().nth(n))
            .map(String::from)
            .into(),
        (Value::Null, _) => Value::Null,
        _ => Value::Undefined,
    }
}

/// The value at a dotted path, as filters such as `map` take one.
pub(super) fn at_path(value: &Value, path: &Value) -> Value {
    let path = text(path);
    let keys = path.split('.').filter(|key| !key.is_empty());
    keys.fold(value.clone(), |here, key| property(&here, &key.into()))
}

/// A value's size with its shared parts counted each time, as printing it would.
pub(super) fn weigh(value: &Value, budget: usize) -> Evaluated<usize> {
    fn spend(value: &Value, left: &mut usize, depth: usize) -> Option<()> {
        *left = left.checked_sub(VALUE_BYTES + value.as_str().map_or(0, str::len))?;
        let mut parts = value
            .items()
            .iter()
            .chain(value.entries().map(|(_, part)| part));
        parts.try_for_each(|part| spend(part, left, depth.checked_sub(1)?))
    }
    let mut left = budget;
    spend(value, &mut left, limits::DEPTH * 2)
        .map(|()| budget - left)
        .ok_or(EvalError::TooLarge)
}
