//! The filters that Visor adds to Liquid.

use std::borrow::Cow;

use abtest_suite::Value;
use base64::Engine;
use base64::prelude::{BASE64_STANDARD, BASE64_STANDARD_NO_PAD};

use super::call::{Call, Table, ok};
use crate::workflow::lang::liquid::{Evaluated, values};
use crate::workflow::lang::permission::{has_min_permission, is_first_timer};

pub(super) const FILTERS: Table = &[
    ("safe_label", |call| ok(safe_label(&source(call)))),
    ("safe_label_list", safe_label_list),
    ("where_exp", where_exp),
    ("not_empty", |call| ok(is_filled(call.input))),
    ("coalesce", coalesce),
    ("get", get),
    ("to_json", |call| {
        ok(call.input.defined().map(Value::to_json))
    }),
    ("parse_json", parse_json),
    ("json_escape", json_escape),
    ("shell_escape", shell_escape),
    ("escape_shell", shell_escape),
    ("shell_escape_double", shell_escape_double),
    ("base64", base64_encode),
    ("base64_encode", base64_encode),
    ("base64_decode", base64_decode),
    ("unescape_newlines", unescape_newlines),
    ("memory_get", memory_get),
    ("memory_has", memory_has),
    ("memory_list", memory_list),
    ("has_min_permission", |call| {
        ok(has_min_permission(call.input, call.arg(0)))
    }),
    ("is_owner", |call| is_at_least(call, "OWNER")),
    ("is_member", |call| is_at_least(call, "MEMBER")),
    ("is_collaborator", |call| is_at_least(call, "COLLABORATOR")),
    ("is_contributor", |call| is_at_least(call, "CONTRIBUTOR")),
    ("is_first_timer", |call| ok(is_first_timer(call.input))),
];

/// Unlike the standard filters, these put commas between a list's elements.
fn source<'a>(call: &Call<'a>) -> Cow<'a, str> {
    values::text_or_nothing(call.input)
}

/// Keeps the characters that a GitHub label may have.
pub(in crate::workflow) fn safe_label(text: &str) -> String {
    let mut label = String::new();
    for c in text.chars() {
        let is_allowed = c.is_ascii_alphanumeric() || ":/- ".contains(c);
        let repeats_slash = c == '/' && label.ends_with('/');
        if is_allowed && !repeats_slash {
            label.push(c);
        }
    }
    label.trim().to_owned()
}

fn safe_label_list(call: &Call<'_>) -> Evaluated<Value> {
    let labels = call
        .input
        .items()
        .iter()
        .map(|item| safe_label(&values::text(item)));
    Ok(labels.filter(|label| !label.is_empty()).collect())
}

fn where_exp(call: &Call<'_>) -> Evaluated<Value> {
    if call.input.items().is_empty() {
        return Ok(Value::empty_list());
    }
    call.host
        .filter_js(&call.text(0), &call.text(1), call.input)
}

fn is_filled(value: &Value) -> bool {
    values::size(value).is_some_and(|size| size > 0)
}

fn coalesce(call: &Call<'_>) -> Evaluated<Value> {
    let mut candidates = std::iter::once(call.input).chain(call.args);
    ok(candidates
        .find(|value| is_filled(value))
        .unwrap_or(call.input))
}

fn get(call: &Call<'_>) -> Evaluated<Value> {
    match &*call.text(0) {
        "" => ok(call.input),
        path => ok(values::at_path(call.input, path)),
    }
}

/// What is not JSON stays as it is.
fn parse_json(call: &Call<'_>) -> Evaluated<Value> {
    let parsed = call
        .input
        .as_str()
        .and_then(|json| Value::from_json(json).ok());
    ok(parsed.unwrap_or_else(|| call.input.clone()))
}

fn json_escape(call: &Call<'_>) -> Evaluated<Value> {
    let quoted = Value::from(source(call)).to_json();
    ok(quoted
        .strip_prefix('"')
        .and_then(|rest| rest.strip_suffix('"')))
}

fn shell_escape(call: &Call<'_>) -> Evaluated<Value> {
    ok(format!("'{}'", source(call).replace('\'', r"'\''")))
}

fn shell_escape_double(call: &Call<'_>) -> Evaluated<Value> {
    let mut quoted = String::from('"');
    for c in source(call).chars() {
        if "\\$`\"!".contains(c) {
            quoted.push('\\');
        }
        quoted.push(c);
    }
    ok(quoted + "\"")
}

fn base64_encode(call: &Call<'_>) -> Evaluated<Value> {
    ok(BASE64_STANDARD.encode(source(call).as_bytes()))
}

/// As Node decodes: either alphabet, up to the first `=`, without line breaks or other strays.
fn base64_decode(call: &Call<'_>) -> Evaluated<Value> {
    let text = source(call).replace('-', "+").replace('_', "/");
    let mut digits: String = text.chars().take_while(|c| *c != '=').collect();
    digits.retain(|c| c.is_ascii_alphanumeric() || c == '+' || c == '/');
    let length = digits.len() * 3 / 4;
    // Zeros fill the last group, whose spare bits then need not be zero.
    digits.push_str(&"A".repeat(digits.len().next_multiple_of(4) - digits.len()));
    let mut bytes = BASE64_STANDARD_NO_PAD.decode(digits).unwrap_or_default();
    bytes.truncate(length);
    ok(String::from_utf8_lossy(&bytes))
}

fn unescape_newlines(call: &Call<'_>) -> Evaluated<Value> {
    ok(source(call)
        .replace("\\n", "\n")
        .replace("\\r", "\r")
        .replace("\\t", "\t"))
}

/// The input is the key, and the argument the namespace.
fn memory_get(call: &Call<'_>) -> Evaluated<Value> {
    let memory = call.host.state().memory.borrow();
    ok(memory.get(&source(call), call.arg(0).as_str()))
}

fn memory_has(call: &Call<'_>) -> Evaluated<Value> {
    let memory = call.host.state().memory.borrow();
    ok(memory.has(&source(call), call.arg(0).as_str()))
}

/// The input is the namespace.
fn memory_list(call: &Call<'_>) -> Evaluated<Value> {
    let memory = call.host.state().memory.borrow();
    ok(memory.keys(call.input.as_str().filter(|name| !name.is_empty())))
}

fn is_at_least(call: &Call<'_>, level: &str) -> Evaluated<Value> {
    ok(has_min_permission(call.input, &level.into()))
}
