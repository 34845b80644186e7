//! A forbidden call that is absent only as the suite spells it.

use abtest_suite::calls::{ArgsCheck, CallCheck, Provider};
use abtest_suite::{Lint, Spanned, Value};

use super::args::{ONE_ITEM_EACH, contains, searched_arguments, spans_arguments};
use super::calls::{is_of_op, selects};
use super::show::shown_args;
use crate::mock::{Call, CallLog};
use crate::outcome::{Message, Warning};

/// The warning for an entry that forbids a call, and holds although one very like it was made.
pub fn near_miss(wanted: &CallCheck, log: &CallLog) -> Option<Warning> {
    let selector = &wanted.selector;
    if wanted.count.most() != Some(0) || log.calls().iter().any(|call| selects(selector, call)) {
        return None;
    }
    let mut sent = log.calls().iter().filter(|call| is_of_op(selector, call));
    sent.find_map(|call| {
        let help = if has_some_labels(&selector.args, call) {
            "a call counts only if it has every item: give each label an entry of its own"
        } else if has_as_phrases(&selector.args, call) {
            ONE_ITEM_EACH
        } else if nearly_fits(&selector.args, call) {
            "`args.equals` wants whole values as they were sent, and `args.contains` plain texts"
        } else {
            return None;
        };
        let text = format!(
            "no call has the forbidden `args`, but this one to {} {} comes close",
            call.provider, call.op
        );
        let message = Message::new(text).at(wanted.at);
        Some(Warning {
            lint: Lint::CannotFail,
            message: message.detail(shown_args(call).to_json()).help(help),
        })
    })
}

/// `contains: [bug, wontfix]` forbids the two together, where its author meant either.
fn has_some_labels(wanted: &ArgsCheck, call: &Call) -> bool {
    let labels = call.args.get("labels").items();
    let items = wanted.contains.iter().map(|item| &item.value);
    let elements = wanted.contains_unordered.iter().flat_map(|all| &all.value);
    call.provider == Provider::Github
        && wanted.equals.is_empty()
        && items.chain(elements).any(|item| labels.contains(item))
}

/// Whether `call` would fit, if an item of `contains` could span several arguments.
fn has_as_phrases(wanted: &ArgsCheck, call: &Call) -> bool {
    let mut items = wanted.contains.iter().map(|item| &item.value);
    items.clone().any(|item| spans_arguments(call, item))
        && items.all(|item| contains(call, item) || spans_arguments(call, item))
}

fn nearly_fits(wanted: &ArgsCheck, call: &Call) -> bool {
    let likeness = Likeness {
        lists_are_labels: call.provider == Provider::Github,
    };
    let has_element = |item: &Value| {
        let mut elements = searched_arguments(call).flat_map(Value::items);
        elements.any(|element| likeness.is_element_like(element, item))
    };
    let has_item = |item: &Spanned<Value>| match &item.value {
        item if contains(call, item) || has_element(item) => true,
        Value::List(items) => items.iter().all(|item| contains(call, item)),
        // Either a part of an argument, or written as if `contains` took names.
        item @ Value::Map(named) => {
            searched_arguments(call).any(|argument| likeness.is_like(argument, item))
                || named.iter().all(|(name, part)| {
                    let parts = part.as_list().unwrap_or(std::slice::from_ref(part));
                    !call.args.get(name).is_undefined()
                        && parts.iter().all(|part| contains(call, part))
                })
        }
        _ => false,
    };
    let mut elements = wanted.contains_unordered.iter().flat_map(|all| &all.value);
    let mut named = wanted.equals.iter();
    wanted.contains.iter().all(has_item)
        && elements.all(has_element)
        && named.all(|(name, value)| likeness.is_like(call.args.get(&name.value), value))
}

/// A looser equality, which overlooks what the author of a check would not think of.
#[derive(Clone, Copy)]
struct Likeness {
    /// Their order does not matter, and a step drops their punctuation before it sends them.
    lists_are_labels: bool,
}

impl Likeness {
    fn is_like(self, sent: &Value, wanted: &Value) -> bool {
        match (sent, wanted) {
            (Value::String(text), Value::Map(_) | Value::List(_)) => Value::from_json(text)
                .is_ok_and(|parsed| parsed.as_str().is_none() && self.is_like(&parsed, wanted)),
            (Value::Map(_), Value::Map(entries)) if !entries.is_empty() => {
                entries.iter().all(|(key, wanted)| {
                    let mut namesakes = sent
                        .entries()
                        .filter(|(own, _)| own.eq_ignore_ascii_case(key));
                    namesakes.any(|(_, sent)| self.is_like(sent, wanted))
                })
            }
            (Value::List(sent), Value::List(items))
                if self.lists_are_labels && !items.is_empty() =>
            {
                let is_sent = |item| sent.iter().any(|label| self.is_element_like(label, item));
                items.iter().all(is_sent)
            }
            _ => sent
                .text()
                .split_whitespace()
                .eq(wanted.text().split_whitespace()),
        }
    }

    fn is_element_like(self, sent: &Value, wanted: &Value) -> bool {
        let letters = |label: &str| {
            label
                .to_lowercase()
                .replace(|c: char| !c.is_alphanumeric(), "")
        };
        match (sent.as_str(), wanted.as_str()) {
            (Some(sent), Some(wanted)) if self.lists_are_labels => letters(sent) == letters(wanted),
            _ => self.is_like(sent, wanted),
        }
    }
}
