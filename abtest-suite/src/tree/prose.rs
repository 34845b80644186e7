//! Tells the sentences of `given` and `when` from answers.

use super::keys;
use super::then::Target;
use crate::loader::Loader;
use crate::yaml::{Entry, Node};
use crate::{Lint, suggest};

const KINDS: [&str; 2] = ["instruct", "evaluate"];
/// The keys that make a map an answer. `note` and `delete` may as well start a sentence.
const REPLY_KEYS: [&str; 6] = [
    "side_effect",
    "write",
    "files",
    "observe",
    "submit",
    "result",
];
const OUTCOMES: [&str; 5] = ["success", "failure", "running", "true", "false"];

/// Whether an entry of `when` is meant as an answer. A misspelt one must not pass for prose.
pub(super) fn is_answer(node: &Node) -> bool {
    if node.get("name").is_some()
        && let Some(kind) = node.text_of("type")
        && !KINDS.contains(&kind)
    {
        return false;
    }
    let has_several_keys = node.entries().len() > 1;
    node.entries().iter().any(|entry| {
        suggest::closest(&entry.key, KINDS).is_some()
            || (has_several_keys && REPLY_KEYS.contains(&&*entry.key))
    })
}

/// Reads an entry of `given` or `when` as a sentence, and warns if it seems meant as an answer.
pub(super) fn read(loader: &mut Loader<'_>, node: &Node) -> String {
    if resembles_an_answer(node) {
        let text = "this looks like a part of an answer or a check, but it is read as prose and does nothing";
        loader.warn(Lint::AnswerAsProse, node.at, text).help(
            "an answer is one entry of `when`, such as `{ instruct: NODE, submit: failure }`",
        );
    }
    sentence(node)
}

/// An unquoted `: ` makes a map of a sentence, so this puts it together again.
fn sentence(node: &Node) -> String {
    match (node.entries(), node.text()) {
        ([entry], _) if entry.value.text().is_some() => {
            format!("{}: {}", entry.key, sentence(&entry.value))
        }
        (_, Some(text)) => text.trim().to_owned(),
        (_, None) => node.to_value().to_json(),
    }
}

fn resembles_an_answer(node: &Node) -> bool {
    match node.text() {
        Some(text) => is_answer_as_text(text),
        None => {
            node.entries().iter().any(is_field_of_an_answer)
                || node.items().iter().any(resembles_an_answer)
        }
    }
}

/// Such as `instruct Draft`, or `submit:failure` with no space.
fn is_answer_as_text(text: &str) -> bool {
    let words: Vec<&str> = text
        .split([' ', ':', '='])
        .filter(|word| !word.is_empty())
        .collect();
    match words[..] {
        [key, _] => KINDS.contains(&key) || key == "submit" || key == "side_effect",
        [key, ..] => KINDS.contains(&key) && text[key.len()..].starts_with(':'),
        [] => false,
    }
}

fn is_field_of_an_answer(entry: &Entry) -> bool {
    let key = &*entry.key;
    let names = || {
        keys::INSTRUCT
            .keys()
            .chain(keys::EVALUATE.keys())
            .map(|key| key.name)
    };
    match entry.value.text() {
        _ if REPLY_KEYS.contains(&key) || KINDS.contains(&key) => true,
        Some(text) if key == "type" => suggest::closest(text, KINDS).is_some(),
        // These were meant for the scenario's own `then`.
        Some(text) if key == "status" => text == "done" || text == "failure",
        None if key == "then" || key == "initial" || Target::KEYS.contains(&key) => true,
        Some(text) if key == "delete" => !text.contains(' '),
        Some(text) => OUTCOMES.contains(&text) && suggest::closest(key, REPLY_KEYS).is_some(),
        // Such as `wirte: {…}`, or `Draft: {write: …}`.
        None => {
            (key != "note" && suggest::closest(key, names()).is_some())
                || entry.value.entries().iter().any(|inner| {
                    ["side_effect", "write", "observe", "submit"].contains(&&*inner.key)
                })
        }
    }
}
