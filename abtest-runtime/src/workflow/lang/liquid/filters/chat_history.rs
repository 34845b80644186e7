//! Visor's `chat_history`, which merges the results of some steps into one conversation.

use abtest_suite::{Value, object};

use super::call::{Call, Table, ok};
use crate::workflow::lang::liquid::{Evaluated, values};

pub(super) const FILTERS: Table = &[("chat_history", chat_history)];

/// The arguments name the steps. The input is not used.
fn chat_history(call: &Call<'_>) -> Evaluated<Value> {
    let mut messages = Vec::new();
    for step in call
        .args
        .iter()
        .flat_map(values::list)
        .filter_map(Value::as_str)
    {
        let (results, is_human) = call.host.history(step);
        let role = role(call, step, is_human);
        for result in results.items() {
            messages.push(object! {
                "step" => step,
                "role" => role.as_str(),
                "text" => said(call, step, result),
                "ts" => result.get("ts").as_f64(),
                "raw" => result,
            });
        }
    }
    let time = |message: &Value| message.get("ts").as_f64().unwrap_or(f64::INFINITY);
    messages.sort_by(|a, b| time(a).total_cmp(&time(b)));
    if let Some(limit) = call.option("limit").as_f64().filter(|limit| *limit > 0.0) {
        messages.drain(..messages.len().saturating_sub(limit as usize));
    }
    if call.option("direction").as_str() == Some("desc") {
        messages.reverse();
    }
    ok(messages)
}

/// By `role_map: 'step=role,…'`, else by `roles`, else by the kind of step.
fn role(call: &Call<'_>, step: &str, is_human: bool) -> String {
    let role_map = values::text(call.option("role_map"));
    let mut pairs = role_map.split(',').filter_map(|pair| pair.split_once('='));
    let mapped = pairs
        .rfind(|(name, _)| name.trim() == step)
        .map(|(_, role)| role.trim());
    let roles = call.option("roles");
    let step_type = if is_human { "human-input" } else { "ai" };
    mapped
        .or(roles.get("by_step").get(step).as_str())
        .or(roles.get("by_type").get(step_type).as_str())
        .unwrap_or(if is_human { "user" } else { "assistant" })
        .to_owned()
}

/// The field that the option `text` names, else `text` or `content`, else the whole result.
fn said(call: &Call<'_>, step: &str, result: &Value) -> Value {
    let fields = call.option("text");
    let field = fields
        .get("by_step")
        .get(step)
        .defined()
        .unwrap_or(fields.get("default_field"));
    let chosen = values::at_path(result, &values::text(field));
    let mut candidates = [&chosen, result.get("text"), result.get("content")].into_iter();
    match candidates.find(|candidate| candidate.as_str().is_some()) {
        Some(text) => text.clone(),
        None => result.text().into(),
    }
}
