//! Adds what a harness printed to the outcomes that come back from its test binary.

use std::collections::HashMap;

use abtest_runtime::Outcome;
use abtest_runtime::harness::printed;
use abtest_runtime::host::process::{self, Finished};
use abtest_runtime::host::secrets;
use abtest_runtime::outcome::Section;

/// The flag with which libtest writes out what passing tests printed too. One of them may have run
/// the flow of a stage that failed.
pub(super) const SHOW_OUTPUT: &str = "--show-output";

/// All that the user's code printed in one run of a test binary.
pub(super) struct Printed {
    /// What went through `print!` and `eprint!`.
    by_test: HashMap<String, String>,
    /// What libtest does not capture, such as the output of a logger or a child process. Nothing
    /// tells which test it came from.
    uncaptured: String,
}

impl Printed {
    pub fn new(finished: &Finished) -> Self {
        let stdout = process::text(&finished.stdout);
        Self {
            by_test: printed::by_test(&stdout),
            uncaptured: without_progress(&stdout) + &process::text(&finished.stderr),
        }
    }

    /// Gives `test` its own part, and the first test that failed what belongs to none.
    pub fn add_to(&mut self, test: &str, outcome: &mut Outcome) {
        let own = self.by_test.remove(test).unwrap_or_default();
        add_section(outcome, "printed", own);
        if outcome.status().is_failure() {
            let uncaptured = std::mem::take(&mut self.uncaptured);
            add_section(outcome, "printed by this test or another", uncaptured);
        }
    }
}

fn add_section(outcome: &mut Outcome, title: &str, mut text: String) {
    if !text.trim().is_empty() {
        secrets::of_host().mask(&mut text);
        let section = Section::text(title, text.trim_matches('\n'));
        outcome.trace.sections.push(section);
    }
}

/// What was written to stdout while the tests ran, but for libtest's own words.
fn without_progress(stdout: &str) -> String {
    let mut lines = stdout.lines();
    lines.find(|line| line.starts_with("running "));
    let mut text = String::new();
    for line in lines.take_while(|line| *line != "successes:") {
        // With one thread, a test's name is written before it runs, and its verdict after.
        let progress = line
            .strip_prefix("test ")
            .and_then(|it| it.split_once(" ... "));
        let rest = progress.map_or(line, |(_, rest)| rest);
        if !matches!(rest, "" | "ok" | "FAILED") {
            text.push_str(rest);
            text.push('\n');
        }
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn libtests_own_words_are_left_out() {
        let stdout = "\nrunning 2 tests\ntest a::b ... from a child\nok\nlogged\n\
                      test a::c ... FAILED\n\nsuccesses:\n\n---- a::b stdout ----\ncaptured\n";
        assert_eq!(without_progress(stdout), "from a child\nlogged\n");
    }
}
