//! Markdown: a report on each test of a suite, and a summary of a whole run.

use std::fmt::Write;

use abtest_runtime::Status;
use abtest_runtime::outcome::{Content, Report};
use abtest_runtime::text::{cut, printable};
use abtest_suite::{Format, digest};

use super::mermaid;
use crate::results::{Counts, Results, SuiteResult, TestResult};

const CELL_CHARS: usize = 2000;

/// Whether the run of marks at `index` has a letter or digit on each side, where it is no markup.
pub(super) fn is_within_word(chars: &[char], index: usize) -> bool {
    let differs = |c: &&char| **c != chars[index];
    let sides = [
        chars[..index].iter().rfind(differs),
        chars[index..].iter().find(differs),
    ];
    sides
        .iter()
        .all(|side| side.is_some_and(|c| c.is_alphanumeric()))
}

/// Text that stays text, on one line, in a table too.
fn inline(text: &str) -> String {
    let mut out = String::new();
    let chars: Vec<char> = printable(&cut(text, CELL_CHARS)).chars().collect();
    for (index, &c) in chars.iter().enumerate() {
        match c {
            '\n' => out.push_str("<br>"),
            '<' => out.push_str("&lt;"),
            '&' => out.push_str("&amp;"),
            '_' if is_within_word(&chars, index) => out.push(c),
            '\\' | '`' | '*' | '_' | '[' | ']' | '|' | '#' | '~' | '$' => out.extend(['\\', c]),
            _ => out.push(c),
        }
    }
    out
}

/// In a fence that is longer than any run of backticks inside it.
fn fenced(language: &str, text: &str) -> String {
    let fence = "`".repeat(
        text.split(|c| c != '`')
            .map(str::len)
            .max()
            .unwrap_or(0)
            .max(2)
            + 1,
    );
    format!(
        "{fence}{language}\n{}\n{fence}\n\n",
        printable(text).trim_end()
    )
}

fn table<H: AsRef<str>>(header: &[H], rows: &[Vec<String>]) -> String {
    let line = |cells: Vec<String>| format!("| {} |\n", cells.join(" | "));
    let head = line(header.iter().map(|cell| inline(cell.as_ref())).collect())
        + &line(vec!["---".to_owned(); header.len()]);
    head + &rows
        .iter()
        .map(|row| line(row.iter().map(|cell| inline(cell)).collect()))
        .collect::<String>()
        + "\n"
}

fn word(status: Status) -> &'static str {
    match status {
        Status::Passed => "PASS",
        Status::Failed => "FAIL",
        Status::Skipped => "SKIP",
        Status::Blocked => "BLOCKED",
    }
}

fn problems(suite: &SuiteResult, test: &TestResult) -> String {
    let rerun = test
        .outcome
        .status()
        .is_failure()
        .then(|| suite.rerun(test));
    Report {
        title: &test.name,
        outcome: &test.outcome,
        rerun: rerun.as_deref(),
        verbose: false,
    }
    .body()
}

pub(super) fn suite(suite: &SuiteResult) -> String {
    suite.tests().map(|own| test(suite, own)).collect()
}

fn test(suite: &SuiteResult, test: &TestResult) -> String {
    let (outcome, trace) = (&test.outcome, &test.outcome.trace);
    let mut facts = vec![("Spec", suite.file.clone())];
    match suite.format {
        Format::Tree => {
            facts.insert(0, ("Tree", trace.context.concat()));
            // Runs are repeatable, so the same spec and case always name the same one.
            facts.push((
                "Target execution",
                format!(
                    "abtest-{}",
                    digest::short(&format!("{} {}", suite.file, test.name))
                ),
            ));
        }
        Format::Workflow => facts.push(("Event", trace.context.join(", "))),
        Format::Command => {}
    }
    facts.push(("Overall", word(outcome.status()).to_owned()));
    facts.extend(
        test.skip_reason()
            .map(|reason| ("Reason", reason.to_owned())),
    );
    let mut text = format!("# Test report — {}\n\n", inline(&test.name));
    facts
        .iter()
        .for_each(|(name, value)| _ = writeln!(text, "**{name}:** {}  ", inline(value)));
    text.push('\n');
    let (titled, untitled): (Vec<_>, Vec<_>) = trace
        .sections
        .iter()
        .partition(|section| !section.title.is_empty());
    let content = |content: &Content| match content {
        Content::Text(own) => fenced("text", own),
        Content::Table(own) => table(&own.header, &own.rows),
    };
    for section in titled {
        // abtree's own heading, which its readers look for.
        let _ = write!(
            text,
            "## {}\n\n{}",
            inline(&section.title).replace("\\$LOCAL", "$LOCAL"),
            content(&section.content)
        );
    }
    let checks = outcome.checks.iter().map(|check| {
        let actual = check
            .failure
            .as_ref()
            .filter(|_| check.actual.is_empty() && check.expected.is_empty())
            .map_or(&check.actual, |failure| &failure.text);
        vec![
            check.name.clone(),
            check.expected.clone(),
            actual.clone(),
            if check.failure.is_none() {
                "✓"
            } else {
                "✗"
            }
            .to_owned(),
        ]
    });
    let _ = write!(
        text,
        "## Assertions\n\n{}",
        table(
            &["Name", "Expected", "Actual", "Pass"],
            &checks.collect::<Vec<_>>()
        )
    );
    text.extend(
        Some(problems(suite, test))
            .filter(|problems| !problems.is_empty())
            .map(|problems| fenced("text", &problems)),
    );
    if let Some(graph) = &trace.graph {
        let _ = write!(
            text,
            "## Trace\n\n{}",
            fenced("mermaid", &mermaid::diagram(graph))
        );
        text.extend(untitled.iter().map(|section| content(&section.content)));
    }
    text
}

pub(super) fn summary(results: &Results) -> String {
    let Counts {
        passed,
        failed,
        skipped,
        blocked,
    } = results.counts();
    let failures = failed + blocked + results.invalid.len();
    let mut text = format!(
        "# Test summary\n\n- Failures: {failures}\n- Passed: {passed}\n- Skipped: {skipped}\n\n"
    );
    for invalid in &results.invalid {
        let faults: Vec<String> = invalid.errors.iter().map(ToString::to_string).collect();
        let _ = write!(
            text,
            "## {}\n\n❌ The suite is invalid.\n\n{}",
            inline(&invalid.file),
            fenced("text", &faults.join("\n\n"))
        );
    }
    let mark = |status: Status| match status {
        Status::Passed => "✅",
        Status::Skipped => "⏭️",
        Status::Failed | Status::Blocked => "❌",
    };
    for suite in &results.suites {
        let _ = write!(text, "## {}\n\n", inline(&suite.file));
        for case in &suite.cases {
            let _ = writeln!(text, "- {} {}", mark(case.status()), inline(&case.name));
            for stage in case.tests.iter().filter(|_| case.is_flow) {
                let _ = writeln!(
                    text,
                    "  - {} {}",
                    mark(stage.outcome.status()),
                    inline(&stage.name)
                );
            }
        }
        text.push('\n');
        for test in suite
            .tests()
            .filter(|test| test.outcome.status().is_failure())
        {
            let _ = write!(
                text,
                "### {}\n\n{}",
                inline(&test.name),
                fenced("text", &problems(suite, test))
            );
            text.extend(
                test.outcome
                    .trace
                    .graph
                    .iter()
                    .map(|graph| fenced("mermaid", &mermaid::diagram(graph))),
            );
        }
    }
    text
}
