//! What `mutate --json` writes.

use abtest_runtime::mutation::Operator;
use serde::Serialize;

use super::words;
use crate::mutate::catalogue::{Catalogue, Entry};
use crate::mutate::status::{Status, Tally};
use crate::report::json::text;

const VERSION: u32 = 1;

/// The whole report. A listing has no summary.
#[derive(Serialize)]
struct Report<'a> {
    version: u32,
    #[serde(skip_serializing_if = "Option::is_none")]
    summary: Option<Tally>,
    mutants: Vec<Mutant<'a>>,
}

/// One mutant. In a listing, only one that is skipped has a result.
#[derive(Serialize)]
struct Mutant<'a> {
    file: &'a str,
    line: u32,
    column: u32,
    operator: Operator,
    description: &'a str,
    #[serde(flatten)]
    result: Option<MutantResult<'a>>,
}

/// What became of a mutant.
#[derive(Serialize)]
struct MutantResult<'a> {
    status: &'static str,
    /// The suite and the test that it made fail.
    suite: Option<&'a str>,
    test: Option<&'a str>,
    reason: Option<String>,
    help: Option<String>,
}

pub(super) fn listing(catalogue: &Catalogue) -> String {
    let listed = |entry| mutant(entry, Entry::is_skipped(entry));
    text(&Report {
        version: VERSION,
        summary: None,
        mutants: catalogue.entries.iter().map(listed).collect(),
    })
}

pub(super) fn results(catalogue: &Catalogue) -> String {
    text(&Report {
        version: VERSION,
        summary: Some(catalogue.tally()),
        mutants: catalogue
            .entries
            .iter()
            .map(|entry| mutant(entry, true))
            .collect(),
    })
}

fn mutant(entry: &Entry, has_result: bool) -> Mutant<'_> {
    let location = &entry.site.location;
    Mutant {
        file: &location.file,
        line: location.line,
        column: location.column,
        operator: entry.mutant.edit.operator,
        description: &entry.mutant.description,
        result: has_result.then(|| result(entry)),
    }
}

fn result(entry: &Entry) -> MutantResult<'_> {
    let failure = match &entry.status {
        Status::Caught(failure) | Status::Unjudged(failure, _) => Some(failure),
        _ => None,
    };
    MutantResult {
        status: entry.status.name(),
        suite: failure.map(|failure| failure.suite.as_str()),
        test: failure.map(|failure| failure.finding.test.as_str()),
        reason: words::reason(entry),
        help: words::help(entry),
    }
}
