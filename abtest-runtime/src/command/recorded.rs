//! Ties a test with `model: recorded` to the suite's `*.calls.yaml`.

use std::path::PathBuf;
use std::sync::Arc;

use abtest_suite::command::{Case, Suite};
use abtest_suite::mocks::Recorded;

use super::environment::Environment;
use crate::driver::Context;
use crate::driver::recording::{self, Recording, RecordingKind};
use crate::host::secrets::{host_env, looks_secret};
use crate::mock::recorded::{Cassette, Masks, Mode, RecordedCall};
use crate::outcome::{Check, CheckKind, Message};

impl recording::Recorded for RecordedCall {
    const KIND: RecordingKind = RecordingKind::Calls;
}

/// Where a test's calls are stored, and what of the test must not be.
pub(super) struct RecordingPlace<'a> {
    pub context: &'a Context,
    pub recording: &'a Recording<RecordedCall>,
    pub suite: &'a Suite,
    pub name: &'a str,
    pub case: &'a Case,
    pub scratch: PathBuf,
    /// The `TEST_TEMP_DIR` of the hooks that run once.
    pub suite_scratch: Option<PathBuf>,
}

/// One test's part of the recording, while the test runs.
pub(super) struct RecordedModel<'a> {
    place: RecordingPlace<'a>,
    cassette: Arc<Cassette>,
}

impl<'a> RecordedModel<'a> {
    /// It fails if the file cannot be read.
    pub fn open(place: RecordingPlace<'a>) -> Result<Self, Message> {
        let context = place.context;
        let mode = match &context.options.asking {
            Some(asking) if asking.record && context.options.keep_replies => Mode::KeepReplies,
            Some(asking) if asking.record => Mode::Record {
                vendor: Arc::clone(&asking.model),
                again: asking.again,
            },
            _ => Mode::Replay,
        };
        let calls = place.recording.entries(context, place.name)?;
        let cassette = Arc::new(Cassette::new(calls, mode, context.record_command()));
        Ok(Self { place, cassette })
    }

    pub fn cassette(&self) -> Arc<Cassette> {
        Arc::clone(&self.cassette)
    }

    /// Tells the cassette what belongs to this run alone. `environment` has the test's `env`.
    pub fn prepare(
        &self,
        recorded: &Recorded,
        port: Option<u16>,
        environment: &Environment,
    ) -> Result<(), Message> {
        let place = &self.place;
        let mut masks = Masks::default();
        masks.add_folder("scratch", &place.scratch);
        if let Some(folder) = &place.suite_scratch {
            masks.add_folder("suite-scratch", folder);
        }
        masks.add_folder("root", &place.context.options.root);
        if let Some(port) = port {
            masks.add_port(port);
        }
        self.add_secrets(&mut masks, environment);
        let ignore = recorded.ignore.iter().map(|pattern| pattern.value.clone());
        let prepared = self.cassette.compare_without(masks, ignore.collect());
        prepared.map_err(|failure| failure.at(recorded.at))
    }

    fn add_secrets(&self, masks: &mut Masks, environment: &Environment) {
        let mut add = |name: &str, value: &str| {
            if looks_secret(name) {
                masks.add_secret(name, value);
            }
        };
        for (name, value) in environment.variables() {
            add(&name.to_string_lossy(), &value.to_string_lossy());
        }
        for (name, variable) in &environment.unexported.variables {
            add(&name.to_string_lossy(), &variable.value);
        }
        let steps = self.place.case.steps.iter();
        let of_steps = steps.flat_map(|step| &step.inputs.env);
        let of_steps = of_steps.filter_map(|(name, text)| Some((name, text.as_ref()?)));
        let of_suite = self.place.suite.variables.iter();
        for (name, text) in of_suite.map(|(name, text)| (name, text)).chain(of_steps) {
            if let Ok(value) = environment.resolve(text) {
                add(name, &value);
            }
        }
        for (name, value) in host_env() {
            if looks_secret(name) {
                masks.add_withheld(value);
            }
        }
    }

    /// Stores what was recorded, or checks that a replay made every call.
    pub fn finish(self, ran_to_its_end: bool) -> Option<Check> {
        let Some(calls) = self.cassette.calls_to_store(ran_to_its_end) else {
            return self.cassette.check_all_used();
        };
        let place = self.place;
        let written = place.recording.write(place.context, place.name, calls);
        let failure = written.err()?;
        Some(Check::error(CheckKind::Mocks, failure))
    }
}
