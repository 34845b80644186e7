//! The checks on the text of stdout and stderr.

use abtest_suite::command::{
    ExpectedOutput, OutputCheck, Stream, is_all_wildcards, without_block_newline,
};
use abtest_suite::ere::Ere;
use abtest_suite::matcher::Matcher;
use abtest_suite::{Span, Spanned};

use super::exact_text;
use crate::command::any_text;
use crate::command::environment::Environment;
use crate::command::record::{Record, Streams};
use crate::matcher::{Subject, literal};
use crate::outcome::{Check, CheckKind, Message};

pub(super) fn check(
    streams: Streams<'_>,
    wanted: &OutputCheck,
    environment: &Environment,
) -> Check {
    let subject = Subject {
        kind: kind(wanted),
        name: streams.name(wanted.stream),
    };
    judge(subject, streams, wanted, environment)
        .unwrap_or_else(|failure| Check::error(subject.kind, failure))
}

fn judge(
    subject: Subject<'_>,
    streams: Streams<'_>,
    wanted: &OutputCheck,
    environment: &Environment,
) -> Result<Check, Message> {
    let matcher = matcher(&wanted.expected, environment)?;
    let bytes = streams.bytes(wanted.stream);
    if matches!(matcher.value, Matcher::Equals(_) | Matcher::Lines(_)) {
        exact_text(subject.name, &bytes).map_err(|failure| failure.at(matcher.at))?;
    }
    // Unlike an escape, the replacement character cannot be mistaken for expected text.
    let whole = String::from_utf8_lossy(&bytes);
    let compared = if sees_last_newlines(&wanted.expected, &matcher.value) {
        &whole
    } else {
        whole.trim_end_matches('\n')
    };
    let mut check = subject.check(compared, &matcher);
    if let Some(failure) = &mut check.failure
        && let Some(sought) = sought_text(&matcher.value)
        && !whole.contains(sought)
        && let Some(advice) = on_other_stream(streams.record, wanted.stream, sought)
    {
        failure.help = Some(advice.to_owned());
    }
    Ok(check)
}

fn kind(check: &OutputCheck) -> CheckKind {
    match (check.stream, &check.expected) {
        (Stream::Stderr, ExpectedOutput::Equals(_)) => CheckKind::StderrEquals,
        (Stream::Stderr, ExpectedOutput::Like(_)) => CheckKind::StderrLike,
        (Stream::Stderr, ExpectedOutput::Matches(_)) => CheckKind::StderrMatches,
        (Stream::Stderr, _) => CheckKind::Stderr,
        (_, ExpectedOutput::Equals(_) | ExpectedOutput::Nothing(_)) => CheckKind::OutputEquals,
        (_, ExpectedOutput::Like(_)) => CheckKind::OutputLike,
        (_, ExpectedOutput::Contains(_)) => CheckKind::OutputContains,
        (_, ExpectedOutput::NotContains(_)) => CheckKind::OutputNotContains,
        (_, ExpectedOutput::Matches(_)) => CheckKind::OutputMatches,
        (_, ExpectedOutput::Lines { .. }) => CheckKind::OutputLines,
    }
}

fn matcher(
    expected: &ExpectedOutput,
    environment: &Environment,
) -> Result<Spanned<Matcher>, Message> {
    let resolve = |text| environment.resolve(text);
    let (value, at): (Matcher, Span) = match expected {
        ExpectedOutput::Equals(text) => (Matcher::Equals(resolve(text)?.into()), text.at),
        ExpectedOutput::Nothing(at) => (Matcher::Equals("".into()), *at),
        ExpectedOutput::Like(text) => {
            let mut pattern = environment.resolve_with(text, literal)?;
            if text.fixed().is_none() && is_all_wildcards(&pattern) {
                return Err(any_text::failure(&pattern, text.at));
            }
            // Any lines may follow, so also one with no newline.
            if pattern.ends_with("\n...\n") || pattern == "...\n" {
                pattern.pop();
            }
            (Matcher::Like(pattern), text.at)
        }
        ExpectedOutput::Contains(text) => (Matcher::Contains(resolve(text)?), text.at),
        ExpectedOutput::NotContains(text) => (Matcher::NotContains(resolve(text)?), text.at),
        ExpectedOutput::Matches(text) => {
            let pattern = without_block_newline(&resolve(text)?).to_owned();
            // Loading has warned of one that reads nothing from the environment.
            if text.fixed().is_none()
                && !pattern.is_empty()
                && Ere::new(&pattern).is_ok_and(|compiled| compiled.matches_any_text())
            {
                return Err(any_text::failure(&pattern, text.at));
            }
            (Matcher::MatchesPosix(pattern), text.at)
        }
        ExpectedOutput::Lines { lines, at, .. } => {
            let lines = lines.iter().map(resolve).collect::<Result<_, _>>()?;
            (Matcher::Lines(lines), *at)
        }
    };
    Ok(Spanned { value, at })
}

/// A whole text or a pattern sees the output as a shell's `$(...)` gives it, unless it asks for more.
fn sees_last_newlines(expected: &ExpectedOutput, matcher: &Matcher) -> bool {
    match (expected, matcher) {
        (ExpectedOutput::Nothing(_), _) => true,
        (_, Matcher::Equals(text)) => text.text().ends_with('\n'),
        (_, Matcher::Like(pattern)) => pattern.ends_with('\n'),
        (_, Matcher::MatchesPosix(_)) => false,
        _ => true,
    }
}

/// The plain text that a matcher wants to find.
fn sought_text(matcher: &Matcher) -> Option<&str> {
    let text = match matcher {
        Matcher::Equals(text) => text.as_str()?,
        Matcher::Contains(text) | Matcher::Like(text) => text,
        Matcher::Lines(lines) => lines.first()?,
        _ => return None,
    };
    Some(text.trim_end())
}

fn on_other_stream(record: &Record, checked: Stream, sought: &str) -> Option<&'static str> {
    let (other, advice) = match checked {
        Stream::Output => (
            &record.stderr,
            "the text is on stderr: check it with `stderr`",
        ),
        Stream::Stderr => (
            &record.stdout,
            "the text is on stdout: check it with `outputContains`",
        ),
    };
    let is_there = String::from_utf8_lossy(other).contains(sought);
    is_there.then_some(advice)
}
