//! JUnit XML: a `testsuite` for each file, and a `testcase` for each case or stage.

use abtest_runtime::Status;
use abtest_runtime::outcome::Report;
use quick_junit::{NonSuccessKind, TestCase, TestCaseStatus, TestSuite};

use crate::error::Error;
use crate::results::{Results, SuiteResult, TestResult};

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

fn case(suite: &SuiteResult, test: &TestResult) -> TestCase {
    let (outcome, rerun) = (&test.outcome, suite.rerun(test));
    let mut status = match outcome.status() {
        Status::Passed => TestCaseStatus::success(),
        Status::Failed => TestCaseStatus::non_success(NonSuccessKind::Failure),
        Status::Skipped | Status::Blocked => TestCaseStatus::skipped(),
    };
    if let Some(message) = test
        .skip_reason()
        .or(outcome.failures().next().map(|failure| &*failure.text))
    {
        status.set_message(clean(message));
    }
    if outcome.status().is_failure() {
        status.set_description(clean(
            &Report {
                title: &test.name,
                outcome,
                rerun: Some(&rerun),
                verbose: false,
            }
            .body(),
        ));
    }
    let mut case = TestCase::new(clean(&test.name), status);
    case.set_classname(clean(&suite.file))
        .set_time(outcome.duration);
    case.extra.extend([
        ("file".into(), clean(&suite.file).into()),
        ("line".into(), test.line.to_string().into()),
    ]);
    let captured = |text: &String| Some(clean(text).into()).filter(|_| !text.is_empty());
    (case.system_out, case.system_err) = (
        captured(&outcome.trace.stdout),
        captured(&outcome.trace.stderr),
    );
    case
}

pub(super) fn render(results: &Results) -> Result<String, Error> {
    let mut report = quick_junit::Report::new("abtest");
    report.set_time(results.duration);
    for suite in &results.suites {
        let mut own = TestSuite::new(clean(&suite.file));
        own.set_time(suite.cases.iter().map(|case| case.duration()).sum());
        own.add_test_cases(suite.tests().map(|test| case(suite, test)));
        let notes: String = suite
            .teardown_problems()
            .iter()
            .map(|note| format!("{note}\n"))
            .collect();
        own.system_err = (!notes.is_empty()).then(|| clean(&notes).into());
        report.add_test_suite(own);
    }
    for invalid in &results.invalid {
        let mut status = TestCaseStatus::non_success(NonSuccessKind::Error);
        status
            .set_message("the suite is invalid")
            .set_description(clean(
                &invalid
                    .errors
                    .iter()
                    .map(|fault| format!("{fault}\n"))
                    .collect::<String>(),
            ));
        let mut own = TestSuite::new(clean(&invalid.file));
        own.add_test_case(TestCase::new("(load)", status));
        report.add_test_suite(own);
    }
    report
        .to_string()
        .map_err(|error| Error::io("write the JUnit report")(std::io::Error::other(error)))
}
