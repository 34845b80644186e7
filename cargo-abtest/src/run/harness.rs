//! Runs a suite that has a harness through its test binary, where the user's code is.

use std::collections::HashMap;
use std::io;
use std::path::Path;
use std::time::Duration;

use abtest_runtime::Outcome;
use abtest_runtime::host::process::{Finished, Process, Role};
use abtest_runtime::native::bridge::{self, Delivery, RunSettings};
use abtest_runtime::outcome::Message;
use serde::de::DeserializeOwned;

use super::prepare::Prepared;
use super::printed::{self, Printed};

/// Names on one command line, which has a limit.
const BATCH: usize = 2000;

/// What the runs of a test binary have sent back for one suite.
struct Received {
    /// By the test's name in the suite.
    outcomes: HashMap<String, Outcome>,
    teardown: Option<Outcome>,
    /// What a test fails with if it has no outcome.
    loss: Message,
}

/// The outcomes of each selected case, and that of the suite's teardown.
pub(super) fn run(
    suite: &Prepared<'_>,
    test_binary: &Path,
    settings: &RunSettings,
) -> (Vec<Vec<Outcome>>, Option<Outcome>) {
    let mut received = Received {
        outcomes: HashMap::new(),
        teardown: None,
        loss: Message::new("the test binary has no such test"),
    };
    for batch in rust_names(suite).chunks(BATCH) {
        match launch(suite, test_binary, settings, batch) {
            Ok((finished, deliveries)) => received.add(suite, &finished, deliveries),
            Err(error) => {
                received.loss = Message::new(format!("cannot run the test binary: {error}"));
            }
        }
    }
    let places = 0..suite.case_count();
    let cases = places.map(|place| received.take_case(suite, place));
    (cases.collect(), received.teardown)
}

/// The names that libtest has for the tests that are to run.
pub(super) fn rust_names(suite: &Prepared<'_>) -> Vec<String> {
    let planned = suite.planned;
    let by_case = planned.rust_names();
    let mut names = Vec::new();
    for (index, tests) in &planned.selected {
        if planned.suite.cases[*index].skip.is_none() {
            names.extend(tests.iter().map(|&test| by_case[*index][test].clone()));
        }
    }
    names
}

impl Received {
    fn add(&mut self, suite: &Prepared<'_>, finished: &Finished, deliveries: Vec<Delivery>) {
        let path = &suite.planned.source.path;
        let mut printed = Printed::new(finished);
        for Delivery {
            test, mut outcome, ..
        } in deliveries.into_iter().filter(|it| it.suite == *path)
        {
            if let Some(test) = test {
                printed.add_to(&test, &mut outcome);
                self.outcomes.insert(test, outcome);
            } else if !self.teardown.as_ref().is_some_and(is_failure) {
                self.teardown = Some(outcome);
            }
        }
        self.loss = Message::of_process("there is no result from the test binary, which", finished);
    }

    fn take_case(&mut self, suite: &Prepared<'_>, place: usize) -> Vec<Outcome> {
        let (case, tests) = suite.selected(place);
        let mut take = |test: &usize| match &case.skip {
            Some(reason) => Outcome::skipped(reason),
            None => {
                let outcome = self.outcomes.remove(&case.test_name(*test));
                outcome.unwrap_or_else(|| Outcome::broken(self.loss.clone()))
            }
        };
        tests.iter().map(&mut take).collect()
    }
}

fn is_failure(outcome: &Outcome) -> bool {
    outcome.status().is_failure()
}

/// Runs these tests of the binary, and gives each line that it has sent back.
pub(super) fn launch<T: DeserializeOwned>(
    suite: &Prepared<'_>,
    test_binary: &Path,
    settings: &RunSettings,
    names: &[String],
) -> io::Result<(Finished, Vec<T>)> {
    let file = tempfile::NamedTempFile::new()?;
    let settings = RunSettings {
        deliveries: file.path().to_owned(),
        ..settings.clone()
    };
    let options = suite.session.options();
    // Each test has a time limit of its own. As a relay, the binary gets time for its teardown.
    let mut process = Process::program(test_binary, &options.root, Duration::MAX);
    process.role = Role::Relay;
    let command = &mut process.command;
    command.envs(&options.environment);
    command.env(bridge::VARIABLE, serde_json::to_string(&settings)?);
    if let Some(threads) = settings.threads {
        command.arg(format!("--test-threads={threads}"));
    }
    command
        .arg(printed::SHOW_OUTPUT)
        .env_remove("RUST_TEST_NOCAPTURE");
    // What is skipped has been settled here, and later than when the binary was compiled.
    command.args(["--include-ignored", "--exact"]).args(names);

    let finished = process.run()?;
    let text = std::fs::read_to_string(file.path())?;
    let deliveries = text.lines().filter_map(|it| serde_json::from_str(it).ok());
    Ok((finished, deliveries.collect()))
}
