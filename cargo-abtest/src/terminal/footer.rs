//! The end of a run: its slowest tests, the commands that rerun its failures, and the counts.

use std::cmp::Reverse;
use std::time::Duration;

use abtest_runtime::Status;
use abtest_runtime::text::one_line;

use super::lines;
use crate::results::{Results, TestResult};
use crate::show::{self, DIM, duration, painted};

/// A test below this is not worth naming as slow.
const SLOW: Duration = Duration::from_millis(100);
const SLOWEST_SHOWN: usize = 3;
const RERUNS_SHOWN: usize = 10;

pub(super) fn footer(results: &Results) -> String {
    let tally = lines::tally(results.counts(), results.duration);
    slowest(results) + &reruns(results) + &show::wrapped(&tally, 2) + "\n"
}

fn slowest(results: &Results) -> String {
    let tests = results.tests().map(|(_, test)| test);
    let mut slow: Vec<&TestResult> = tests.filter(|test| test.outcome.duration >= SLOW).collect();
    slow.sort_by_key(|test| Reverse(test.outcome.duration));
    let line = |test: &&TestResult| {
        let name = one_line(&test.name);
        let time = duration(test.outcome.duration);
        show::wrapped(&format!("{DIM}slowest: {name} ({time}){DIM:#}"), 2) + "\n"
    };
    slow.iter().take(SLOWEST_SHOWN).map(line).collect()
}

fn reruns(results: &Results) -> String {
    let failed: Vec<_> = results
        .tests()
        .filter(|(_, test)| test.outcome.status().is_failure())
        .collect();
    // The screen of the run's last test ends in its own command, just above.
    let ends_in_failure = results
        .tests()
        .last()
        .is_some_and(|(_, last)| last.outcome.status() == Status::Failed);
    if failed.len() == 1 && ends_in_failure {
        return String::new();
    }
    let mut screen = show::screen("");
    for (suite, test) in failed.iter().take(RERUNS_SHOWN) {
        screen.rerun(&suite.rerun(test));
    }
    if failed.len() > RERUNS_SHOWN {
        screen.plain(&format!("… and {} more", failed.len() - RERUNS_SHOWN));
    }
    painted(&screen, "")
}
