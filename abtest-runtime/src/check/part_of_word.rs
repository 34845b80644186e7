//! An item of `args.contains` that a stub's call has only inside a longer word, as `--force` is
//! inside `--force-with-lease`.

use abtest_suite::Lint;
use abtest_suite::calls::{CallCheck, CallSelector, Caller, Provider};

use super::select::selects;
use crate::mock::{Call, CallLog};
use crate::outcome::{Message, Warning};

/// The warning for an entry that has its calls only because parts of words count.
pub(super) fn warning(wanted: &CallCheck, log: &CallLog) -> Option<Warning> {
    let selector = &wanted.selector;
    let all = log.calls().iter();
    let counted: Vec<&Call> = all.filter(|call| selects(selector, call)).collect();
    let doubts = counted.iter().filter_map(|call| explain(selector, call));
    let doubts: Vec<String> = doubts.collect();
    let sure_calls = counted.len() - doubts.len();
    if !wanted.count.allows(counted.len()) || !wanted.count.is_too_few(sure_calls) {
        return None;
    }
    let message = Message::new(doubts.first()?).at(wanted.at);
    Some(Warning {
        lint: Lint::CannotFail,
        message: message
            .help("write the whole word; `args.contains_unordered` takes whole arguments"),
    })
}

/// Says which item `call` has only as a part of a word, if it has one so.
pub(super) fn explain(selector: &CallSelector, call: &Call) -> Option<String> {
    if (selector.caller, selector.provider) != (Caller::Program, Provider::Command) {
        return None;
    }
    let arguments = call.args.get("args").items().iter();
    let texts = arguments.chain([call.args.get("stdin")]);
    let texts: Vec<&str> = texts.filter_map(|text| text.as_str()).collect();
    selector.args.contains.iter().find_map(|item| {
        let part = item.value.text();
        if texts.iter().any(|text| has_whole_words(text, &part)) {
            return None;
        }
        let holder = texts.iter().find(|text| text.contains(&*part))?;
        let holder = crate::matcher::quoted(holder);
        Some(format!("{part:?} is only a part of a word, in {holder}"))
    })
}

fn has_whole_words(text: &str, part: &str) -> bool {
    let is_of_word = |c: char| c.is_ascii_alphanumeric() || c == '-' || c == '_';
    let are_joined =
        |left: &str, right: &str| left.ends_with(is_of_word) && right.starts_with(is_of_word);
    text.match_indices(part).any(|(start, _)| {
        let before = &text[..start];
        let after = &text[start + part.len()..];
        !are_joined(before, part) && !are_joined(part, after)
    })
}
