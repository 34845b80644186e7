//! Holds a judge's reply against what its question wants.

use abtest_suite::workflow::Question;
use abtest_suite::{Spanned, Value};

use crate::matcher::{brief, lacking};
use crate::outcome::{Check, CheckKind, Message};
use crate::workflow::lang::json_schema::{self, Formats};

/// The ways in which `reply` does not fit. An error is a fault of the schema.
pub(super) fn misfits(question: &Question, reply: &Value) -> Result<Vec<String>, Message> {
    json_schema::check(&question.reply_schema(), reply, Formats::Ignored)
        .map_err(|error| Message::new(format!("the judge cannot be asked: {error}")))
}

pub(super) fn require_verdict(question: &Question, reply: &Value) -> Result<(), Message> {
    let misfits = misfits(question, reply)?.join("; ");
    if misfits.is_empty() {
        return Ok(());
    }
    let text = format!("the judge's reply is not a verdict: it {misfits}");
    Err(Message::new(text).detail(reply.to_json()))
}

/// One check for `pass`, and one for each entry of `assert`.
pub(super) fn of_reply(question: &Question, reply: &Value) -> Vec<Check> {
    let pass = reply.get("pass");
    let reason = reply.get("reason").text();
    let name = brief(&question.criteria.trim().into());
    let verdict = Check::new(
        CheckKind::Judge,
        name,
        "pass: true",
        format!("pass: {pass}"),
    );
    let mut checks = vec![verdict.unless(pass.as_bool() == Some(true), || {
        Message::new(format!("the judge says no: {reason}")).at(question.at)
    })];
    for (field, wanted) in &question.asserts {
        checks.push(of_field(field, reply.get(field), wanted, &reason));
    }
    checks
}

/// A list must be contained in the field's list, but an empty one asks for an empty one.
fn of_field(field: &str, actual: &Value, wanted: &Spanned<Value>, reason: &str) -> Check {
    let holds = match (actual, &wanted.value) {
        (Value::List(items), Value::List(some)) if !some.is_empty() => {
            lacking(items, some).is_empty()
        }
        _ => *actual == wanted.value,
    };
    let name = format!("the judge's `{field}`");
    let expected = brief(&wanted.value);
    let found = brief(actual);
    Check::new(CheckKind::Judge, &name, &expected, &found).unless(holds, || {
        let text = format!("{name} is {found}, expected {expected}");
        Message::new(text).at(wanted.at).detail(reason)
    })
}
