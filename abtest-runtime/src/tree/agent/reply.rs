//! Finds the answer amid all that an agent prints.

use abtest_suite::tree::StepKind;
use abtest_suite::{Value, object};

use crate::host::ask::embedded_json;
use crate::text::cut;
use crate::tree::request::Request;

/// A JSON object with one of these keys is an answer to an instruction.
const WORK_KEYS: &[&str] = &[
    "instruct",
    "side_effect",
    "write",
    "files",
    "delete",
    "observe",
    "submit",
];
const GUARD_KEYS: &[&str] = &["result"];

/// The last JSON object in `text` that is shaped like an answer, as an entry of `when`.
pub(super) fn entry(text: &str, request: Request<'_>) -> Result<Value, String> {
    let kind = request.step.kind();
    let mut entry = object! { kind.key() => request.node.name.clone() };
    for (key, value) in last_answer(text, kind)?.entries() {
        if **key != *kind.key() {
            entry.set(key, value);
        } else if let Some(other) = value.as_str()
            && !request.is_named(other)
        {
            return Err(format!(
                "it answers for `{other}`, not for `{}`",
                request.node.name
            ));
        }
    }
    Ok(entry)
}

fn last_answer(text: &str, kind: StepKind) -> Result<Value, String> {
    let (keys, verdict_key) = match kind {
        StepKind::Evaluate => (GUARD_KEYS, "result"),
        StepKind::Instruct => (WORK_KEYS, "submit"),
    };
    let text = after_thinking(text).trim();
    let mut answers = embedded_json(text);
    answers.retain(|value| keys.iter().any(|key| !value.get(key).is_undefined()));
    let answers: Vec<Value> = answers.iter().map(without_empty_keys).collect();
    let Some(last) = answers.last() else {
        // `{}` is a whole answer to an instruction, but amid other text it may be anything.
        if text.trim_matches('`').trim_start_matches("json").trim() == "{}" {
            return Ok(Value::empty_map());
        }
        return Err(format!(
            "it has no JSON object with `{}`: {}",
            keys.join("`, `"),
            cut(text, 300)
        ));
    };
    // A "no" that quotes an example must not be stored as a "yes".
    let verdict = |answer: &Value| {
        answer
            .get(verdict_key)
            .defined()
            .cloned()
            .unwrap_or("success".into())
    };
    if answers.iter().any(|other| verdict(other) != verdict(last)) {
        return Err(format!(
            "it has several JSON objects that differ in `{verdict_key}`; print one"
        ));
    }
    Ok(last.clone())
}

fn after_thinking(text: &str) -> &str {
    let closing = match text.trim_start() {
        start if start.starts_with("<think>") => "</think>",
        start if start.starts_with("<thinking>") => "</thinking>",
        _ => return text,
    };
    text.split_once(closing).map_or("", |(_, rest)| rest)
}

/// A model that fills in a schema gives every key, with null or nothing where it has no use for it.
fn without_empty_keys(answer: &Value) -> Value {
    let mut answer = answer.clone();
    answer.make_map().retain(|_, value| !is_empty(value));
    answer
}

fn is_empty(value: &Value) -> bool {
    match value {
        Value::String(text) => text.trim().is_empty(),
        Value::List(items) => items.iter().all(is_empty),
        Value::Map(entries) => entries.is_empty(),
        other => other.is_nil(),
    }
}
