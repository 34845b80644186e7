//! The JSON report. Its fields are a promise: add to them, except to `summary`, and take none away.

use abtest_runtime::Status;
use abtest_runtime::outcome::{Layout, Screen};
use abtest_suite::{Diagnostic, Format};
use serde::{Serialize, Serializer};

use crate::results::{CaseResult, Results, SuiteResult, TestResult};

/// The whole document.
#[derive(Serialize)]
struct Report<'a> {
    version: u32,
    /// Tests that failed or were blocked, and invalid suites.
    failures: usize,
    summary: Summary,
    results: Vec<Case<'a>>,
    invalid: Vec<Problems<'a>>,
    /// From suites' loads and teardowns.
    warnings: Vec<Problems<'a>>,
}

/// Tests by status. A blocked one counts as skipped.
#[derive(Serialize)]
struct Summary {
    passed: usize,
    failed: usize,
    skipped: usize,
}

/// What is wrong with one file as a whole.
#[derive(Serialize)]
struct Problems<'a> {
    file: &'a str,
    errors: Vec<String>,
}

/// One entry of `results`. The rows of a table are its `stages`.
#[derive(Serialize)]
struct Case<'a> {
    file: &'a str,
    format: Format,
    #[serde(flatten)]
    whole: Test<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    stages: Option<Vec<Test<'a>>>,
}

/// One test, or the sum of a flow or a table.
#[derive(Serialize)]
struct Test<'a> {
    name: &'a str,
    line: u32,
    status: &'static str,
    passed: bool,
    errors: Vec<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    warnings: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<&'a str>,
    duration_ms: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    steps: Option<Steps<'a>>,
}

/// How often each step ran, written as a map.
struct Steps<'a>(&'a [(String, usize)]);

impl Serialize for Steps<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(name, runs)| (name, runs)))
    }
}

impl<'a> Test<'a> {
    fn new(name: &'a str, line: u32, status: Status, duration: std::time::Duration) -> Self {
        let word = match status {
            Status::Passed => "passed",
            Status::Failed => "failed",
            Status::Skipped | Status::Blocked => "skipped",
        };
        let duration_ms = duration.as_micros() as f64 / 1000.0;
        Self {
            name,
            line,
            status: word,
            passed: !status.is_failure(),
            errors: Vec::new(),
            warnings: Vec::new(),
            reason: None,
            duration_ms,
            steps: None,
        }
    }

    fn of(suite: &SuiteResult, test: &'a TestResult) -> Self {
        let outcome = &test.outcome;
        Self {
            errors: errors(suite, test),
            warnings: outcome.warnings.iter().map(ToString::to_string).collect(),
            reason: test.skip_reason(),
            steps: Some(Steps(&outcome.trace.steps)),
            ..Self::new(&test.name, test.line, outcome.status(), outcome.duration)
        }
    }
}

/// A command's first error ends in what the terminal shows below the errors: its output.
fn errors(suite: &SuiteResult, test: &TestResult) -> Vec<String> {
    let mut errors = test.outcome.error_texts();
    if suite.format == Format::Command
        && let Some(first) = errors.first_mut()
    {
        let mut screen = Screen::new(Layout {
            verbose: true,
            columns: None,
        });
        for section in test
            .outcome
            .trace
            .sections
            .iter()
            .filter(|section| section.on_failure)
        {
            screen.section(section);
        }
        *first = format!("{first}\n{screen}").trim_end().to_owned();
    }
    errors
}

fn case<'a>(suite: &'a SuiteResult, case: &'a CaseResult) -> Case<'a> {
    let file = &suite.file;
    let format = suite.format;
    match &case.tests[..] {
        [only] if !case.has_parts() => Case {
            file,
            format,
            whole: Test::of(suite, only),
            stages: None,
        },
        parts => Case {
            file,
            format,
            whole: Test::new(&case.name, case.line, case.status(), case.duration()),
            stages: Some(parts.iter().map(|test| Test::of(suite, test)).collect()),
        },
    }
}

pub(super) fn render(results: &Results) -> String {
    let counts = results.counts();
    let mut cases = Vec::new();
    let mut warnings = Vec::new();
    for suite in &results.suites {
        cases.extend(suite.cases.iter().map(|result| case(suite, result)));
        let remarks = suite.remarks();
        if !remarks.is_empty() {
            warnings.push(Problems {
                file: &suite.file,
                errors: remarks,
            });
        }
    }
    let invalid = results.invalid.iter().map(|suite| Problems {
        file: &suite.file,
        errors: suite.errors.iter().map(Diagnostic::body).collect(),
    });
    text(&Report {
        version: 1,
        failures: counts.failures(),
        summary: Summary {
            passed: counts.passed,
            failed: counts.failed,
            skipped: counts.skipped + counts.blocked,
        },
        results: cases,
        invalid: invalid.collect(),
        warnings,
    })
}

pub fn text(report: &impl Serialize) -> String {
    // Every key is text, which is all that could make this fail.
    serde_json::to_string_pretty(report).unwrap_or_default() + "\n"
}
