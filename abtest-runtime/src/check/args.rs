//! Whether a call has the arguments that `args` asks for, and whether any call could.

use abtest_suite::calls::{ArgsCheck, Argument, ArgumentKind, CallSelector, Caller, Provider};
use abtest_suite::matcher::Matcher;
use abtest_suite::{Spanned, Value, suggest};
use indexmap::IndexSet;

use crate::matcher::{Undecided, brief, holds, lacking};
use crate::mock::Call;
use crate::outcome::Message;

/// What to do about an item that [`spans_arguments`].
pub(super) const ONE_ITEM_EACH: &str =
    "give each argument an item of its own, as in `[push, --force]`";

/// Whether an argument only says where a call goes, or where it was made. If such were searched,
/// `contains: [1]`, `[repo]` or `[tmp]` would hold for every call.
fn is_address(call: &Call, name: &str) -> bool {
    match call.provider {
        Provider::Github => {
            matches!(name, "owner" | "repo") || name.ends_with("_id") || name.ends_with("_number")
        }
        Provider::Command => name == "cwd",
        // Both hold the mock's address. `request_has` searches the rest of them.
        Provider::Http => call.is_served() && matches!(name, "url" | "headers"),
        Provider::Slack | Provider::Model => false,
    }
}

pub(super) fn searched_arguments(call: &Call) -> impl Iterator<Item = &Value> {
    call.args
        .entries()
        .filter(|(name, _)| !is_address(call, name))
        .map(|(_, value)| value)
}

fn is_true(actual: &Value, matcher: &Matcher) -> bool {
    matches!(holds(actual, matcher), Ok(true))
}

pub(super) fn fit(selector: &CallSelector, call: &Call) -> bool {
    let wanted = &selector.args;
    let has_item = |item: &Spanned<Value>| contains(call, &item.value);
    let has_list = |items: &Spanned<Vec<Value>>| {
        let matcher = Matcher::ContainsUnordered(items.value.clone());
        searched_arguments(call).any(|value| is_true(value, &matcher))
    };
    let has_argument = |(name, value): &(Spanned<String>, Value)| {
        let sent = call.args.get(&name.value);
        if selector.caller == Caller::Program && name.value == "headers" {
            return has_headers(sent, value);
        }
        is_true(sent, &Matcher::Equals(value.clone()))
    };
    wanted.contains.iter().all(has_item)
        && wanted.contains_unordered.iter().all(has_list)
        && wanted.equals.iter().all(has_argument)
}

/// Whether `call` has one item of `args.contains`.
pub(super) fn contains(call: &Call, item: &Value) -> bool {
    // The arguments of a program are free text, unlike labels or the names of tools.
    let words = match call.provider {
        Provider::Command => call.args.get("args").items(),
        _ => &[],
    };
    let mut arguments = searched_arguments(call).chain(words);
    arguments.any(|value| has(value, item)) || (call.is_served() && request_has(call, item))
}

/// Whether `item` is in the URL, the headers or the form of a request to the test's own server.
///
/// The server's address counts only for an item that spells it, or `27` would be in every request.
fn request_has(call: &Call, item: &Value) -> bool {
    let url = call.args.get("url").as_str().unwrap_or_default();
    let target = match url.strip_prefix("http://") {
        Some(rest) if !item.text().contains("127.0.0.1") => {
            rest.trim_start_matches(|character| character != '/')
        }
        _ => url,
    };
    let mut headers = call.args.get("headers").clone();
    headers.make_map().retain(|name, _| &**name != "host");
    let form = call.decoded_form().unwrap_or_default();
    let parts = [target.into(), headers, form.into()];
    parts.iter().any(|part| has(part, item))
}

/// Whether `item` is in a program's arguments only once they are joined, as `push --force` is.
pub(super) fn spans_arguments(call: &Call, item: &Value) -> bool {
    !contains(call, item)
        && item
            .as_str()
            .is_some_and(|text| call.command_line().contains(text))
}

/// Why no request to a test's mock server could have the `path` or the `url` of `selector`.
pub(super) fn objection_to_address(selector: &CallSelector) -> Option<Message> {
    if (selector.caller, selector.provider) != (Caller::Program, Provider::Http) {
        return None;
    }
    selector.args.equals.iter().find_map(|(name, value)| {
        let text = value.as_str()?;
        let help = match name.value.as_str() {
            "path" if !text.starts_with('/') => "a path starts with `/`, and has no host",
            "path" if text.contains('?') => "put the parameters under `query`",
            "url" if !text.starts_with("http://127.0.0.1:") => {
                "a `url` starts with `{{env.ABTEST_MOCK_URL}}`; `path` needs no address"
            }
            _ => return None,
        };
        let text = format!(
            "no call could match: no request has the {} {text:?}",
            name.value
        );
        Some(Message::new(text).at(name.at).help(help))
    })
}

/// A real client adds headers of its own, so no test could list them all.
fn has_headers(sent: &Value, wanted: &Value) -> bool {
    let is_sent = |name: &str, value: &Value| {
        is_true(
            sent.get(&name.to_ascii_lowercase()),
            &Matcher::Equals(value.clone()),
        )
    };
    wanted.as_map().is_some() && wanted.entries().all(|(name, value)| is_sent(name, value))
}

/// Whether `item` is an element of a list, or a part of a text or a map.
fn has(argument: &Value, item: &Value) -> bool {
    let as_part = || is_true(argument, &Matcher::Contains(item.text().into_owned()));
    match argument {
        Value::String(_) => as_part(),
        Value::List(elements) => elements.iter().any(|element| match element {
            // The label `bug` is not the label `bugfix`, but `2024` needs no quotes.
            Value::String(text) => **text == *item.text(),
            other => has(other, item),
        }),
        Value::Map(_) if item.as_str().is_some() => as_part(),
        Value::Map(entries) => argument == item || entries.values().any(|inner| has(inner, item)),
        other => other == item,
    }
}

/// What is known of an op's arguments: those that it declares, and those that were sent.
pub(super) struct Possible<'a> {
    /// Such as "github issues.addLabels".
    pub op: &'a str,
    pub declared: &'a [Argument],
    pub sent: &'a [&'a Call],
}

impl Possible<'_> {
    /// Why no call of the op could ever fit `wanted`, which would let `no_calls` pass unchecked.
    pub fn objection(&self, wanted: &ArgsCheck) -> Option<Message> {
        let is_empty = |item: &&Spanned<Value>| item.value.as_str() == Some("");
        if let Some(empty) = wanted.contains.iter().find(is_empty) {
            let text = format!("{}: {}", self.op, Undecided::EmptyText);
            return Some(Message::new(text).at(empty.at));
        }
        let mut named = wanted.equals.iter();
        named
            .find_map(|(name, value)| self.objection_to_argument(name, value))
            .or_else(|| self.objection_to_list(wanted.contains_unordered.as_ref()?))
    }

    fn objection_to_argument(&self, name: &Spanned<String>, wanted: &Value) -> Option<Message> {
        let kinds: Vec<ArgumentKind> = self
            .declared
            .iter()
            .filter(|argument| argument.name == name.value)
            .map(|argument| argument.kind)
            .collect();
        let sent: Vec<&Value> = self
            .sent
            .iter()
            .filter_map(|call| call.args.get(&name.value).defined())
            .collect();
        let is_possible = kinds.iter().any(|kind| kind.takes(wanted))
            || sent.iter().any(|value| is_same_kind(value, wanted));
        let kind = match (kinds.first(), sent.first()) {
            (None, None) => return Some(self.unknown_argument(name)),
            _ if is_possible || wanted.is_nil() => return None,
            (Some(kind), _) => kind.describe(),
            // Of an argument that only a handler sends, any kind but a list's may vary.
            (None, Some(Value::List(_))) => "a list",
            (None, Some(_)) => return None,
        };
        let text = format!(
            "no call could match: `{}` of {} is {kind}, so it is never {}",
            name.value,
            self.op,
            brief(wanted)
        );
        let message = Message::new(text).at(name.at);
        let in_list = Value::from(vec![wanted.clone()]);
        if kinds.iter().any(|kind| kind.takes(&in_list)) {
            let help = format!("write {}, or use `args.contains`", brief(&in_list));
            return Some(message.help(help));
        }
        Some(message)
    }

    fn unknown_argument(&self, name: &Spanned<String>) -> Message {
        let declared = self.declared.iter().map(|argument| argument.name);
        let sent = self.sent.iter().flat_map(|call| call.args.entries());
        let known: IndexSet<&str> = declared.chain(sent.map(|(name, _)| &**name)).collect();
        let text = format!(
            "no call could match: {} has no argument `{}`",
            self.op, name.value
        );
        Message::new(text)
            .at(name.at)
            .help(suggest::help(&name.value, known))
    }

    fn objection_to_list(&self, items: &Spanned<Vec<Value>>) -> Option<Message> {
        let list = Value::from(items.value.clone());
        let mut sent = self.sent.iter().flat_map(|call| searched_arguments(call));
        let mut declared = self.declared.iter();
        if declared.any(|argument| argument.kind.takes(&list))
            || sent.any(|value| is_same_kind(value, &list))
        {
            return None;
        }
        let text = format!(
            "no call could match: no argument of {} is a list that can hold {}",
            self.op,
            brief(&list)
        );
        let message = Message::new(text).at(items.at);
        Some(message.help("`args.contains` looks into texts too"))
    }
}

/// Whether an argument that was `sent` once could be `wanted` another time.
fn is_same_kind(sent: &Value, wanted: &Value) -> bool {
    let holds_only_texts = ArgumentKind::Texts.takes(sent);
    sent.kind() == wanted.kind() && (!holds_only_texts || ArgumentKind::Texts.takes(wanted))
}

/// What to change, where `call` misses `wanted` narrowly.
pub(super) fn advice(wanted: &ArgsCheck, call: &Call) -> Option<&'static str> {
    let is_reordered = |(name, value): &(Spanned<String>, Value)| {
        let sent = call.args.get(&name.value).items();
        let wanted = value.items();
        sent != wanted && sent.len() == wanted.len() && lacking(sent, wanted).is_empty()
    };
    let is_part_of_an_element = |item: &Spanned<Value>| {
        let as_part = Matcher::Contains(item.value.text().into_owned());
        let mut elements = searched_arguments(call).flat_map(Value::items);
        !contains(call, &item.value) && elements.any(|element| is_true(element, &as_part))
    };
    if wanted.equals.iter().any(is_reordered) {
        Some("only the order differs: `args.contains_unordered` ignores it")
    } else if wanted
        .contains
        .iter()
        .any(|item| spans_arguments(call, &item.value))
    {
        Some(ONE_ITEM_EACH)
    } else if wanted.contains.iter().any(is_part_of_an_element) {
        Some("in a list, `args.contains` looks for a whole element")
    } else {
        None
    }
}

/// What `args` asks for, to follow the name of an op.
pub(super) fn describe(wanted: &ArgsCheck) -> String {
    let parts = wanted.contains.iter().map(|item| &item.value);
    let elements = wanted.contains_unordered.iter().flat_map(|all| &all.value);
    let listed: Value = parts.chain(elements).collect();
    let mut named = Value::Undefined;
    for (name, value) in &wanted.equals {
        named.set(&name.value, value);
    }
    let mut text = String::new();
    if !listed.items().is_empty() {
        text += &format!(" with {}", brief(&listed));
    }
    if !named.is_undefined() {
        text += &format!(" with {}", brief(&named));
    }
    text
}
