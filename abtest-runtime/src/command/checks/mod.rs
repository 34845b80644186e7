//! Judges what a step did. Each check is a pure function of what was recorded.

pub(super) mod files;
mod output;

use abtest_suite::command::{Expectations, Stream, ValueCheck};
use abtest_suite::matcher::PathCheck;
use abtest_suite::{Span, Spanned, Value};

use super::environment::Environment;
use super::record::{Actor, Record, Streams};
use crate::host::process::{self, Exit};
use crate::matcher::{Subject, quoted};
use crate::outcome::{Check, CheckKind, Message};

/// The failure of an action that did not come to an end of its own. No check applies then.
pub(super) fn unfinished(record: &Record, action_at: Span) -> Option<Check> {
    let ended = || Message::new(record.ending()).at(action_at);
    let failure = match (&record.fault, record.exit) {
        (Some(fault), _) => fault.clone(),
        (None, Exit::Code(_)) => return None,
        (None, Exit::TimedOut(_)) => ended().help("if it needs longer, raise `timeout`"),
        (None, Exit::Signal(_) | Exit::Flooded) => ended(),
    };
    Some(Check::error(CheckKind::Run, failure))
}

/// The checks on the exit code and the streams.
pub(super) fn of_step(
    streams: Streams<'_>,
    expect: &Expectations,
    environment: &Environment,
) -> Vec<Check> {
    let mut checks = vec![exit_code(streams.record, &expect.exit_code)];
    for check in &expect.output {
        checks.push(output::check(streams, check, environment));
    }
    let subject = Subject {
        kind: CheckKind::OutputJson,
        name: streams.name(Stream::Output),
    };
    if !expect.json.is_empty() {
        let bytes = streams.bytes(Stream::Output);
        checks.extend(json(subject, &bytes, &expect.json, environment));
    }
    checks
}

fn exit_code(record: &Record, wanted: &Spanned<i32>) -> Check {
    let exit = record.exit;
    let actual = match exit {
        Exit::Code(code) => code.to_string(),
        other => other.to_string(),
    };
    let expected = wanted.value.to_string();
    let check = Check::new(CheckKind::ExitCode, "exit code", &expected, &actual);
    check.unless(exit == Exit::Code(wanted.value), || {
        let ending = record.ending();
        let text = match record.actor {
            Actor::Command => format!("{ending}, expected {expected}"),
            Actor::Function => format!("{ending} (exit code {actual}), expected {expected}"),
        };
        let failure = Message::new(text).at(wanted.at);
        match exit {
            Exit::Code(code @ 129..160) => failure.help(format!(
                "a shell gives {code} when its last command {}",
                Exit::Signal(code - 128)
            )),
            _ => failure,
        }
    })
}

/// Reads `bytes` as JSON, once, for all of `wanted`.
fn json(
    subject: Subject<'_>,
    bytes: &[u8],
    wanted: &[ValueCheck],
    environment: &Environment,
) -> Vec<Check> {
    let Some(first) = wanted.first() else {
        return Vec::new();
    };
    let parsed = exact_text(subject.name, bytes).and_then(|text| {
        Value::from_json(text)
            .map_err(|error| Message::new(format!("{} is not JSON: {error}", subject.name)))
    });
    let value = match parsed {
        Ok(value) => value,
        Err(failure) => return vec![Check::error(subject.kind, failure.at(first.check.path.at))],
    };
    let mut checks = Vec::new();
    for ValueCheck {
        check,
        substitutions,
        ..
    } in wanted
    {
        match environment.fill_matchers(&check.matchers, substitutions) {
            Ok(matchers) => {
                let path = check.path.clone();
                checks.extend(subject.check_path(&value, &PathCheck { path, matchers }));
            }
            Err(failure) => checks.push(Check::error(subject.kind, failure)),
        }
    }
    checks
}

/// The text for an exact check, which bytes that are not UTF-8 can never meet.
fn exact_text<'b>(name: &str, bytes: &'b [u8]) -> Result<&'b str, Message> {
    str::from_utf8(bytes).map_err(|_| {
        let shown = quoted(&process::text(bytes));
        Message::new(format!("{name} is {shown}, which is not UTF-8"))
    })
}
