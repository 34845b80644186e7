//! The filters that Visor adds to Liquid.

use abtest_suite::{Value, object};
use base64::Engine;
use base64::prelude::{BASE64_STANDARD, BASE64_STANDARD_NO_PAD};

use super::expression::Call;
use super::values::{self, text};
use super::{Evaluated, Host};
use crate::workflow::lang::permission::{has_min_permission, is_first_timer};

/// Keeps the characters that a GitHub label may have.
pub(in crate::workflow) fn safe_label(text: &str) -> String {
    let mut kept: Vec<char> = text
        .chars()
        .filter(|c| c.is_ascii_alphanumeric() || ":/- ".contains(*c))
        .collect();
    kept.dedup_by(|next, last| *next == '/' && *last == '/');
    String::from_iter(kept).trim().to_owned()
}

pub(super) fn apply(call: &Call<'_>, host: &dyn Host) -> Evaluated<Option<Value>> {
    let input = call.input;
    let source = || {
        if input.is_nil() {
            "".into()
        } else {
            input.js_text()
        }
    };
    let is_filled = |value: &Value| values::size(value).is_some_and(|size| size > 0);
    let at_least = |level: &str| has_min_permission(input, &level.into()).into();
    let memory = || host.state().memory.borrow();
    Ok(Some(match call.name {
        "safe_label" => safe_label(&source()).into(),
        "safe_label_list" => input
            .items()
            .iter()
            .map(|item| safe_label(&text(item)))
            .filter(|label| !label.is_empty())
            .collect(),
        "where_exp" if input.items().is_empty() => Value::empty_list(),
        "where_exp" => host.filter_js(&text(call.arg(0)), &text(call.arg(1)), input)?,
        "not_empty" => is_filled(input).into(),
        "coalesce" => [input]
            .into_iter()
            .chain(call.args)
            .find(|value| is_filled(value))
            .unwrap_or(input)
            .clone(),
        "to_json" => input.defined().map(Value::to_json).into(),
        "parse_json" => input
            .as_str()
            .and_then(|json| Value::from_json(json).ok())
            .unwrap_or_else(|| input.clone()),
        "json_escape" => {
            let quoted = Value::from(source()).to_json();
            quoted[1..quoted.len() - 1].into()
        }
        "shell_escape" | "escape_shell" => format!("'{}'", source().replace('\'', r"'\''")).into(),
        "shell_escape_double" => {
            let escape = |text: String, c| text.replace(c, &format!("\\{c}"));
            format!(
                "\"{}\"",
                ['\\', '$', '`', '"', '!']
                    .into_iter()
                    .fold(source().into_owned(), escape)
            )
            .into()
        }
        "base64" | "base64_encode" => BASE64_STANDARD.encode(source().as_bytes()).into(),
        "base64_decode" => {
            let bytes = BASE64_STANDARD_NO_PAD.decode(source().trim().trim_end_matches('='));
            String::from_utf8_lossy(&bytes.unwrap_or_default()).into()
        }
        "unescape_newlines" => source()
            .replace("\\n", "\n")
            .replace("\\r", "\r")
            .replace("\\t", "\t")
            .into(),
        "get" => values::at_path(input, call.arg(0)),
        "memory_get" => memory().get(&source(), call.arg(0).as_str()),
        "memory_has" => memory().has(&source(), call.arg(0).as_str()).into(),
        "memory_list" => memory().keys(input.as_str().filter(|name| !name.is_empty())),
        "has_min_permission" => has_min_permission(input, call.arg(0)).into(),
        "is_owner" => at_least("OWNER"),
        "is_member" => at_least("MEMBER"),
        "is_collaborator" => at_least("COLLABORATOR"),
        "is_contributor" => at_least("CONTRIBUTOR"),
        "is_first_timer" => is_first_timer(input).into(),
        "chat_history" => chat_history(call, host),
        _ => return Ok(None),
    }))
}

fn chat_history(call: &Call<'_>, host: &dyn Host) -> Value {
    let (roles, texts, role_map) = (
        call.option("roles"),
        call.option("text"),
        text(call.option("role_map")),
    );
    let mut messages = Vec::new();
    for step in call
        .args
        .iter()
        .flat_map(values::list)
        .filter_map(Value::as_str)
    {
        let (history, is_human) = host.history(step);
        let pairs = role_map.split(',').filter_map(|pair| pair.split_once('='));
        let mapped = pairs
            .filter(|(name, _)| name.trim() == step)
            .map(|(_, role)| role.trim())
            .next_back();
        let by_type = roles
            .get("by_type")
            .get(if is_human { "human-input" } else { "ai" });
        let role = mapped
            .or([roles.get("by_step").get(step), by_type]
                .into_iter()
                .find_map(Value::as_str))
            .unwrap_or(if is_human { "user" } else { "assistant" });
        let field = texts
            .get("by_step")
            .get(step)
            .defined()
            .or(texts.get("default_field").defined());
        for raw in history.items() {
            let chosen = field
                .map(|path| values::at_path(raw, path))
                .unwrap_or_default();
            let said = [&chosen, raw.get("text"), raw.get("content")]
                .into_iter()
                .find_map(Value::as_str);
            let said = said.map_or_else(|| raw.text(), Into::into);
            let ts = raw.get("ts").as_f64();
            messages.push((ts, object! { "step" => step, "role" => role, "text" => said, "ts" => ts, "raw" => raw }));
        }
    }
    messages.sort_by(|(a, _), (b, _)| {
        a.unwrap_or(f64::INFINITY)
            .total_cmp(&b.unwrap_or(f64::INFINITY))
    });
    let limit = call.option("limit").as_f64().filter(|limit| *limit > 0.0);
    messages.drain(..limit.map_or(0, |limit| messages.len().saturating_sub(limit as usize)));
    if call.option("direction").as_str() == Some("desc") {
        messages.reverse();
    }
    messages.into_iter().map(|(_, message)| message).collect()
}
