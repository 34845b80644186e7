//! One Markdown summary of a whole run.

use abtest_runtime::Status;

use super::markup::{fenced, inline};
use super::mermaid;
use crate::results::{Results, SuiteResult};

const CUT_NOTE: &str = "\n_Parts are left out, to stay within the limit on a summary's size._\n";

/// A part that is kept or left out whole, so that no fence is left open.
struct Block {
    worth: Worth,
    text: String,
}

/// What is kept first where not all fits.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Worth {
    Heading,
    FailedName,
    Failure,
    PassedName,
    Diagram,
}

/// The summary, in at most `room` bytes.
pub(super) fn render(results: &Results, room: usize) -> String {
    let blocks = blocks(results);
    let size: usize = blocks.iter().map(|block| block.text.len()).sum();
    if size <= room {
        return blocks.into_iter().map(|block| block.text).collect();
    }
    let Some(mut room) = room.checked_sub(CUT_NOTE.len()) else {
        return String::new();
    };
    let mut by_worth: Vec<(usize, Block)> = blocks.into_iter().enumerate().collect();
    by_worth.sort_by_key(|(_, block)| block.worth);
    by_worth.retain(|(_, block)| {
        let fits = block.text.len() <= room;
        if fits {
            room -= block.text.len();
        }
        fits
    });
    by_worth.sort_by_key(|(place, _)| *place);
    let kept: String = by_worth.into_iter().map(|(_, block)| block.text).collect();
    kept + CUT_NOTE
}

fn blocks(results: &Results) -> Vec<Block> {
    let counts = results.counts();
    let text = format!(
        "# Test summary\n\n- Failures: {}\n- Passed: {}\n- Skipped: {}\n- Warnings: {}\n\n",
        counts.failures(),
        counts.passed,
        counts.skipped,
        counts.warnings,
    );
    let mut blocks = vec![Block {
        worth: Worth::Heading,
        text,
    }];
    for invalid in &results.invalid {
        let faults: Vec<String> = invalid.errors.iter().map(ToString::to_string).collect();
        let text = format!(
            "## {}\n\n❌ The suite is invalid.\n\n",
            inline(&invalid.file)
        );
        blocks.push(Block {
            worth: Worth::Heading,
            text,
        });
        blocks.push(Block {
            worth: Worth::Failure,
            text: fenced("text", &faults.join("\n\n")),
        });
    }
    for suite in &results.suites {
        add_suite(suite, &mut blocks);
    }
    blocks
}

fn add_suite(suite: &SuiteResult, blocks: &mut Vec<Block>) {
    let mut add = |worth, text| blocks.push(Block { worth, text });
    add(Worth::Heading, format!("## {}\n\n", inline(&suite.file)));
    for case in &suite.cases {
        let worth = |status: Status| {
            if status.is_failure() {
                Worth::FailedName
            } else {
                Worth::PassedName
            }
        };
        add(
            worth(case.status()),
            format!("- {} {}\n", mark(case.status()), inline(&case.name)),
        );
        if case.has_parts() {
            for part in &case.tests {
                let status = part.outcome.status();
                add(
                    worth(status),
                    format!("  - {} {}\n", mark(status), inline(&part.name)),
                );
            }
        }
    }
    add(Worth::Heading, "\n".to_owned());
    for test in suite
        .tests()
        .filter(|test| test.outcome.status().is_failure())
    {
        add(
            Worth::Failure,
            format!(
                "### {}\n\n{}",
                inline(&test.name),
                fenced("text", &suite.screen(test))
            ),
        );
        if let Some(graph) = &test.outcome.trace.graph {
            add(Worth::Diagram, fenced("mermaid", &mermaid::diagram(graph)));
        }
    }
    for failure in suite.teardown.error_texts() {
        add(
            Worth::Failure,
            format!("### The teardown\n\n{}", fenced("text", &failure)),
        );
    }
}

fn mark(status: Status) -> &'static str {
    match status {
        Status::Passed => "✅",
        Status::Skipped => "⏭️",
        Status::Failed | Status::Blocked => "❌",
    }
}
