//! How Liquid reads a value as text, a number, a list or a truth.

use std::borrow::Cow;
use std::ops::Range;

use abtest_suite::Value;
use abtest_suite::path::ValuePath;

/// Only nil and `false` are not.
pub(super) fn is_truthy(value: &Value) -> bool {
    !value.is_nil() && value.as_bool() != Some(false)
}

/// Whitespace, as JavaScript has it.
pub(super) fn is_space(c: char) -> bool {
    c == '\u{feff}' || (c.is_whitespace() && c != '\u{85}')
}

/// What an output prints: nothing for nil, and a list's elements run together.
pub(super) fn text(value: &Value) -> Cow<'_, str> {
    match value {
        Value::Undefined | Value::Null => "".into(),
        Value::List(items) => items.iter().map(text).collect::<String>().into(),
        other => other.js_text(),
    }
}

/// As JavaScript's `String(value)`, but nothing for nil.
pub(super) fn text_or_nothing(value: &Value) -> Cow<'_, str> {
    if value.is_nil() {
        "".into()
    } else {
        value.js_text()
    }
}

/// What is not a number is 0.
pub(super) fn number(value: &Value) -> f64 {
    let number = value.js_number();
    if number.is_nan() || number == 0.0 {
        0.0
    } else {
        number
    }
}

/// A place in something of this length. A negative one counts from the end.
pub(super) fn index(value: &Value, length: usize) -> usize {
    let place = number(value).trunc();
    let from_start = if place < 0.0 {
        length as f64 + place
    } else {
        place
    };
    (from_start as usize).min(length)
}

/// A part of a text, counted in UTF-16 units as JavaScript counts. Half a character becomes `�`.
pub(super) fn substring(text: &str, units: Range<usize>) -> String {
    let part: Vec<u16> = text
        .encode_utf16()
        .skip(units.start)
        .take(units.len())
        .collect();
    String::from_utf16_lossy(&part)
}

pub(super) fn text_length(text: &str) -> usize {
    text.encode_utf16().count()
}

/// What a list filter works on: any other value is a list of one.
pub(super) fn list(value: &Value) -> &[Value] {
    match value {
        Value::List(items) => items,
        Value::Undefined | Value::Null => &[],
        other => std::slice::from_ref(other),
    }
}

/// What a loop visits. Of a map, that is each key with its value.
pub(super) fn enumerate(value: &Value) -> Vec<Value> {
    match value {
        Value::String(text) if !text.is_empty() => vec![value.clone()],
        Value::Map(_) => value
            .entries()
            .map(|(key, entry)| vec![key.clone().into(), entry.clone()].into())
            .collect(),
        other => other.items().to_vec(),
    }
}

pub(super) fn size(value: &Value) -> Option<usize> {
    match value {
        Value::String(text) => Some(text_length(text)),
        Value::List(items) => Some(items.len()),
        Value::Map(map) => Some(map.len()),
        _ => None,
    }
}

/// `value.name`, or `value[name]`.
pub(super) fn property(value: &Value, name: &str) -> Value {
    match (value, name) {
        (Value::Undefined | Value::Null, _) => value.clone(),
        (Value::Map(map), _) if map.contains_key(name) => value.get(name).clone(),
        (_, "size") | (Value::List(_) | Value::String(_), "length") => size(value).into(),
        (Value::List(items), "first") => items.first().into(),
        (Value::List(items), "last") => items.last().into(),
        (Value::List(items), _) => element(items, name).into(),
        (Value::String(text), _) => match name.parse::<usize>() {
            Ok(index) if index < text_length(text) => substring(text, index..index + 1).into(),
            _ => Value::Undefined,
        },
        _ => Value::Undefined,
    }
}

/// As JavaScript reads it, without Liquid's `size`, `first`, `last` and negative indexes.
pub(super) fn own_property(value: &Value, name: &str) -> Value {
    let path = ValuePath::from_iter([name.to_owned()]);
    path.find(value).unwrap_or_default()
}

fn element<'v>(items: &'v [Value], index: &str) -> Option<&'v Value> {
    let index: isize = index.parse().ok()?;
    let start = if index < 0 { items.len() } else { 0 };
    items.get(start.checked_add_signed(index)?)
}

/// The value at a dotted path, as filters such as `map` take one.
pub(super) fn at_path(value: &Value, path: &str) -> Value {
    path.split('.')
        .fold(value.clone(), |here, key| property(&here, key))
}
