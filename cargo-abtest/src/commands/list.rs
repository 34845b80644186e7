//! `--list`: each selected test's names and line.

use abtest_runtime::outcome::{Table, visible_width};
use abtest_runtime::text::one_line;
use abtest_suite::Format;
use serde::Serialize;

use crate::args::Output;
use crate::error::{Error, Verdict};
use crate::plan::{Plan, Planned};
use crate::report;
use crate::show::{self, DIM, shown};

/// The JSON that `--list --json` prints.
#[derive(Serialize)]
struct Listing {
    version: u32,
    tests: Vec<ListedTest>,
}

/// One test, with each name that it goes by.
#[derive(Serialize)]
struct ListedTest {
    file: String,
    line: u32,
    format: Format,
    name: String,
    /// As `cargo test` names it, or would once a call includes the suite.
    test: String,
    included: bool,
    skip: Option<String>,
}

pub(super) fn list(plan: &Plan, json: Option<&Output>) -> Result<Verdict, Error> {
    let tests: Vec<ListedTest> = plan.suites.iter().flat_map(tests_of).collect();
    match json {
        Some(output) => report::emit(output, &report::json::text(&Listing { version: 1, tests }))?,
        None => show::print(&for_people(&tests)),
    }
    if plan.invalid.is_empty() {
        Ok(Verdict::Passed)
    } else {
        Ok(Verdict::Refused)
    }
}

fn tests_of(planned: &Planned) -> Vec<ListedTest> {
    let rust_names = planned.rust_names();
    let file = shown(&planned.source.path);
    let mut tests = Vec::new();
    for (index, selected) in &planned.selected {
        let case = &planned.suite.cases[*index];
        tests.extend(selected.iter().map(|&test| ListedTest {
            file: file.clone(),
            line: case.test_line(test),
            format: planned.suite.header.format(),
            name: case.test_name(test),
            test: rust_names[*index][test].clone(),
            included: planned.source.include.is_some(),
            skip: case.skip.clone(),
        }));
    }
    tests
}

/// A line for each test, or a paragraph where a line would not fit the terminal.
fn for_people(tests: &[ListedTest]) -> String {
    let table = table(tests);
    let widest = table.lines().map(visible_width).max().unwrap_or(0);
    match show::wrapping_columns("") {
        Some(columns) if widest > columns => tests.iter().map(paragraph).collect(),
        _ => table,
    }
}

fn table(tests: &[ListedTest]) -> String {
    let mut rows = tests.iter().map(ListedTest::cells);
    // A table's first row is its header, and this one needs none.
    let table = Table {
        header: rows.next().unwrap_or_default(),
        rows: rows.collect(),
    };
    table.to_text(usize::MAX)
}

fn paragraph(test: &ListedTest) -> String {
    let mut text = show::wrapped(&one_line(&test.name), 2) + "\n";
    for cell in &test.cells()[1..] {
        text += &show::wrapped(&format!("    {DIM}{}{DIM:#}", one_line(cell)), 6);
        text.push('\n');
    }
    text
}

impl ListedTest {
    /// Its name, and then the rest of what a person is shown.
    fn cells(&self) -> Vec<String> {
        let place = format!("{}:{}", self.file, self.line);
        let mut cells = vec![self.name.clone(), self.test.clone(), place];
        if let Some(reason) = &self.skip {
            cells.push(format!("skipped: {reason}"));
        }
        cells
    }
}
