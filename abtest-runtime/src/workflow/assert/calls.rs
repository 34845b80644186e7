//! `calls` and `no_calls`.

use abtest_suite::Value;
use abtest_suite::workflow::{ArgsCheck, CallCheck, CallTarget};

use super::{Check, FinishedStage, Message, Record, absence, counted};
use crate::matcher::brief;
use crate::mock::Call;
use crate::outcome::CheckKind;

pub(in crate::workflow) fn is_within(call: &CallCheck, count: usize) -> bool {
    (call.at_least..=call.at_most.unwrap_or(u64::MAX)).contains(&(count as u64))
}

/// The counts that pass, to follow the word "expected".
pub(in crate::workflow) fn bounds(call: &CallCheck) -> String {
    match (call.at_least, call.at_most) {
        _ if call.forbids => "none".to_owned(),
        (least, Some(most)) if least == most => format!("exactly {most}"),
        (0, Some(most)) => format!("at most {most}"),
        (least, Some(most)) => format!("{least} to {most}"),
        (least, None) => format!("at least {least}"),
    }
}

pub(super) fn check(scene: &FinishedStage<'_>, record: &Record, call: &CallCheck) -> Check {
    let (name, count) = match &call.target {
        CallTarget::Step(step) => (format!("step `{step}`"), record.runs(step)),
        CallTarget::Provider { provider, op, args } => (
            format!(
                "{provider} {}{}",
                op.as_deref().unwrap_or("(any op)"),
                describe(args)
            ),
            record
                .calls
                .calls()
                .iter()
                .filter(|made| is_counted(&call.target, made))
                .count(),
        ),
    };
    let check = Check::new(
        if call.forbids {
            CheckKind::NoCalls
        } else {
            CheckKind::Calls
        },
        &name,
        bounds(call),
        count.to_string(),
    );
    check.unless(is_within(call, count), || {
        let (times, expected) = (counted(count, "time"), bounds(call));
        match &call.target {
            CallTarget::Step(step) if count == 0 => Message::new(format!(
                "{name} ran {times}, expected {expected}: {}",
                absence(scene, record, step)
            )),
            CallTarget::Step(_) => Message::new(format!("{name} ran {times}, expected {expected}")),
            CallTarget::Provider { provider, op, args } => Message {
                help: advice(scene, record, provider, op.as_deref(), args)
                    .filter(|_| (count as u64) < call.at_least),
                ..Message::new(format!("{name} was called {times}, expected {expected}"))
            },
        }
        .at(call.at)
    })
}

fn advice(
    scene: &FinishedStage<'_>,
    record: &Record,
    provider: &str,
    op: Option<&str>,
    args: &ArgsCheck,
) -> Option<String> {
    let is_posted = provider == "slack"
        || op.is_some_and(|op| op.starts_with("checks.") || op.ends_with("Comment"));
    let mut similar = record
        .calls
        .calls()
        .iter()
        .filter(|call| call.provider.name() == provider && op.is_none_or(|op| op == call.op.name()))
        .peekable();
    if similar.peek().is_none()
        && is_posted
        && !scene.suite.frontends.iter().any(|name| name == provider)
    {
        return Some(format!(
            "the {provider} frontend is off: add `frontends: [{provider}]` to tests.defaults"
        ));
    }
    let is_reordered = |call: &Call| {
        args.equals.entries().any(|(key, wanted)| {
            let (sent, wanted) = (call.args.get(key).items(), wanted.items());
            sent != wanted
                && sent.len() == wanted.len()
                && crate::matcher::lacking(sent, wanted).is_empty()
        })
    };
    similar
        .any(is_reordered)
        .then(|| "only the order differs: `args.contains_unordered` ignores it".to_owned())
}

fn describe(args: &ArgsCheck) -> String {
    let listed = Value::from([&args.contains[..], &args.contains_unordered].concat());
    let parts = [
        Some(&listed).filter(|list| !list.items().is_empty()),
        args.equals.defined(),
    ];
    parts
        .into_iter()
        .flatten()
        .map(|part| format!(" with {}", brief(part)))
        .collect()
}

fn is_counted(target: &CallTarget, call: &Call) -> bool {
    let CallTarget::Provider { provider, op, args } = target else {
        return false;
    };
    // `contains: [1]` or `[repo]` would otherwise hold for every call.
    let is_address = |key: &str| {
        matches!(key, "owner" | "repo") || key.ends_with("_id") || key.ends_with("_number")
    };
    let own = || {
        call.args
            .entries()
            .filter(|(key, _)| !is_address(key))
            .map(|(_, value)| value)
    };
    let holds_all = |list: &Value| {
        list.as_list().is_some_and(|items| {
            crate::matcher::lacking(items, &args.contains_unordered).is_empty()
        })
    };
    call.provider.name() == provider
        && op.as_ref().is_none_or(|op| *op == call.op.name())
        && args
            .contains
            .iter()
            .all(|wanted| own().any(|value| contains(value, wanted)))
        && (args.contains_unordered.is_empty() || own().any(holds_all))
        && args
            .equals
            .entries()
            .all(|(key, wanted)| call.args.get(key) == wanted)
}

fn contains(value: &Value, wanted: &Value) -> bool {
    match value {
        Value::String(text) => text.contains(&*wanted.text()),
        Value::List(items) => items.contains(wanted),
        Value::Map(map) => map.values().any(|inner| contains(inner, wanted)),
        other => other == wanted,
    }
}
