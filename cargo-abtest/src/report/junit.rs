//! JUnit XML: a `testsuite` for each file, and a `testcase` for each case, row or stage.

use abtest_runtime::Status;
use abtest_runtime::outcome::{Check, CheckKind};
use quick_junit::{NonSuccessKind, TestCase, TestCaseStatus, TestSuite};

use crate::error::Error;
use crate::results::{Results, SuiteResult, TestResult};

pub(super) fn render(results: &Results) -> Result<String, Error> {
    let mut report = quick_junit::Report::new("abtest");
    report.set_time(results.duration);
    report.add_test_suites(results.suites.iter().map(test_suite));
    for invalid in &results.invalid {
        let faults: Vec<String> = invalid.errors.iter().map(ToString::to_string).collect();
        let mut suite = TestSuite::new(clean(&invalid.file));
        suite.add_test_case(error_case("(load)", "the suite is invalid", &faults));
        report.add_test_suite(suite);
    }
    report
        .to_string()
        .map_err(|error| Error::io("write the JUnit report")(std::io::Error::other(error)))
}

fn test_suite(result: &SuiteResult) -> TestSuite {
    let mut suite = TestSuite::new(clean(&result.file));
    suite.set_time(result.cases.iter().map(|case| case.duration()).sum());
    suite.add_test_cases(result.tests().map(|test| test_case(result, test)));
    if result.teardown.status().is_failure() {
        suite.add_test_case(error_case(
            "(teardown)",
            "the teardown failed",
            &result.teardown.error_texts(),
        ));
    }
    let remarks = result.remarks();
    if !remarks.is_empty() {
        suite.set_system_err(clean(&remarks.join("\n")));
    }
    suite
}

/// Stands for a fault of a whole file, so that the counts do not look clean.
fn error_case(name: &str, message: &str, details: &[String]) -> TestCase {
    let mut status = TestCaseStatus::non_success(NonSuccessKind::Error);
    status
        .set_message(message)
        .set_description(clean(&details.join("\n")));
    TestCase::new(name, status)
}

fn test_case(suite: &SuiteResult, test: &TestResult) -> TestCase {
    let outcome = &test.outcome;
    let is_failed_hook = |check: &Check| check.kind == CheckKind::Hooks && check.failure.is_some();
    let has_failed_hook = outcome.checks.iter().any(is_failed_hook);
    let mut status = match outcome.status() {
        Status::Passed => TestCaseStatus::success(),
        Status::Failed if !has_failed_hook => TestCaseStatus::non_success(NonSuccessKind::Failure),
        Status::Failed | Status::Blocked => TestCaseStatus::non_success(NonSuccessKind::Error),
        Status::Skipped => TestCaseStatus::skipped(),
    };
    let first_failure = outcome
        .failures()
        .next()
        .map(|failure| failure.text.as_str());
    if let Some(message) = test.skip_reason().or(first_failure) {
        status.set_message(clean(message));
    }
    if outcome.status().is_failure() {
        status.set_description(clean(&suite.screen(test)));
    }
    let mut case = TestCase::new(clean(&test.name), status);
    case.set_classname(clean(&suite.file))
        .set_time(outcome.duration);
    case.extra.insert("file".into(), clean(&suite.file).into());
    case.extra
        .insert("line".into(), test.line.to_string().into());
    if !outcome.trace.stdout.is_empty() {
        case.set_system_out(clean(&outcome.trace.stdout));
    }
    if !outcome.trace.stderr.is_empty() {
        case.set_system_err(clean(&outcome.trace.stderr));
    }
    case
}

/// Without colour codes, and with a stand-in for each character that XML 1.0 forbids.
fn clean(text: &str) -> String {
    let is_legal = |c: char| matches!(c, '\t' | '\n' | '\r' | ' '..='\u{fffd}' | '\u{10000}'..);
    let uncoloured = if text.contains("\x1b[") {
        anstream::adapter::strip_str(text).to_string()
    } else {
        text.to_owned()
    };
    uncoloured
        .chars()
        .map(|c| {
            if is_legal(c) {
                c
            } else {
                char::REPLACEMENT_CHARACTER
            }
        })
        .collect()
}
