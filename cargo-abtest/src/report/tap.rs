//! TAP 13, as `prove` reads it.

use std::fmt::Write;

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
    for (index, (suite, test)) in results.tests().enumerate() {
        let status = test.outcome.status();
        let verdict = if status == Status::Failed {
            "not ok"
        } else {
            "ok"
        };
        let file = if results.suites.len() > 1 {
            format!("{}: ", suite.file)
        } else {
            String::new()
        };
        let skip = test
            .skip_reason()
            .map(|reason| format!(" # SKIP {}", description(reason)))
            .unwrap_or_default();
        let _ = writeln!(
            tap,
            "{verdict} {} - {}{skip}",
            index + 1,
            description(&(file + &test.name))
        );
        tap.extend(
            test.outcome
                .failures()
                .chain(test.outcome.warnings.iter().map(|warning| &warning.message))
                .map(|message| comment(&message.to_string())),
        );
    }
    for (index, invalid) in results.invalid.iter().enumerate() {
        let _ = writeln!(
            tap,
            "not ok {} - {} is invalid",
            total + index + 1,
            description(&invalid.file)
        );
        tap.extend(
            invalid
                .errors
                .iter()
                .map(|fault| comment(&fault.to_string())),
        );
    }
    // Blocked tests show as skipped, so this is what keeps a saved report from reading as a pass.
    if results.counts().blocked > 0 {
        tap.push_str("Bail out! a setup failed, so some tests did not run\n");
    }
    tap
}
