//! A Markdown report on each test of a suite.

use abtest_runtime::outcome::{Check, Content};
use abtest_suite::{Format, digest};

use super::markup::{fenced, inline, table};
use super::mermaid;
use crate::results::{SuiteResult, TestResult};

pub(super) fn render(suite: &SuiteResult) -> String {
    suite.tests().map(|test| test_report(suite, test)).collect()
}

fn test_report(suite: &SuiteResult, test: &TestResult) -> String {
    let trace = &test.outcome.trace;
    let mut text = format!("# Test report — {}\n\n", inline(&test.name));
    for (name, value) in facts(suite, test) {
        text += &format!("**{name}:** {}  \n", inline(&value));
    }
    text.push('\n');
    let (titled, untitled): (Vec<_>, Vec<_>) = trace
        .sections
        .iter()
        .partition(|section| !section.title.is_empty());
    for section in titled {
        // abtree's own heading, which its readers look for.
        let title = inline(&section.title).replace("\\$LOCAL", "$LOCAL");
        text += &format!("## {title}\n\n{}", content(&section.content));
    }
    let checks: Vec<_> = test.outcome.checks.iter().map(check_row).collect();
    text += "## Assertions\n\n";
    text += &table(&["Name", "Expected", "Actual", "Pass"], &checks);
    let problems = suite.screen(test);
    if !problems.is_empty() {
        text += &fenced("text", &problems);
    }
    if let Some(graph) = &trace.graph {
        text += "## Trace\n\n";
        text += &fenced("mermaid", &mermaid::diagram(graph));
        for section in untitled {
            text += &content(&section.content);
        }
    }
    text
}

fn facts(suite: &SuiteResult, test: &TestResult) -> Vec<(&'static str, String)> {
    let context = &test.outcome.trace.context;
    let spec = ("Spec", suite.file.clone());
    let mut facts = match suite.format {
        Format::Tree => {
            // Runs are repeatable, so the same spec and case always name the same one.
            let id = digest::short(&format!("{} {}", suite.file, test.name));
            vec![
                ("Tree", context.concat()),
                spec,
                ("Target execution", format!("abtest-{id}")),
            ]
        }
        Format::Workflow => vec![spec, ("Event", context.join(", "))],
        Format::Command => vec![spec],
    };
    facts.push(("Overall", test.outcome.status().label().to_owned()));
    if let Some(reason) = test.skip_reason() {
        facts.push(("Reason", reason.to_owned()));
    }
    facts
}

fn content(content: &Content) -> String {
    match content {
        Content::Text(text) => fenced("text", text),
        Content::Table(cells) => table(&cells.header, &cells.rows),
    }
}

fn check_row(check: &Check) -> Vec<String> {
    let compares_nothing = check.expected.is_empty() && check.actual.is_empty();
    let actual = match &check.failure {
        Some(failure) if compares_nothing => &failure.text,
        _ => &check.actual,
    };
    let mark = if check.failure.is_none() {
        "✓"
    } else {
        "✗"
    };
    vec![
        check.name.clone(),
        check.expected.clone(),
        actual.clone(),
        mark.to_owned(),
    ]
}
