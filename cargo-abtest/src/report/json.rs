//! The JSON report. Its fields are a promise: add to them, except to `summary`, and take none away.

use abtest_runtime::Status;
use abtest_suite::Format;
use serde::{Serialize, Serializer};

use crate::results::{CaseResult, Results, SuiteResult, TestResult};

#[derive(Serialize)]
struct Report<'a> {
    version: u32,
    /// Tests that failed or were blocked, and invalid suites.
    failures: usize,
    summary: Summary,
    results: Vec<Case<'a>>,
    invalid: Vec<Problems<'a>>,
    /// From suites' teardowns.
    warnings: Vec<Problems<'a>>,
}

#[derive(Serialize)]
struct Summary {
    passed: usize,
    failed: usize,
    skipped: usize,
}

#[derive(Serialize)]
struct Problems<'a> {
    file: &'a str,
    errors: Vec<String>,
}

#[derive(Serialize)]
struct Case<'a> {
    file: &'a str,
    format: Format,
    #[serde(flatten)]
    own: Test<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    stages: Option<Vec<Test<'a>>>,
}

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

    fn of(test: &'a TestResult) -> Self {
        let outcome = &test.outcome;
        Self {
            errors: outcome.failures().map(ToString::to_string).collect(),
            warnings: outcome.warnings.iter().map(ToString::to_string).collect(),
            reason: test.skip_reason(),
            steps: Some(Steps(&outcome.trace.steps)),
            ..Self::new(&test.name, test.line, outcome.status(), outcome.duration)
        }
    }
}

fn case<'a>(suite: &'a SuiteResult, case: &'a CaseResult) -> Case<'a> {
    let (own, stages) = match &case.tests[..] {
        [only] if !case.is_flow => (Test::of(only), None),
        stages => (
            Test::new(&case.name, case.line, case.status(), case.duration()),
            Some(stages.iter().map(Test::of).collect()),
        ),
    };
    Case {
        file: &suite.file,
        format: suite.format,
        own,
        stages,
    }
}

pub(super) fn render(results: &Results) -> String {
    let counts = results.counts();
    let noted = results
        .suites
        .iter()
        .filter(|suite| !suite.teardown_problems().is_empty());
    text(&Report {
        version: 1,
        failures: counts.failed + counts.blocked + results.invalid.len(),
        summary: Summary {
            passed: counts.passed,
            failed: counts.failed,
            skipped: counts.skipped + counts.blocked,
        },
        results: results
            .suites
            .iter()
            .flat_map(|suite| suite.cases.iter().map(|own| case(suite, own)))
            .collect(),
        invalid: results
            .invalid
            .iter()
            .map(|own| Problems {
                file: &own.file,
                errors: own.errors.iter().map(|fault| fault.body()).collect(),
            })
            .collect(),
        warnings: noted
            .map(|suite| Problems {
                file: &suite.file,
                errors: suite.teardown_problems(),
            })
            .collect(),
    })
}

pub fn text(report: &impl Serialize) -> String {
    // Every key is text, which is all that could make this fail.
    serde_json::to_string_pretty(report).unwrap_or_default() + "\n"
}
