//! The results of a run, which every report is rendered from.

use std::collections::HashSet;
use std::path::PathBuf;
use std::time::Duration;

use abtest_runtime::outcome::{NotRun, Report, rerun_command};
use abtest_runtime::{Outcome, Status};
use abtest_suite::{Diagnostic, Format};

use crate::error::Verdict;
use crate::plan::{Invalid, Planned, relocate};
use crate::show::shown;

/// All that one run of the command found.
#[derive(Default)]
pub struct Results {
    pub suites: Vec<SuiteResult>,
    pub invalid: Vec<Invalid>,
    pub duration: Duration,
}

/// The results of one file.
pub struct SuiteResult {
    pub path: PathBuf,
    /// The path as it works from here.
    pub file: String,
    pub format: Format,
    /// Every file that the suite reads, as they work from here.
    pub files: Vec<String>,
    /// What a rerun needs, beside the path and the name.
    pub flags: Vec<String>,
    pub load_warnings: Vec<Diagnostic>,
    pub cases: Vec<CaseResult>,
    /// It has a warning if the teardown failed, which is a failure where warnings are denied.
    pub teardown: Outcome,
}

/// A case as the file has it: one test, the stages of a flow, or the rows of a table.
pub struct CaseResult {
    pub name: String,
    pub line: u32,
    pub is_flow: bool,
    pub is_table: bool,
    pub tests: Vec<TestResult>,
}

/// One test, and how it went.
pub struct TestResult {
    /// `case`, with `#row` and `#stage` where it has them.
    pub name: String,
    /// `row`, `stage` or `row#stage`, which tells it from the other tests of its case.
    pub part: Option<String>,
    pub line: u32,
    pub outcome: Outcome,
}

/// The figures of a footer.
#[derive(Clone, Copy, Default)]
pub struct Counts {
    pub passed: usize,
    pub failed: usize,
    pub skipped: usize,
    pub blocked: usize,
    /// Only where warnings are denied.
    pub failed_teardowns: usize,
    pub invalid_suites: usize,
    /// One that many tests share counts once.
    pub warnings: usize,
}

impl Counts {
    fn add(&mut self, suite: &SuiteResult) {
        for test in suite.tests() {
            match test.outcome.status() {
                Status::Passed => self.passed += 1,
                Status::Failed => self.failed += 1,
                Status::Skipped => self.skipped += 1,
                Status::Blocked => self.blocked += 1,
            }
        }
        if suite.teardown.status().is_failure() {
            self.failed_teardowns += 1;
        }
        let of_tests = suite.tests().map(|test| &test.outcome);
        let distinct: HashSet<String> = of_tests
            .chain([&suite.teardown])
            .flat_map(|outcome| &outcome.warnings)
            .map(ToString::to_string)
            .collect();
        self.warnings += suite.load_warnings.len() + distinct.len();
    }

    /// All that keeps the run from passing.
    pub fn failures(self) -> usize {
        self.failed + self.blocked + self.failed_teardowns + self.invalid_suites
    }
}

impl Results {
    pub fn tests(&self) -> impl Iterator<Item = (&SuiteResult, &TestResult)> {
        self.suites
            .iter()
            .flat_map(|suite| suite.tests().map(move |test| (suite, test)))
    }

    pub fn counts(&self) -> Counts {
        let mut counts = Counts {
            invalid_suites: self.invalid.len(),
            ..Counts::default()
        };
        for suite in &self.suites {
            counts.add(suite);
        }
        counts
    }

    pub fn verdict(&self) -> Verdict {
        if !self.invalid.is_empty() {
            Verdict::Refused
        } else if self.counts().failures() > 0 {
            Verdict::Failed
        } else {
            Verdict::Passed
        }
    }
}

impl SuiteResult {
    /// With no results yet. `flags` are what a rerun needs.
    pub fn new(planned: &Planned, flags: Vec<String>) -> Self {
        let source = &planned.source;
        let header = &planned.suite.header;
        Self {
            path: source.path.clone(),
            file: shown(&source.path),
            format: header.format(),
            files: header
                .files
                .iter()
                .map(|file| shown(&source.options.root.join(file)))
                .collect(),
            flags,
            load_warnings: planned.suite.warnings.clone(),
            cases: Vec::new(),
            teardown: Outcome::default(),
        }
    }

    /// Adds the outcomes of the case at `place` among those that are selected.
    pub fn add_case(&mut self, planned: &Planned, place: usize, outcomes: Vec<Outcome>) {
        let (index, selected) = &planned.selected[place];
        let case = &planned.suite.cases[*index];
        let tests = selected
            .iter()
            .zip(outcomes)
            .map(|(&test, outcome)| TestResult {
                name: case.test_name(test),
                part: case.test_part(test),
                line: case.test_line(test),
                outcome: relocated(outcome, planned),
            });
        match self.cases.last_mut() {
            Some(table) if table.is_table && table.name == case.written_name() => {
                table.tests.extend(tests)
            }
            _ => self.cases.push(CaseResult {
                name: case.written_name().to_owned(),
                line: case.at.line,
                is_flow: !case.stages.is_empty(),
                is_table: case.row.is_some(),
                tests: tests.collect(),
            }),
        }
    }

    pub fn set_teardown(&mut self, planned: &Planned, outcome: Outcome) {
        self.teardown = relocated(outcome, planned);
    }

    pub fn tests(&self) -> impl Iterator<Item = &TestResult> {
        self.cases.iter().flat_map(|case| &case.tests)
    }

    pub fn counts(&self) -> Counts {
        let mut counts = Counts::default();
        counts.add(self);
        counts
    }

    /// What the load and the teardown have to say, which belongs to no one test.
    pub fn remarks(&self) -> Vec<String> {
        let mut remarks: Vec<String> = self.load_warnings.iter().map(ToString::to_string).collect();
        remarks.extend(self.teardown.error_texts());
        remarks.extend(self.teardown.warnings.iter().map(ToString::to_string));
        remarks
    }

    pub fn rerun(&self, test: &TestResult) -> String {
        let flags: Vec<&str> = self.flags.iter().map(String::as_str).collect();
        rerun_command(self.file.as_ref(), &test.name, &flags)
    }

    /// A test's failures and warnings, as the terminal shows them.
    pub fn screen(&self, test: &TestResult) -> String {
        let rerun = test.outcome.status().is_failure().then(|| self.rerun(test));
        Report {
            title: &test.name,
            outcome: &test.outcome,
            rerun: rerun.as_deref(),
            verbose: false,
        }
        .body()
    }
}

/// With paths that work from here.
pub fn relocated(mut outcome: Outcome, planned: &Planned) -> Outcome {
    let root = &planned.source.options.root;
    for message in outcome.messages_mut() {
        relocate(message.location.as_deref_mut(), root);
    }
    outcome
}

impl CaseResult {
    /// Whether its tests have names of their own, below its own.
    pub fn has_parts(&self) -> bool {
        self.is_flow || self.is_table
    }

    /// The worst of its tests'.
    pub fn status(&self) -> Status {
        let statuses = || self.tests.iter().map(|test| test.outcome.status());
        for worst in [Status::Failed, Status::Blocked, Status::Passed] {
            if statuses().any(|status| status == worst) {
                return worst;
            }
        }
        Status::Skipped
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
            NotRun::Blocked => Some(&self.outcome.failures().next()?.text),
        }
    }
}
