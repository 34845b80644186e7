//! TAP 13, as `prove` reads it.

use abtest_runtime::Status;
use abtest_runtime::text::printable;

use crate::results::Results;

/// An unescaped `#` would start a directive, and `# TODO` would turn a failure into a pass.
fn description(text: &str) -> String {
    printable(text)
        .replace('\\', "\\\\")
        .replace('#', "\\#")
        .replace('\n', " ")
}

fn comment(text: &str) -> String {
    printable(text)
        .lines()
        .map(|line| format!("# {line}\n"))
        .collect()
}

pub(super) fn render(results: &Results) -> String {
    let total = results.tests().count();
    let mut tap = format!("TAP version 13\n1..{}\n", total + results.invalid.len());
    for (number, (suite, test)) in (1..).zip(results.tests()) {
        let outcome = &test.outcome;
        let verdict = if outcome.status() == Status::Failed {
            "not ok"
        } else {
            "ok"
        };
        let name = match results.suites.len() {
            1 => test.name.clone(),
            _ => format!("{}: {}", suite.file, test.name),
        };
        tap += &format!("{verdict} {number} - {}", description(&name));
        if let Some(reason) = test.skip_reason() {
            tap += &format!(" # SKIP {}", description(reason));
        }
        tap.push('\n');
        for error in outcome.error_texts() {
            tap += &comment(&error);
        }
        for warning in &outcome.warnings {
            tap += &comment(&warning.to_string());
        }
    }
    for (number, invalid) in (total + 1..).zip(&results.invalid) {
        tap += &format!(
            "not ok {number} - {} is invalid\n",
            description(&invalid.file)
        );
        for error in &invalid.errors {
            tap += &comment(&error.to_string());
        }
    }
    // Neither of these is a `not ok`, so this is what keeps a saved report from reading as a pass.
    let counts = results.counts();
    if counts.blocked > 0 {
        tap.push_str("Bail out! a setup failed, so some tests did not run\n");
    } else if counts.failed_teardowns > 0 {
        tap.push_str("Bail out! a teardown failed, and warnings are denied\n");
    }
    tap
}
