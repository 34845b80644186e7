//! A run as it goes: a header for each suite, a line for each test, and a footer.

use std::cmp::Reverse;
use std::collections::HashSet;
use std::io::IsTerminal;
use std::sync::mpsc::Receiver;
use std::time::Duration;

use abtest_runtime::Status;
use abtest_runtime::outcome::{Check, Report, Tone};
use abtest_runtime::text::{counted, cut, printable};
use indicatif::{ProgressBar, ProgressStyle};

use crate::args::{Progress, Show};
use crate::results::{CaseResult, Counts, Results, SuiteResult, TestResult};
use crate::show::{self, BOLD, DIM, GREEN, RED, YELLOW, duration, painted};

/// Lines wait this long for more to join them, as one write for each would cost more than a case.
const GATHER_TIME: Duration = Duration::from_millis(20);
const GATHER_BYTES: usize = 4096;
/// Cases below this are not worth naming as slow.
const SLOW: Duration = Duration::from_millis(100);
const SLOWEST: usize = 3;
const RERUNS: usize = 10;
/// Characters of a value in a line of `--progress detailed`.
const VALUE_CHARS: usize = 60;

/// Prints results as they come, in the order of the files.
pub struct Terminal<'a> {
    show: &'a Show,
    /// False when a report has stdout.
    is_on: bool,
    /// What has not been written yet.
    pending: String,
    bar: ProgressBar,
    /// How many tests of the suite's newest case have been shown. The rows of a table come one by one.
    shown: Shown,
    /// The warnings and setup failures of this suite that have been shown, since many cases share one.
    told: HashSet<String>,
}

/// How far a suite's results have been printed.
#[derive(Default)]
struct Shown {
    cases: usize,
    /// Of the last of those cases.
    tests: usize,
}

impl<'a> Terminal<'a> {
    pub fn new(show: &'a Show, cases: usize, with_bar: bool) -> Self {
        let is_on = show.stdout_reports() == 0;
        let bar = if is_on && with_bar {
            progress_bar(cases)
        } else {
            ProgressBar::hidden()
        };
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
            let about = format!("{}, {}", suite.format, counted(count, "case"));
            self.line(&format!(
                "{BOLD}{}{BOLD:#}  {DIM}{about}{DIM:#}",
                one_line(&suite.file)
            ));
        }
        if self.shown.cases < suite.cases.len() {
            self.shown = Shown {
                cases: suite.cases.len(),
                tests: 0,
            };
            self.case_heading(case);
        }
        for test in &case.tests[self.shown.tests..] {
            match case.has_parts() {
                true => self.test(suite, test, "    ", &test.name[case.name.len() + 1..]),
                false => self.test(suite, test, "  ", &test.name),
            }
        }
        self.shown.tests = case.tests.len();
    }

    fn case_heading(&mut self, case: &CaseResult) {
        let name = one_line(&case.name);
        if case.is_table {
            // Its verdict is not known until its last row is.
            self.line(&format!("  {name}"));
        } else if case.is_flow {
            self.line(&format!(
                "  {} {name} {DIM}({}){DIM:#}",
                mark(case.status()),
                duration(case.duration())
            ));
        }
    }

    fn test(&mut self, suite: &SuiteResult, test: &TestResult, indent: &str, name: &str) {
        let outcome = &test.outcome;
        let status = outcome.status();
        self.line(&format!(
            "{indent}{} {} {DIM}({}){DIM:#}",
            mark(status),
            one_line(name),
            remark(test)
        ));
        let indent = format!("{indent}    ");
        if self.show.progress == Progress::Detailed || self.show.verbose {
            for check in &outcome.checks {
                self.line(&format!("{indent}{}", check_line(check)));
            }
        }
        if !outcome.trace.log.is_empty() && self.show.wants_log() {
            for line in &outcome.trace.log {
                self.line(&format!("{indent}{DIM}{}{DIM:#}", one_line(line)));
            }
        }
        let is_new_setup_failure = status == Status::Blocked
            && self
                .told
                .insert(test.skip_reason().unwrap_or_default().to_owned());
        let mut screen = show::screen(&indent);
        if self.show.verbose || status == Status::Failed || is_new_setup_failure {
            let rerun = (status == Status::Failed).then(|| suite.rerun(test));
            let report = Report {
                title: name,
                outcome,
                rerun: rerun.as_deref(),
                verbose: self.show.verbose,
            };
            screen = report.screen(show::columns(&indent));
        } else {
            for warning in &outcome.warnings {
                if self.told.insert(warning.to_string()) {
                    screen.gap();
                    screen.warning(warning);
                }
            }
        }
        if !screen.lines().is_empty() {
            self.line(&format!("\n{}", painted(&screen, &indent)));
        }
    }

    /// The footer has the counts of a suite that `is_alone`.
    pub fn suite_end(&mut self, suite: &SuiteResult, is_alone: bool) {
        self.shown = Shown::default();
        self.told.clear();
        if self.is_on && !is_alone {
            let time = suite.cases.iter().map(CaseResult::duration).sum();
            self.line(&format!("  {}", tally(suite.counts(), time)));
        }
        let teardown = Report {
            title: "",
            outcome: &suite.teardown,
            rerun: None,
            verbose: self.show.verbose,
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
        if !self.is_on {
            return;
        }
        let tests = results.tests().map(|(_, test)| test);
        let mut slow: Vec<_> = tests.filter(|test| test.outcome.duration >= SLOW).collect();
        slow.sort_by_key(|test| Reverse(test.outcome.duration));
        for test in slow.iter().take(SLOWEST) {
            self.line(&format!(
                "{DIM}slowest: {} ({}){DIM:#}",
                one_line(&test.name),
                duration(test.outcome.duration)
            ));
        }
        let mut reruns = show::screen("");
        let failed = results
            .tests()
            .filter(|(_, test)| test.outcome.status().is_failure());
        for (suite, test) in failed.take(RERUNS) {
            reruns.labelled(Tone::Hint, "rerun", &suite.rerun(test));
        }
        self.pending += &painted(&reruns, "");
        self.line(&tally(results.counts(), results.duration));
        self.flush();
    }
}

/// A bar for `length` pieces of work, which is hidden unless this is a terminal with colour.
pub fn progress_bar(length: usize) -> ProgressBar {
    let is_plain = anstream::AutoStream::choice(&std::io::stderr()) == anstream::ColorChoice::Never;
    if is_plain || !std::io::stdout().is_terminal() {
        return ProgressBar::hidden();
    }
    let bar = ProgressBar::new(length as u64);
    if let Ok(style) = ProgressStyle::with_template("{wide_bar:.cyan} {pos}/{len} {elapsed}") {
        bar.set_style(style);
    }
    bar.enable_steady_tick(Duration::from_millis(250));
    bar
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

fn one_line(text: &str) -> String {
    printable(text).replace('\n', "\\n")
}

/// What follows a test's name, in brackets.
fn remark(test: &TestResult) -> String {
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

fn check_line(check: &Check) -> String {
    let status = match check.failure {
        None => Status::Passed,
        Some(_) => Status::Failed,
    };
    let mut text = check.name.clone();
    if !check.expected.is_empty() {
        text += &format!(
            ": expected {}, got {}",
            cut(&check.expected, VALUE_CHARS),
            cut(&check.actual, VALUE_CHARS)
        );
    }
    format!(
        "{} {DIM}{}{DIM:#} {}",
        mark(status),
        check.kind,
        one_line(&text)
    )
}

fn tally(counts: Counts, time: Duration) -> String {
    let others = [
        (counts.failed, format!("{} failed", counts.failed), RED),
        (counts.blocked, format!("{} blocked", counts.blocked), RED),
        (
            counts.skipped,
            format!("{} skipped", counts.skipped),
            YELLOW,
        ),
        (
            counts.failed_teardowns,
            counted(counts.failed_teardowns, "failed teardown"),
            RED,
        ),
        (
            counts.invalid_suites,
            counted(counts.invalid_suites, "invalid suite"),
            RED,
        ),
        (counts.warnings, counted(counts.warnings, "warning"), YELLOW),
    ];
    let mut text = format!("{GREEN}{} passed{GREEN:#}", counts.passed);
    for (count, words, style) in others {
        if count > 0 {
            text += &format!(", {style}{words}{style:#}");
        }
    }
    format!("{text} in {}", duration(time))
}
