//! A run as it goes: a header for each suite, a line for each test, and a footer.

mod footer;
mod lines;

use std::collections::HashSet;
use std::io::IsTerminal;
use std::sync::mpsc::Receiver;
use std::time::Duration;

use abtest_runtime::Status;
use abtest_runtime::outcome::{Report, Screen};
use abtest_runtime::text::one_line;
use indicatif::{ProgressBar, ProgressStyle};

use crate::args::{Progress, Show};
use crate::results::{CaseResult, Results, SuiteResult, TestResult};
use crate::show::{self, DIM, duration, painted};

/// Lines wait this long for more to join them, as one write for each would cost more than a case.
const GATHER_TIME: Duration = Duration::from_millis(20);
const GATHER_BYTES: usize = 4096;

/// Prints results as they come, in the order of the files.
pub struct Terminal<'a> {
    show: &'a Show,
    /// False when a report has stdout.
    is_on: bool,
    /// What has not been written yet.
    pending: String,
    bar: ProgressBar,
    shown: Shown,
    /// The warnings and setup failures of this suite that have been shown, since many cases share one.
    told: HashSet<String>,
}

/// How far a suite's results have been printed.
#[derive(Default)]
struct Shown {
    cases: usize,
    /// Of the last of those cases. The rows of a table come one by one.
    tests: usize,
}

impl<'a> Terminal<'a> {
    pub fn new(show: &'a Show, cases: usize, with_bar: bool) -> Self {
        let is_on = show.stdout_reports() == 0;
        let bar = progress_bar(cases, is_on && with_bar);
        Self {
            show,
            is_on,
            pending: String::new(),
            bar,
            shown: Shown::default(),
            told: HashSet::new(),
        }
    }

    /// The next message. The lines so far are shown whenever there is nothing else to do.
    pub fn wait_for<T>(&mut self, receiver: &Receiver<T>) -> Option<T> {
        if self.pending.len() > GATHER_BYTES || !self.bar.is_hidden() {
            self.flush();
        }
        receiver.recv_timeout(GATHER_TIME).ok().or_else(|| {
            self.flush();
            receiver.recv().ok()
        })
    }

    fn flush(&mut self) {
        let text = std::mem::take(&mut self.pending);
        if !text.is_empty() {
            self.bar.suspend(|| show::print(&text));
        }
    }

    fn line(&mut self, text: &str) {
        self.pending.push_str(text);
        self.pending.push('\n');
    }

    /// Adds a line that may be wrapped. Its later rows start after where a mark would be.
    fn prose(&mut self, indent: &str, text: &str) {
        let hang = indent.len() + 2;
        self.line(&show::wrapped(&format!("{indent}{text}"), hang));
    }

    /// Shows what the suite's results have gained. It has `count` cases and rows in all.
    pub fn case(&mut self, suite: &SuiteResult, count: usize) {
        let Some(case) = suite.cases.last() else {
            return;
        };
        if !self.is_on {
            return;
        }
        self.bar.inc(1);
        if self.shown.cases == 0 {
            self.prose("", &lines::suite_heading(suite, count));
        }
        if self.shown.cases < suite.cases.len() {
            self.shown = Shown {
                cases: suite.cases.len(),
                tests: 0,
            };
            self.case_heading(case);
        }
        let indent = if case.has_parts() { "    " } else { "  " };
        for test in &case.tests[self.shown.tests..] {
            self.test(suite, test, indent);
        }
        self.shown.tests = case.tests.len();
    }

    fn case_heading(&mut self, case: &CaseResult) {
        if case.is_table {
            // Its verdict is not known until its last row is.
            self.prose("  ", &one_line(&case.name));
        } else if case.is_flow {
            let time = duration(case.duration());
            self.prose("  ", &lines::verdict(case.status(), &case.name, &time));
        }
    }

    fn test(&mut self, suite: &SuiteResult, test: &TestResult, indent: &str) {
        let outcome = &test.outcome;
        let name = test.part.as_ref().unwrap_or(&test.name);
        let remark = lines::remark(test);
        self.prose(indent, &lines::verdict(outcome.status(), name, &remark));

        let indent = format!("{indent}    ");
        if self.show.progress == Progress::Detailed || self.show.verbose {
            for check in &outcome.checks {
                self.prose(&indent, &lines::check(check));
            }
        }
        if self.show.wants_log() {
            for line in &outcome.trace.log {
                self.prose(&indent, &format!("{DIM}{}{DIM:#}", one_line(line)));
            }
        }
        let screen = if self.wants_report(test) {
            self.report(suite, test, &indent)
        } else {
            self.new_warnings(test, &indent)
        };
        if !screen.lines().is_empty() {
            self.line(&format!("\n{}", painted(&screen, &indent)));
        }
    }

    /// A setup that blocks many tests is shown with the first of them.
    fn wants_report(&mut self, test: &TestResult) -> bool {
        let has_news = match test.outcome.status() {
            Status::Failed => true,
            Status::Blocked => {
                let reason = test.skip_reason().unwrap_or_default();
                self.told.insert(reason.to_owned())
            }
            Status::Passed | Status::Skipped => false,
        };
        has_news || self.show.verbose
    }

    fn report(&self, suite: &SuiteResult, test: &TestResult, indent: &str) -> Screen {
        let rerun = (test.outcome.status() == Status::Failed).then(|| suite.rerun(test));
        let report = Report {
            title: &test.name,
            outcome: &test.outcome,
            rerun: rerun.as_deref(),
            verbose: self.show.verbose,
        };
        report.screen(show::columns(indent))
    }

    fn new_warnings(&mut self, test: &TestResult, indent: &str) -> Screen {
        let mut screen = show::screen(indent);
        for warning in &test.outcome.warnings {
            if self.told.insert(warning.to_string()) {
                screen.gap();
                screen.warning(warning);
            }
        }
        screen
    }

    /// The footer has the counts of a suite that `is_alone`.
    pub fn suite_end(&mut self, suite: &SuiteResult, is_alone: bool) {
        self.shown = Shown::default();
        self.told.clear();
        if self.is_on && !is_alone {
            let time = suite.cases.iter().map(CaseResult::duration).sum();
            self.prose("  ", &lines::tally(suite.counts(), time));
        }
        let teardown = Report {
            verbose: self.show.verbose,
            ..Report::untitled(&suite.teardown)
        };
        let screen = teardown.screen(show::columns(""));
        if !screen.lines().is_empty() {
            self.flush();
            self.bar
                .suspend(|| show::print_aside(&painted(&screen, "")));
        }
        if self.is_on {
            self.line("");
        }
    }

    pub fn footer(mut self, results: &Results) {
        self.bar.finish_and_clear();
        if self.is_on {
            self.pending += &footer::footer(results);
            self.flush();
        }
    }
}

/// A bar for `length` pieces of work, which is hidden unless this is a terminal with colour.
pub fn progress_bar(length: usize, is_wanted: bool) -> ProgressBar {
    let is_plain = anstream::AutoStream::choice(&std::io::stderr()) == anstream::ColorChoice::Never;
    if !is_wanted || is_plain || !std::io::stdout().is_terminal() {
        return ProgressBar::hidden();
    }
    let bar = ProgressBar::new(length as u64);
    if let Ok(style) = ProgressStyle::with_template("{wide_bar:.cyan} {pos}/{len} {elapsed}") {
        bar.set_style(style);
    }
    bar.enable_steady_tick(Duration::from_millis(250));
    bar
}
