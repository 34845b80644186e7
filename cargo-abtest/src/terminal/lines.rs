//! The wording and the colours of single lines.

use std::time::Duration;

use abtest_runtime::Status;
use abtest_runtime::outcome::Check;
use abtest_runtime::text::{counted, cut, one_line};

use crate::results::{Counts, SuiteResult, TestResult};
use crate::show::{BOLD, DIM, GREEN, RED, YELLOW, duration};

/// Characters of a value in a line of `--progress detailed`.
const VALUE_CHARS: usize = 60;

/// What stands above a suite that has this many cases and rows.
pub(super) fn suite_heading(suite: &SuiteResult, cases: usize) -> String {
    let file = one_line(&suite.file);
    let about = format!("{}, {}", suite.format, counted(cases, "case"));
    format!("{BOLD}{file}{BOLD:#}  {DIM}{about}{DIM:#}")
}

/// `✓ name (remark)`.
pub(super) fn verdict(status: Status, name: &str, remark: &str) -> String {
    format!("{} {} {DIM}({remark}){DIM:#}", mark(status), one_line(name))
}

fn mark(status: Status) -> String {
    let (style, symbol) = match status {
        Status::Passed => (GREEN, "✓"),
        Status::Failed => (RED, "✗"),
        Status::Skipped => (YELLOW, "○"),
        Status::Blocked => (RED, "○"),
    };
    format!("{style}{symbol}{style:#}")
}

/// What follows a test's name, in brackets.
pub(super) fn remark(test: &TestResult) -> String {
    let outcome = &test.outcome;
    let time = duration(outcome.duration);
    match (outcome.status(), test.skip_reason()) {
        (Status::Blocked, _) => "blocked by a failed setup".to_owned(),
        (_, Some(reason)) => format!("skipped: {}", one_line(reason)),
        (Status::Failed, _) if !outcome.trace.context.is_empty() => {
            format!("{}, {time}", one_line(&outcome.trace.context.join(", ")))
        }
        _ => time,
    }
}

/// One check, for `--progress detailed`.
pub(super) fn check(check: &Check) -> String {
    let status = match check.failure {
        None => Status::Passed,
        Some(_) => Status::Failed,
    };
    let mut text = check.name.clone();
    if !check.expected.is_empty() {
        let expected = cut(&check.expected, VALUE_CHARS);
        let actual = cut(&check.actual, VALUE_CHARS);
        text += &format!(": expected {expected}, got {actual}");
    }
    let kind = check.kind;
    format!("{} {DIM}{kind}{DIM:#} {}", mark(status), one_line(&text))
}

/// `3 passed, 1 failed in 20 ms`.
pub(super) fn tally(counts: Counts, time: Duration) -> String {
    let mut text = format!("{GREEN}{} passed{GREEN:#}", counts.passed);
    let verdicts = [
        (counts.failed, "failed", RED),
        (counts.blocked, "blocked", RED),
        (counts.skipped, "skipped", YELLOW),
    ];
    for (count, word, style) in verdicts {
        if count > 0 {
            text += &format!(", {style}{count} {word}{style:#}");
        }
    }
    let things = [
        (counts.failed_teardowns, "failed teardown", RED),
        (counts.invalid_suites, "invalid suite", RED),
        (counts.warnings, "warning", YELLOW),
    ];
    for (count, noun, style) in things {
        if count > 0 {
            text += &format!(", {style}{}{style:#}", counted(count, noun));
        }
    }
    format!("{text} in {}", duration(time))
}
