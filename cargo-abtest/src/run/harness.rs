//! Runs a suite that has a harness through its test binary, where the user's code is.

use abtest_runtime::outcome::CheckKind;
use std::collections::HashMap;
use std::io;
use std::path::Path;
use std::time::Duration;

use abtest_runtime::Outcome;
use abtest_runtime::host::process::{Finished, Process, Role};
use abtest_runtime::native::bridge::{self, Delivery, RunSettings};
use abtest_runtime::outcome::{Check, Message};

use crate::plan::Planned;

/// Names on one command line, which has a limit.
const BATCH: usize = 2000;

/// The outcomes of each selected case. `teardown` gets that of the suite's teardown.
pub(super) fn run(
    planned: &Planned,
    executable: &Path,
    settings: &RunSettings,
    teardown: &mut Option<Outcome>,
) -> Vec<Vec<Outcome>> {
    let (names, cases) = (planned.rust_names(), &planned.suite.cases);
    let runnable = planned
        .selected
        .iter()
        .filter(|(index, _)| cases[*index].skip.is_none());
    let wanted: Vec<&String> = runnable
        .flat_map(|(index, tests)| tests.iter().map(|&test| &names[*index][test]))
        .collect();
    let (mut outcomes, mut lost) = (
        HashMap::new(),
        Message::new("the test binary has no such test"),
    );
    for batch in wanted.chunks(BATCH) {
        match launch(planned, executable, settings, batch) {
            Ok((finished, deliveries)) => {
                for Delivery { test, outcome, .. } in deliveries
                    .into_iter()
                    .filter(|delivery| delivery.suite == planned.source.path)
                {
                    match test {
                        Some(test) => _ = outcomes.insert(test, outcome),
                        None => *teardown = Some(outcome),
                    }
                }
                lost = Message::of_process(
                    "there is no result from the test binary, which",
                    &finished,
                );
            }
            Err(error) => lost = Message::new(format!("cannot run the test binary: {error}")),
        }
    }
    let mut of_case = |(index, tests): &(usize, Vec<usize>)| {
        let case = &cases[*index];
        let missing = || {
            case.skip.as_ref().map_or_else(
                || Outcome::failed(Check::error(CheckKind::Run, lost.clone())),
                Outcome::skipped,
            )
        };
        tests
            .iter()
            .map(|&test| {
                outcomes
                    .remove(&case.test_name(test))
                    .unwrap_or_else(missing)
            })
            .collect()
    };
    planned.selected.iter().map(&mut of_case).collect()
}

fn launch(
    planned: &Planned,
    executable: &Path,
    settings: &RunSettings,
    names: &[&String],
) -> io::Result<(Finished, Vec<Delivery>)> {
    let (file, root) = (
        tempfile::NamedTempFile::new()?,
        &planned.source.options.root,
    );
    let threads = settings
        .threads
        .map(|threads| format!("--test-threads={threads}"));
    let settings = serde_json::to_string(&RunSettings {
        deliveries: file.path().to_owned(),
        ..settings.clone()
    })?;
    // Each test has a time limit of its own. As a relay, the binary gets time for its teardown.
    let mut process = Process {
        role: Role::Relay,
        ..Process::program(executable, root, Duration::MAX)
    };
    process
        .command
        .args(threads)
        .arg("--exact")
        .args(names)
        .env(bridge::VARIABLE, settings)
        .env("CARGO_MANIFEST_DIR", root);
    let finished = process.run()?;
    let lines = std::fs::read_to_string(file.path())?;
    Ok((
        finished,
        lines
            .lines()
            .filter_map(|line| serde_json::from_str(line).ok())
            .collect(),
    ))
}
