//! `--list`: each selected test's names and line.

use abtest_runtime::outcome::Table;
use abtest_suite::Format;
use serde::Serialize;

use crate::args::Output;
use crate::error::{Error, Verdict};
use crate::plan::{Plan, Planned};
use crate::report;
use crate::show::{self, shown};

/// The JSON that `--list --json` prints.
#[derive(Serialize)]
struct Listing {
    version: u32,
    tests: Vec<ListedTest>,
}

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
        None => show::print(&table(tests)),
    }
    match plan.invalid.is_empty() {
        true => Ok(Verdict::Passed),
        false => Ok(Verdict::Refused),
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

fn table(tests: Vec<ListedTest>) -> String {
    let mut rows = tests.into_iter().map(|test| {
        let place = format!("{}:{}", test.file, test.line);
        let skip = test.skip.map(|reason| format!("skipped: {reason}"));
        vec![test.name, test.test, place, skip.unwrap_or_default()]
    });
    // A table's first row is its header, and this one needs none.
    let table = Table {
        header: rows.next().unwrap_or_default(),
        rows: rows.collect(),
    };
    table.to_text(usize::MAX)
}
