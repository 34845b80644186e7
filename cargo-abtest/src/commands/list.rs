//! `--list`.

use abtest_runtime::outcome::Table;
use abtest_suite::Format;
use serde::Serialize;

use crate::args::Output;
use crate::error::{Error, Verdict};
use crate::plan::Plan;
use crate::report;
use crate::show::{self, shown};

#[derive(Serialize)]
struct Listing {
    version: u32,
    tests: Vec<Entry>,
}

#[derive(Serialize)]
struct Entry {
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
    let mut tests = Vec::new();
    for planned in &plan.suites {
        let (names, file) = (planned.rust_names(), shown(&planned.source.path));
        for (index, selected) in &planned.selected {
            let case = &planned.suite.cases[*index];
            tests.extend(selected.iter().map(|&test| Entry {
                file: file.clone(),
                line: case.test_line(test),
                format: planned.suite.header.format(),
                name: case.test_name(test),
                test: names[*index][test].clone(),
                included: planned.source.include.is_some(),
                skip: case.skip.clone(),
            }));
        }
    }
    match json {
        Some(output) => report::emit(output, &report::json::text(&Listing { version: 1, tests }))?,
        None => {
            let row = |entry: Entry| {
                let skip = entry
                    .skip
                    .map(|reason| format!("skipped: {reason}"))
                    .unwrap_or_default();
                vec![
                    entry.name,
                    entry.test,
                    format!("{}:{}", entry.file, entry.line),
                    skip,
                ]
            };
            // A table's first row is its header, and this one needs none.
            let mut rows = tests.into_iter().map(row);
            show::print(
                &Table {
                    header: rows.next().unwrap_or_default(),
                    rows: rows.collect(),
                }
                .to_text(usize::MAX),
            );
        }
    }
    Ok(if plan.invalid.is_empty() {
        Verdict::Passed
    } else {
        Verdict::Refused
    })
}
