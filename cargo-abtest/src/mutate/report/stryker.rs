//! The report of npm's `mutation-testing-report-schema`, which Stryker's viewer and dashboard read.

use std::collections::BTreeMap;
use std::ops::Range;

use abtest_runtime::mutation::Operator;
use serde::Serialize;
use serde_json::json;

use super::words;
use crate::mutate::catalogue::{Catalogue, Entry};
use crate::mutate::site::Position;
use crate::mutate::status::Status;
use crate::report::json::text;

/// A file and its mutants.
#[derive(Serialize)]
struct FileResult<'a> {
    language: &'static str,
    source: &'a str,
    mutants: Vec<MutantResult<'a>>,
}

/// One mutant, as a replacement in its file.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct MutantResult<'a> {
    id: String,
    mutator_name: Operator,
    description: &'a str,
    location: &'a Range<Position>,
    replacement: &'a str,
    status: &'static str,
    status_reason: String,
}

pub(super) fn render(catalogue: &Catalogue) -> String {
    let mut files: BTreeMap<&str, FileResult<'_>> = BTreeMap::new();
    for (index, entry) in catalogue.entries.iter().enumerate() {
        let file = &catalogue.files[&entry.path];
        let result = files.entry(&file.name).or_insert_with(|| FileResult {
            language: language_of(&file.name),
            source: &file.source,
            mutants: Vec::new(),
        });
        result.mutants.push(mutant(index, entry));
    }
    text(&json!({
        "schemaVersion": "2",
        // The viewer shows a score from `high` on in green, and one below `low` in red.
        "thresholds": { "high": 100, "low": 80 },
        "framework": { "name": "abtest", "version": env!("CARGO_PKG_VERSION") },
        "files": files,
    }))
}

fn language_of(file: &str) -> &'static str {
    match file.rsplit('.').next() {
        Some("yaml" | "yml") => "yaml",
        Some("json") => "json",
        _ => "liquid",
    }
}

fn mutant(index: usize, entry: &Entry) -> MutantResult<'_> {
    let sentences: Vec<String> = words::help(entry)
        .into_iter()
        .chain(words::reason(entry))
        .collect();
    MutantResult {
        id: index.to_string(),
        mutator_name: entry.mutant.edit.operator,
        description: &entry.mutant.description,
        location: &entry.site.replaced,
        replacement: &entry.site.replacement,
        status: match entry.status {
            Status::Caught(_) => "Killed",
            Status::Missed { .. } => "Survived",
            Status::Unreached => "NoCoverage",
            // Stryker counts this neither as detected nor as undetected.
            Status::Unjudged(..) => "RuntimeError",
            Status::Skipped(_) => "Ignored",
        },
        status_reason: sentences.join("; "),
    }
}
