//! Reads `mocks`, whose shape has been checked against [`MOCKS`](super::keys::MOCKS).

use std::time::Duration;

use super::conditions;
use super::rules::{
    CommandReply, Condition, Delivery, Header, HttpBody, HttpReply, Mocks, ModelError, ModelMock,
    ModelReply, Recorded, Rule, Times, ToolCall,
};
use crate::duration::Unit;
use crate::loader::Loader;
use crate::pattern::Pattern;
use crate::yaml::Node;
use crate::{Lint, Spanned, Value, matcher};

impl Mocks {
    /// Reads the map under `mocks`. Its texts stay as typed, until [`Mocks::fill`].
    pub fn read(loader: &mut Loader<'_>, node: &Node) -> Self {
        let http = node
            .get("http")
            .map(|list| rules(loader, list, conditions::of_http, http_reply));
        let command = node
            .get("command")
            .map(|list| rules(loader, list, conditions::of_command, command_reply));
        Self {
            model: model_mock(loader, node),
            http,
            command: command.unwrap_or_default(),
        }
    }
}

fn model_mock(loader: &mut Loader<'_>, mocks: &Node) -> Option<ModelMock> {
    let model = mocks.get("model");
    if let Some(word) = model.filter(|model| !model.is_list()) {
        let mut ignore = Vec::new();
        for node in mocks.items_of("ignore") {
            if let Some(value) = matcher::read_pattern(loader, node) {
                warn_if_all_is_ignored(loader, &value, node);
                ignore.push(Spanned { value, at: node.at });
            }
        }
        let at = word.at;
        return Some(ModelMock::Recorded(Recorded { at, ignore }));
    }
    if let Some(ignore) = mocks.entry("ignore") {
        let text = "`ignore` has no effect without `model: recorded`";
        loader.warn(Lint::IgnoredKey, ignore.key_at, text);
    }
    let rules = rules(loader, model?, conditions::of_model, model_reply);
    Some(ModelMock::Rules(rules))
}

fn warn_if_all_is_ignored(loader: &mut Loader<'_>, pattern: &Pattern, node: &Node) {
    let left = pattern.replace_all("Any 1 prompt.", "");
    // One that matches the empty text too has been reported as it was read.
    if left.is_ok_and(|left| !left.contains(char::is_lowercase)) && !pattern.matches_any_text() {
        let text = "this pattern ignores the whole prompt, so the recording cannot go stale";
        loader.warn(Lint::CannotFail, node.at, text);
    }
}

fn rules<R>(
    loader: &mut Loader<'_>,
    list: &Node,
    read_conditions: fn(&mut Loader<'_>, &Node) -> Vec<Condition>,
    read_reply: fn(&mut Loader<'_>, &Node) -> R,
) -> Vec<Rule<R>> {
    let read = |node: &Node| Rule {
        at: node.at,
        when: match node.get("when") {
            Some(when) => read_conditions(loader, when),
            None => Vec::new(),
        },
        times: match node.text_of("times") {
            Some("any") => Times::Any,
            _ => Times::Exactly(node.u64_of("times").unwrap_or(1)),
        },
        reply: read_reply(loader, node),
    };
    list.items().iter().map(read).collect()
}

fn model_reply(loader: &mut Loader<'_>, rule: &Node) -> ModelReply {
    refuse_together(loader, rule, "text", "json");
    for other in ["json", "tool_calls", "cut"] {
        refuse_together(loader, rule, "error", other);
    }
    let json = rule.entry("json").map(|entry| entry.value.to_value());
    ModelReply {
        is_json: json.is_some(),
        content: json.or_else(|| rule.text_of("text").map(Value::from)),
        tool_calls: rule.items_of("tool_calls").iter().map(tool_call).collect(),
        cut: rule.bool_of("cut").unwrap_or(false),
        error: model_error(loader, rule),
        delivery: delivery(loader, rule),
    }
}

fn tool_call(node: &Node) -> ToolCall {
    let arguments = match node.get("arguments") {
        Some(map) if map.is_map() => map.to_value(),
        Some(text) => text.text().into(),
        None => Value::empty_map(),
    };
    ToolCall {
        id: node.string_of("id"),
        name: node.string_of("name").unwrap_or_default(),
        arguments,
    }
}

fn model_error(loader: &mut Loader<'_>, rule: &Node) -> Option<ModelError> {
    let retry_after = time(loader, rule, "retry_after", Unit::Seconds);
    if let (Some(entry), None) = (rule.entry("retry_after"), rule.entry("error")) {
        loader.error(entry.key_at, "`retry_after` needs an `error`, such as 429");
    }
    Some(ModelError {
        status: u16::try_from(rule.u64_of("error")?).ok()?,
        retry_after,
    })
}

fn http_reply(loader: &mut Loader<'_>, rule: &Node) -> HttpReply {
    refuse_together(loader, rule, "body", "json");
    let mut headers = Vec::new();
    for entry in rule.entries_of("headers") {
        for value in entry
            .value
            .one_or_many()
            .iter()
            .filter_map(Node::spanned_text)
        {
            let name = Spanned {
                value: entry.key.to_string(),
                at: entry.key_at,
            };
            headers.push(Header { name, value });
        }
    }
    let body = match (rule.entry("json"), rule.string_of("body")) {
        (Some(json), _) => HttpBody::Json(json.value.to_value()),
        (None, Some(text)) => HttpBody::Text(text),
        (None, None) => HttpBody::Empty,
    };
    let status = rule.u64_of("status").and_then(|code| code.try_into().ok());
    HttpReply {
        status: status.unwrap_or(200),
        headers,
        body,
        delivery: delivery(loader, rule),
    }
}

fn command_reply(loader: &mut Loader<'_>, rule: &Node) -> CommandReply {
    let exit_code = rule
        .get("exit_code")
        .and_then(|node| exit_code(loader, node));
    CommandReply {
        stdout: rule.string_of("stdout").unwrap_or_default(),
        stderr: rule.string_of("stderr").unwrap_or_default(),
        exit_code: exit_code.unwrap_or(0),
    }
}

/// It may be in quotes, as in a workflow's mock.
fn exit_code(loader: &mut Loader<'_>, node: &Node) -> Option<u8> {
    if !node.is_string() {
        return node.as_u64()?.try_into().ok();
    }
    let code = node.text()?.parse().ok();
    if code.is_none() {
        loader.error(node.at, "`exit_code` must be a whole number from 0 to 255");
    }
    code
}

fn delivery(loader: &mut Loader<'_>, rule: &Node) -> Delivery {
    Delivery {
        delay: time(loader, rule, "delay_ms", Unit::Milliseconds).unwrap_or_default(),
        disconnect: rule.bool_of("disconnect").unwrap_or(false),
    }
}

fn time(loader: &mut Loader<'_>, rule: &Node, key: &str, unit: Unit) -> Option<Duration> {
    let node = rule.get(key)?;
    let time = node.as_duration(unit);
    if time.is_none() && node.as_f64().is_some() {
        loader.error(node.at, format!("`{key}` must be a time, from 0"));
    }
    time
}

fn refuse_together(loader: &mut Loader<'_>, rule: &Node, one: &str, other: &str) {
    if let (Some(_), Some(entry)) = (rule.entry(one), rule.entry(other)) {
        let text = format!("a rule cannot have both `{one}` and `{other}`");
        loader.error(entry.key_at, text);
    }
}
