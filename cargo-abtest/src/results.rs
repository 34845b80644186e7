//! The results of a run, which every report is rendered from.

use std::path::PathBuf;
use std::time::Duration;

use abtest_runtime::outcome::NotRun;
use abtest_runtime::{Outcome, Status};
use abtest_suite::Format;

use crate::error::Verdict;
use crate::plan::Invalid;

#[derive(Default)]
pub struct Results {
    pub suites: Vec<SuiteResult>,
    pub invalid: Vec<Invalid>,
    pub duration: Duration,
}

pub struct SuiteResult {
    pub path: PathBuf,
    /// The path as it works from here.
    pub file: String,
    pub format: Format,
    /// Every file that the suite reads, as they work from here.
    pub files: Vec<String>,
    /// What a rerun needs, beside the path and the name.
    pub flags: Vec<String>,
    pub cases: Vec<CaseResult>,
    /// It has a warning if the teardown failed, which is a failure where warnings are denied.
    pub teardown: Outcome,
}

pub struct CaseResult {
    pub name: String,
    pub line: u32,
    pub is_flow: bool,
    pub tests: Vec<TestResult>,
}

pub struct TestResult {
    /// `case`, or `case#stage`.
    pub name: String,
    pub line: u32,
    pub outcome: Outcome,
}

#[derive(Clone, Copy, Default)]
pub struct Counts {
    pub passed: usize,
    pub failed: usize,
    pub skipped: usize,
    pub blocked: usize,
}

impl Counts {
    pub fn of<'a>(tests: impl Iterator<Item = &'a TestResult>) -> Self {
        let mut counts = Self::default();
        for test in tests {
            *match test.outcome.status() {
                Status::Passed => &mut counts.passed,
                Status::Failed => &mut counts.failed,
                Status::Skipped => &mut counts.skipped,
                Status::Blocked => &mut counts.blocked,
            } += 1;
        }
        counts
    }
}

impl Results {
    pub fn tests(&self) -> impl Iterator<Item = (&SuiteResult, &TestResult)> {
        self.suites
            .iter()
            .flat_map(|suite| suite.tests().map(move |test| (suite, test)))
    }

    pub fn counts(&self) -> Counts {
        Counts::of(self.tests().map(|(_, test)| test))
    }

    pub fn verdict(&self) -> Verdict {
        match self.counts() {
            _ if !self.invalid.is_empty() => Verdict::Refused,
            _ if self
                .suites
                .iter()
                .any(|suite| suite.teardown.status().is_failure()) =>
            {
                Verdict::Failed
            }
            Counts {
                failed: 0,
                blocked: 0,
                ..
            } => Verdict::Passed,
            _ => Verdict::Failed,
        }
    }
}

impl SuiteResult {
    pub fn tests(&self) -> impl Iterator<Item = &TestResult> {
        self.cases.iter().flat_map(|case| &case.tests)
    }

    /// What the teardown has to say, as text.
    pub fn teardown_problems(&self) -> Vec<String> {
        let failures = self.teardown.failures().map(ToString::to_string);
        failures
            .chain(self.teardown.warnings.iter().map(ToString::to_string))
            .collect()
    }

    pub fn rerun(&self, test: &TestResult) -> String {
        let flags: Vec<&str> = self.flags.iter().map(String::as_str).collect();
        abtest_runtime::outcome::rerun_command(self.file.as_ref(), &test.name, &flags)
    }
}

impl CaseResult {
    /// The worst of its tests'.
    pub fn status(&self) -> Status {
        let has = |status: &Status| {
            self.tests
                .iter()
                .any(|test| test.outcome.status() == *status)
        };
        [Status::Failed, Status::Blocked, Status::Passed]
            .into_iter()
            .find(has)
            .unwrap_or(Status::Skipped)
    }

    pub fn duration(&self) -> Duration {
        self.tests.iter().map(|test| test.outcome.duration).sum()
    }
}

impl TestResult {
    /// Why it did not run, if it did not.
    pub fn skip_reason(&self) -> Option<&str> {
        match self.outcome.not_run.as_ref()? {
            NotRun::Skipped(reason) => Some(reason),
            NotRun::Blocked => self
                .outcome
                .failures()
                .next()
                .map(|failure| failure.text.as_str()),
        }
    }
}
