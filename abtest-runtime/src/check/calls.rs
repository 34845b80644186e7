//! `calls` and `no_calls`, for a provider.

use abtest_suite::calls::{CallCheck, Count, Op};

use super::args::{self, Possible};
use super::part_of_word;
use super::select::is_of_op;
use crate::mock::{Call, CallLog};
use crate::outcome::{Check, CheckKind, Correction, Message};
use crate::text::counted;

/// Judges one entry of `calls` or `no_calls`.
pub fn calls(wanted: &CallCheck, log: &CallLog) -> Check {
    let selector = &wanted.selector;
    let op_name = selector.op.as_ref().map_or("(any op)", Op::name);
    let op = format!("{} {op_name}", selector.provider);
    let name = format!("{op}{}", args::describe(&selector.args));

    let all = log.calls().iter();
    let sent: Vec<&Call> = all.filter(|call| is_of_op(selector, call)).collect();
    let fits = |call: &&&Call| args::fit(selector, call);
    let count = sent.iter().filter(fits).count();

    if count == 0 {
        let declared = selector
            .caller
            .arguments(selector.provider, selector.op.as_ref());
        let possible = Possible {
            op: &op,
            declared: &declared,
            sent: &sent,
        };
        let objection = possible.objection(&selector.args);
        if let Some(objection) = objection.or_else(|| args::objection_to_address(selector)) {
            let check = Check::new(kind_of(&wanted.count), name, wanted.count.to_string(), "0");
            return check.unless(false, || objection);
        }
    }
    count_check(&name, &wanted.count, count, || {
        let times = counted(count, "time");
        let text = format!("{name} was called {times}, expected {}", wanted.count);
        let message = Message::new(text).at(wanted.at);
        let advice = sent
            .iter()
            .find_map(|call| args::advice(&selector.args, call));
        let mut counted_calls = sent.iter().filter(fits);
        let doubt = counted_calls.find_map(|call| part_of_word::explain(selector, call));
        match (advice, doubt) {
            (Some(advice), _) if wanted.count.is_too_few(count) => message.help(advice),
            (_, Some(doubt)) if wanted.count.is_too_many(count) => message.help(format!(
                "{doubt}; `args.contains_unordered` takes whole arguments"
            )),
            _ => message,
        }
    })
}

/// The check that something called `name`, which happened `count` times, did so as often as wanted.
pub fn count_check(
    name: &str,
    wanted: &Count,
    count: usize,
    failure: impl FnOnce() -> Message,
) -> Check {
    let check = Check::new(kind_of(wanted), name, wanted.to_string(), count.to_string())
        .unless(wanted.allows(count), failure);
    match wanted {
        Count::Exactly(written) => check.corrected_by(|| Correction::Replace {
            at: written.at,
            value: count.into(),
        }),
        Count::Range { .. } | Count::Forbidden => check,
    }
}

fn kind_of(count: &Count) -> CheckKind {
    if count.is_forbidden() {
        CheckKind::NoCalls
    } else {
        CheckKind::Calls
    }
}
