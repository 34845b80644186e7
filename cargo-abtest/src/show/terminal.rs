//! A run as it goes: a header for each suite, a line for each case, and a footer.

use std::fmt::Write;
use std::io::IsTerminal;
use std::sync::mpsc::Receiver;
use std::time::Duration;

use abtest_runtime::Status;
use abtest_runtime::outcome::Report;
use abtest_runtime::text::{counted, cut, printable};
use indicatif::{ProgressBar, ProgressStyle};

use super::{BOLD, DIM, GREEN, RED, YELLOW, duration, painted, print};
use crate::args::{Progress, Show};
use crate::results::{CaseResult, Counts, Results, SuiteResult, TestResult};

/// Lines wait this long for more to join them, as one write for each would cost more than a case.
const GATHER: Duration = Duration::from_millis(20);
/// Cases below this are not worth naming as slow.
const SLOW: Duration = Duration::from_millis(100);
const SLOWEST: usize = 3;
const RERUNS: usize = 10;

pub struct Terminal<'a> {
    show: &'a Show,
    /// False when a report has stdout.
    is_on: bool,
    pending: String,
    bar: ProgressBar,
    /// The warnings of this suite that have been shown, since many cases share one.
    warned: std::collections::HashSet<String>,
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

fn tally(counts: Counts, invalid: usize, time: Duration) -> String {
    let parts = [
        (counts.passed, "passed", GREEN),
        (counts.failed, "failed", RED),
        (counts.blocked, "blocked", RED),
        (counts.skipped, "skipped", YELLOW),
        (
            invalid,
            if invalid == 1 {
                "invalid suite"
            } else {
                "invalid suites"
            },
            RED,
        ),
    ];
    let shown = parts
        .iter()
        .filter(|(count, word, _)| *count > 0 || *word == "passed");
    let shown: Vec<_> = shown
        .map(|(count, word, style)| format!("{style}{count} {word}{style:#}"))
        .collect();
    format!("{} in {}", shown.join(", "), duration(time))
}

// Writing to a string cannot fail, so those results are dropped throughout.
impl<'a> Terminal<'a> {
    pub fn new(show: &'a Show, cases: usize, with_bar: bool) -> Self {
        let is_on = show.stdout_reports() == 0;
        let is_plain =
            anstream::AutoStream::choice(&std::io::stderr()) == anstream::ColorChoice::Never;
        let mut bar = ProgressBar::hidden();
        if is_on && with_bar && !is_plain && std::io::stdout().is_terminal() {
            bar = ProgressBar::new(cases as u64);
            ProgressStyle::with_template("{wide_bar:.cyan} {pos}/{len} {elapsed}")
                .into_iter()
                .for_each(|style| bar.set_style(style));
            bar.enable_steady_tick(Duration::from_millis(250));
        }
        Self {
            show,
            is_on,
            pending: String::new(),
            bar,
            warned: Default::default(),
        }
    }

    pub fn wait_for<T>(&mut self, receiver: &Receiver<T>) -> Option<T> {
        if self.pending.len() > 4096 || !self.bar.is_hidden() {
            self.flush();
        }
        receiver.recv_timeout(GATHER).ok().or_else(|| {
            self.flush();
            receiver.recv().ok()
        })
    }

    fn flush(&mut self) {
        if !self.pending.is_empty() {
            self.bar
                .suspend(|| print(&std::mem::take(&mut self.pending)));
        }
    }

    /// Shows the suite's newest case, of `count` in all.
    pub fn case(&mut self, suite: &SuiteResult, count: usize) {
        let Some(case) = suite.cases.last().filter(|_| self.is_on) else {
            return;
        };
        self.bar.inc(1);
        if suite.cases.len() == 1 {
            self.warned.clear();
            let _ = writeln!(
                self.pending,
                "{BOLD}{}{BOLD:#}  {DIM}{}, {}{DIM:#}",
                one_line(&suite.file),
                suite.format,
                counted(count, "case")
            );
        }
        if case.is_flow {
            let _ = writeln!(
                self.pending,
                "  {} {} {DIM}({}){DIM:#}",
                mark(case.status()),
                one_line(&case.name),
                duration(case.duration())
            );
        }
        for test in &case.tests {
            let (indent, name) = if case.is_flow {
                ("    ", &test.name[case.name.len() + 1..])
            } else {
                ("  ", &*test.name)
            };
            self.test(suite, test, indent, name);
        }
    }

    fn test(&mut self, suite: &SuiteResult, test: &TestResult, indent: &str, name: &str) {
        let (outcome, status) = (&test.outcome, test.outcome.status());
        let remark = match (status, test.skip_reason()) {
            (Status::Blocked, _) => "blocked by a failed setup".to_owned(),
            (_, Some(reason)) => format!("skipped: {}", one_line(reason)),
            (Status::Failed, _) => outcome
                .trace
                .context
                .iter()
                .map(|word| one_line(word))
                .chain([duration(outcome.duration)])
                .collect::<Vec<_>>()
                .join(", "),
            _ => duration(outcome.duration),
        };
        let _ = writeln!(
            self.pending,
            "{indent}{} {} {DIM}({remark}){DIM:#}",
            mark(status),
            one_line(name)
        );
        let inner = format!("{indent}    ");
        if self.show.progress == Progress::Detailed || self.show.verbose {
            for check in &outcome.checks {
                let values = format!(
                    "expected {}, got {}",
                    cut(&check.expected, 60),
                    cut(&check.actual, 60)
                );
                let status = if check.failure.is_none() {
                    Status::Passed
                } else {
                    Status::Failed
                };
                let values = if check.expected.is_empty() {
                    String::new()
                } else {
                    format!(": {}", one_line(&values))
                };
                let _ = writeln!(
                    self.pending,
                    "{inner}{} {DIM}{}{DIM:#} {}{values}",
                    mark(status),
                    check.kind,
                    one_line(&check.name)
                );
            }
        }
        for line in outcome.trace.log.iter().filter(|_| self.show.wants_log()) {
            let _ = writeln!(self.pending, "{inner}{DIM}{}{DIM:#}", one_line(line));
        }
        let body = |outcome, rerun| {
            Report {
                title: name,
                outcome,
                rerun,
                verbose: self.show.verbose,
            }
            .body()
        };
        let body = match status {
            _ if self.show.verbose || status == Status::Failed => body(
                outcome,
                status.is_failure().then(|| suite.rerun(test)).as_deref(),
            ),
            Status::Blocked
                if self
                    .warned
                    .insert(test.skip_reason().unwrap_or_default().to_owned()) =>
            {
                body(outcome, None)
            }
            _ => {
                for note in outcome
                    .warnings
                    .iter()
                    .filter(|note| self.warned.insert(note.to_string()))
                {
                    self.pending += &painted(
                        &printable(&format!("warning[{}]: {}", note.lint, note.message)),
                        &inner,
                    );
                }
                return;
            }
        };
        if !body.is_empty() {
            let _ = write!(self.pending, "\n{}", painted(&body, &inner));
        }
    }

    /// The footer has the counts of a suite that `is_alone`.
    pub fn suite_end(&mut self, suite: &SuiteResult, is_alone: bool) {
        if self.is_on && !is_alone {
            let time = suite.cases.iter().map(CaseResult::duration).sum();
            let _ = writeln!(
                self.pending,
                "  {}",
                tally(Counts::of(suite.tests()), 0, time)
            );
        }
        if !suite.teardown_problems().is_empty() {
            self.flush();

            let body = Report {
                title: "",
                outcome: &suite.teardown,
                rerun: None,
                verbose: self.show.verbose,
            }
            .body();
            self.bar
                .suspend(|| anstream::eprint!("{}", painted(body.trim_end(), "")));
        }
        self.pending.extend(self.is_on.then_some('\n'));
    }

    pub fn footer(mut self, results: &Results) {
        self.bar.finish_and_clear();
        if !self.is_on {
            return;
        }
        let mut slow: Vec<_> = results
            .tests()
            .map(|(_, test)| test)
            .filter(|test| test.outcome.duration >= SLOW)
            .collect();
        slow.sort_by_key(|test| std::cmp::Reverse(test.outcome.duration));
        for test in slow.iter().take(SLOWEST) {
            let _ = writeln!(
                self.pending,
                "{DIM}slowest: {} ({}){DIM:#}",
                one_line(&test.name),
                duration(test.outcome.duration)
            );
        }
        for (suite, test) in results
            .tests()
            .filter(|(_, test)| test.outcome.status().is_failure())
            .take(RERUNS)
        {
            self.pending += &painted(&printable(&format!("rerun: {}", suite.rerun(test))), "");
        }
        let _ = writeln!(
            self.pending,
            "{}",
            tally(results.counts(), results.invalid.len(), results.duration)
        );
        self.flush();
    }
}
