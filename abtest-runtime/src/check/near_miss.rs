//! A forbidden call that is absent only as the suite spells it.

use abtest_suite::calls::{ArgsCheck, CallCheck, Provider};
use abtest_suite::matcher::Matcher;
use abtest_suite::{Lint, Spanned, Value};

use super::args::{ONE_ITEM_EACH, contains, searched_arguments, spans_arguments};
use super::select::{is_of_op, selects};
use super::show::shown_args;
use crate::matcher::holds;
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
        } else if fits_with(&selector.args, call, starts_with_program) {
            "the program is the `op`, and no argument: write `op: git` and `contains: [push, --force]`"
        } else if fits_with(&selector.args, call, names_header) {
            "write a header's name in lower case, or name it with its value under `args.equals.headers`"
        } else if may_be_in_packed_body(&selector.args, call) {
            "its body is compressed, so no check can read it: have the program send it plain"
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

/// Whether `call` would fit, if the items of `contains` that `is_meant` accepts were in it.
fn fits_with(wanted: &ArgsCheck, call: &Call, is_meant: impl Fn(&Call, &str) -> bool) -> bool {
    let mut others = wanted.clone();
    others
        .contains
        .retain(|item| !is_meant(call, &item.value.text()));
    others.contains.len() < wanted.contains.len() && nearly_fits(&others, call)
}

/// Whether `item` is the name of the program, alone or before some of its arguments.
fn starts_with_program(call: &Call, item: &str) -> bool {
    let (program, arguments) = item.split_once(' ').unwrap_or((item, ""));
    call.provider == Provider::Command
        && program == call.op.name()
        && call.command_line().contains(arguments)
}

/// Whether `item` is a header as a client writes it: `Name`, or `Name: value`.
fn names_header(call: &Call, item: &str) -> bool {
    let (name, value) = item.split_once(':').unwrap_or((item, ""));
    let mut headers = call.args.get("headers").entries();
    headers.any(|(own, sent)| own.eq_ignore_ascii_case(name) && sent.text().contains(value.trim()))
}

/// Whether `call` fits in all that can be read, and its compressed body could hold the rest.
fn may_be_in_packed_body(wanted: &ArgsCheck, call: &Call) -> bool {
    let mut readable = wanted.clone();
    readable.contains.clear();
    readable.equals.retain(|(name, _)| name.value != "body");
    call.compression().is_some() && nearly_fits(&readable, call)
}

/// Whether a `path` or a `url` would be the one that was sent, if `*` were a wildcard.
fn is_glob_for(call: &Call, name: &str, wanted: &Value) -> bool {
    let pattern = Matcher::Like(wanted.text().replace('*', "[..]"));
    matches!(name, "path" | "url") && matches!(holds(call.args.get(name), &pattern), Ok(true))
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
            searched_arguments(call)
                .chain([call.args.get("headers")])
                .any(|argument| likeness.is_like(argument, item))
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
        && named.all(|(name, value)| {
            likeness.is_like(call.args.get(&name.value), value)
                || is_glob_for(call, &name.value, value)
        })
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
