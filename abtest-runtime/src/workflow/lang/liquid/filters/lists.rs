//! The filters on lists, and `default`.

use std::borrow::Cow;

use abtest_suite::Value;
use rustc_hash::FxHashSet;

use super::call::{Call, Table, ok};
use crate::workflow::lang::liquid::{Evaluated, budget, values};

pub(super) const FILTERS: Table = &[
    ("default", default),
    ("size", size),
    ("first", |call| end_of(call.input, |_| 0)),
    ("last", |call| {
        end_of(call.input, |length| length.saturating_sub(1))
    }),
    ("join", join),
    ("array_to_sentence_string", sentence),
    ("reverse", |call| Ok(call.items().iter().rev().collect())),
    ("concat", |call| {
        ok([call.items(), values::list(call.arg(0))].concat())
    }),
    ("push", |call| {
        ok([call.items(), std::slice::from_ref(call.arg(0))].concat())
    }),
    ("unshift", |call| {
        ok([std::slice::from_ref(call.arg(0)), call.items()].concat())
    }),
    ("pop", |call| {
        Ok(call.items().iter().rev().skip(1).rev().collect())
    }),
    ("shift", |call| Ok(call.items().iter().skip(1).collect())),
    ("compact", |call| {
        Ok(call.items().iter().filter(|item| !item.is_nil()).collect())
    }),
    ("map", map),
    ("sum", sum),
    ("uniq", uniq),
    ("slice", slice),
    ("sample", |call| {
        Err(call.refuse("is not supported, as its result is random"))
    }),
];

fn default(call: &Call<'_>) -> Evaluated<Value> {
    let is_kept = match call.input {
        Value::String(_) | Value::List(_) => values::size(call.input) != Some(0),
        Value::Bool(false) if call.args.len() > 1 => return Err(call.raise("takes one argument")),
        Value::Bool(false) => call.option("allow_false").is_truthy(),
        other => !other.is_nil(),
    };
    ok(if is_kept { call.input } else { call.arg(0) })
}

/// Unlike the property, the filter does not count a map's keys.
fn size(call: &Call<'_>) -> Evaluated<Value> {
    let length = values::property(call.input, "length");
    ok(if length.is_truthy() { length } else { 0.into() })
}

/// The element or character at the index that `choose` gives for the length.
fn end_of(input: &Value, choose: fn(usize) -> usize) -> Evaluated<Value> {
    match values::property(input, "length").as_f64() {
        Some(length) if input.is_truthy() => ok(values::property(
            input,
            &choose(length as usize).to_string(),
        )),
        _ => ok(""),
    }
}

fn texts(items: &[Value]) -> Vec<Cow<'_, str>> {
    items.iter().map(values::text_or_nothing).collect()
}

fn join(call: &Call<'_>) -> Evaluated<Value> {
    let separator = if call.arg(0).is_nil() {
        " ".into()
    } else {
        call.text(0)
    };
    budget::allow(call.items().len().saturating_mul(separator.len()))?;
    ok(texts(call.items()).join(&separator))
}

fn sentence(call: &Call<'_>) -> Evaluated<Value> {
    let connector = call.arg_or(0, "and");
    let connector = connector.js_text();
    // liquidjs gets by with a text as long as it need not join its characters.
    let characters: Vec<Value> = match call.input {
        Value::String(text) if values::text_length(text) <= 2 => {
            text.chars().map(|c| c.to_string().into()).collect()
        }
        Value::List(_) => Vec::new(),
        other => return Err(call.raise(&format!("needs a list, not {}", other.kind()))),
    };
    match call.input.as_list().unwrap_or(&characters) {
        [] => ok(""),
        [only] => ok(only),
        [first, last] => ok(format!(
            "{} {connector} {}",
            first.js_text(),
            last.js_text()
        )),
        [most @ .., last] => ok(format!(
            "{}, {connector} {}",
            texts(most).join(", "),
            last.js_text()
        )),
    }
}

fn map(call: &Call<'_>) -> Evaluated<Value> {
    let path = call.text(0);
    Ok(call
        .items()
        .iter()
        .map(|item| values::at_path(item, &path))
        .collect())
}

/// Each item's value at the path in the argument, or the item itself if there is no path.
pub(super) fn keys(call: &Call<'_>) -> Vec<Value> {
    let items = call.items();
    if !call.arg(0).is_truthy() {
        return items.to_vec();
    }
    let path = call.text(0);
    items
        .iter()
        .map(|item| values::at_path(item, &path))
        .collect()
}

fn sum(call: &Call<'_>) -> Evaluated<Value> {
    ok(keys(call)
        .iter()
        .fold(0.0, |sum, key| sum + values::number(key)))
}

fn uniq(call: &Call<'_>) -> Evaluated<Value> {
    let mut seen = FxHashSet::default();
    Ok(call
        .items()
        .iter()
        .filter(|item| seen.insert(identity(item)))
        .collect())
}

/// Equal for values that a JavaScript `Set` holds once.
pub(super) fn identity(value: &Value) -> String {
    match value {
        Value::List(items) => format!("{:p}", *items),
        Value::Map(map) => format!("{:p}", *map),
        Value::String(_) => value.to_json(),
        other => other.js_text().into_owned(),
    }
}

/// liquidjs adds its arguments with JavaScript's `+`, so `'1', 2` ends at 12.
fn slice(call: &Call<'_>) -> Evaluated<Value> {
    let range_in = |length: usize| {
        let mut start = call.arg(0).clone();
        if start.js_number() < 0.0 {
            start = Value::from(length).js_add(&start);
        }
        let end = values::index(&start.js_add(&call.arg_or(1, 1)), length);
        values::index(&start, length).min(end)..end
    };
    match call.input {
        Value::Undefined | Value::Null => Ok(Value::empty_list()),
        Value::List(items) => ok(items[range_in(items.len())].to_vec()),
        _ => {
            let text = call.input_text();
            ok(values::substring(
                &text,
                range_in(values::text_length(&text)),
            ))
        }
    }
}
