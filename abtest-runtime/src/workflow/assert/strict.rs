//! What happened that `expect.calls` does not list.

use abtest_suite::Value;
use abtest_suite::workflow::{CallTarget, StrictViolation};
use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use super::{Check, FinishedStage, Message, Record};
use crate::mock::Origin;
use crate::outcome::CheckKind;

const ADVICE: &str = "Add an expect for this step or set strict: false";

fn violation(step: &str) -> String {
    format!("Step executed without expect: {step}")
}

/// A name as it can be pasted into a YAML flow map.
fn yaml_name(name: &str) -> String {
    let is_plain = name.starts_with(char::is_alphabetic)
        && name
            .chars()
            .all(|c| c.is_alphanumeric() || "-_.".contains(c));
    if is_plain {
        name.to_owned()
    } else {
        Value::from(name).to_json()
    }
}

pub(super) fn check(scene: &FinishedStage<'_>, record: &Record, checks: &mut Vec<Check>) {
    let (stage, expect) = (scene.stage, &scene.stage.expect);
    let listed: FxHashSet<&str> = expect.listed_steps().collect();
    let ran = record
        .ran()
        .filter(|(name, _)| stage.strict && !listed.contains(&**name.dotted()));
    let mut unlisted: Vec<(&str, usize)> = ran
        .map(|(name, step)| (&**name.dotted(), step.runs))
        .collect();
    for wanted in &expect.strict_violations {
        checks.push(expected_violation(wanted, stage.strict, &mut unlisted));
    }
    let lines: String = unlisted
        .iter()
        .map(|(name, runs)| format!("\n  - {{ step: {}, exactly: {runs} }}", yaml_name(name)))
        .collect();
    for (name, runs) in &unlisted {
        let failure = || {
            Message::new(violation(name))
                .at(stage.at)
                .help(format!("{ADVICE}. Under expect.calls:{lines}"))
        };
        checks.push(
            Check::new(CheckKind::Strict, *name, "to be listed", runs.to_string())
                .unless(false, failure),
        );
    }
    if !scene.suite.fail_on_unexpected_calls {
        return;
    }
    let mut unexpected: IndexMap<(&str, &str), usize> = IndexMap::new();
    for call in record
        .calls
        .calls()
        .iter()
        .filter(|call| call.provider.name() != "command" && call.origin == Origin::Direct)
    {
        let covers = |target: &CallTarget| matches!(target, CallTarget::Provider { provider, op, .. } if provider == call.provider.name() && op.as_ref().is_none_or(|op| *op == call.op.name()));
        if !expect
            .calls
            .iter()
            .any(|entry| !entry.forbids && covers(&entry.target))
        {
            *unexpected
                .entry((call.provider.name(), call.op.name()))
                .or_default() += 1;
        }
    }
    for ((provider, op), count) in unexpected {
        let text =
            format!("unexpected call to {provider} {op}, and `fail_on_unexpected_calls` is set");
        let help = format!(
            "add under expect.calls:\n  - {{ provider: {provider}, op: {op}, exactly: {count} }}"
        );
        checks.push(Check::error(
            CheckKind::Calls,
            Message::new(text).at(stage.at).help(help),
        ));
    }
}

/// Takes the violation that was expected out of `unlisted`.
fn expected_violation(
    wanted: &StrictViolation,
    is_strict: bool,
    unlisted: &mut Vec<(&str, usize)>,
) -> Check {
    let place = unlisted.iter().position(|(name, _)| {
        let message = format!("{}. {ADVICE}", violation(name));
        wanted.step.as_deref().is_none_or(|step| step == *name)
            && wanted
                .message_contains
                .as_deref()
                .is_none_or(|text| message.contains(text))
    });
    let (found, step) = (
        place.map(|place| unlisted.remove(place).0),
        wanted.step.as_deref().unwrap_or("any step"),
    );
    Check::new(
        CheckKind::StrictViolation,
        step,
        "a violation",
        found.unwrap_or("none"),
    )
    .unless(found.is_some(), || {
        let why = match unlisted
            .iter()
            .find(|(name, _)| wanted.step.as_deref().is_none_or(|step| step == *name))
        {
            _ if !is_strict => "strict mode is off".to_owned(),
            Some((name, _)) => format!("its message is \"{}. {ADVICE}\"", violation(name)),
            None => "it is listed in `calls`, or did not run".to_owned(),
        };
        Message::new(format!(
            "expected a strict violation for `{step}`, but {why}"
        ))
        .at(wanted.at)
    })
}
