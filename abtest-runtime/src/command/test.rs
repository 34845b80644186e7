//! One test, between its hooks.

use std::sync::{Mutex, OnceLock};

use abtest_suite::command::{self, Case, Hook, Suite};
use tempfile::NamedTempFile;

use super::environment::Environment;
use super::mocks::TestMocks;
use super::recorded::{RecordedModel, RecordingPlace};
use super::sequence::Sequence;
use super::servers::Servers;
use super::shell::HookRun;
use super::transcript;
use crate::driver::recording::Recording;
use crate::driver::{CaseRun, Context};
use crate::harness::CaseHarness;
use crate::host::process::{self, Role};
use crate::host::scratch::Scratch;
use crate::host::secrets::Secrets;
use crate::host::sync::lock;
use crate::mock::recorded::RecordedCall;
use crate::outcome::{Message, Outcome, Section, Trace, Warning};

/// What a suite's setup leaves for its tests.
#[derive(Default)]
pub(super) struct SuiteState {
    /// It is set even if the setup failed, since the teardown needs its exports.
    pub environment: OnceLock<Environment>,
    pub servers: Mutex<Servers>,
    /// Those of the setup, which belong to every test.
    pub warnings: Mutex<Vec<Warning>>,
    pub recorded_calls: Recording<RecordedCall>,
}

/// One test on its way.
pub(super) struct TestRun<'a> {
    context: &'a Context,
    suite: &'a Suite,
    suite_state: &'a SuiteState,
    name: &'a str,
    case: &'a Case,
    /// What the hooks and the steps start from. It is made in `set_up`, before the first hook.
    environment: Environment,
    /// Before `scratch`, so that they have ended when that goes.
    servers: Servers,
    hook_warnings: Vec<Warning>,
    mocks: Option<TestMocks<'a>>,
    scratch: Scratch,
    /// In a bashi file, what descriptor 3 is written to.
    notes: Option<NamedTempFile>,
}

pub(super) fn new_scratch() -> Result<Scratch, Message> {
    Scratch::new().map_err(|error| Message::new(format!("cannot make a scratch folder: {error}")))
}

impl<'a> TestRun<'a> {
    pub fn new(
        context: &'a Context,
        suite: &'a Suite,
        suite_state: &'a SuiteState,
        name: &'a str,
        case: &'a Case,
    ) -> Result<Self, Message> {
        let mocks = case.mocking.as_ref().map(|mocking| &mocking.mocks);
        if mocks.is_some_and(|mocks| mocks.recorded().is_some()) {
            // A broken recording fails the test, and is no failure of its setup.
            suite_state.recorded_calls.read(context, |_| ())?;
        }
        let notes = suite.is_bashi.then(NamedTempFile::new).transpose();
        Ok(Self {
            context,
            suite,
            suite_state,
            name,
            case,
            environment: Environment::default(),
            servers: Servers::default(),
            hook_warnings: Vec::new(),
            mocks: None,
            scratch: new_scratch()?,
            notes: notes.map_err(|error| Message::new(format!("cannot make a file: {error}")))?,
        })
    }

    fn make_environment(&mut self) {
        let environment = &mut self.environment;
        if let Some(inherited) = self.suite_state.environment.get() {
            environment.clone_from(inherited);
        }
        environment.set("TEST_TEMP_DIR", self.scratch.path());
        if let Some(notes) = &self.notes {
            environment.set("BATS_TEST_TMPDIR", self.scratch.path());
            environment.set("BATS_TEST_NUMBER", self.case.number.to_string());
            environment.set("BATS_TEST_DESCRIPTION", self.name);
            environment.notes = Some(notes.path().to_owned());
        }
    }

    fn start_mocks(&mut self) -> Result<(), Message> {
        let Some(mocking) = &self.case.mocking else {
            return Ok(());
        };
        let recorded = mocking.mocks.recorded().map(|_| self.open_recording());
        let recorded = recorded.transpose()?;
        let environment = &mut self.environment;
        let mocks = TestMocks::start(self.context, mocking, self.case, recorded, environment)?;
        if self.suite.before_each.is_some() {
            mocks.serve_hook(environment);
        }
        self.mocks = Some(mocks);
        Ok(())
    }

    fn open_recording(&self) -> Result<RecordedModel<'a>, Message> {
        let of_suite = self.suite_state.environment.get();
        let suite_scratch = of_suite.and_then(|environment| environment.get("TEST_TEMP_DIR"));
        RecordedModel::open(RecordingPlace {
            context: self.context,
            recording: &self.suite_state.recorded_calls,
            suite: self.suite,
            name: self.name,
            case: self.case,
            scratch: self.scratch.path().to_owned(),
            suite_scratch: suite_scratch.map(Into::into),
        })
    }

    fn run_hook(&mut self, hook: Option<&Hook>, role: Role) -> Result<(), Message> {
        let Some(hook) = hook else {
            return Ok(());
        };
        let run = HookRun {
            environment: &mut self.environment,
            scratch: &self.scratch,
            servers: &mut self.servers,
            warnings: &mut self.hook_warnings,
            role,
            timeout: self.context.time_limit(None),
            shares_shell: self.suite.is_bashi && role == Role::Setup,
        };
        run.run(hook)
    }

    /// The outcome of a test that its `skip` keeps from running, once the environment is known.
    fn skipped(&self) -> Option<Outcome> {
        match self.environment.resolve(self.case.late_skip.as_ref()?) {
            Ok(skip) => command::reason_from_variable(&skip).map(Outcome::skipped),
            Err(failure) => Some(Outcome::broken(failure)),
        }
    }

    /// What the test wrote to descriptor 3.
    fn notes_section(&self) -> Option<Section> {
        let bytes = std::fs::read(self.notes.as_ref()?.path()).ok()?;
        let text = transcript::kept(&process::text(&bytes));
        (!text.is_empty()).then(|| Section::text("notes", text))
    }
}

impl CaseRun for TestRun<'_> {
    fn set_up(&mut self) -> Result<(), Message> {
        self.make_environment();
        self.start_mocks()?;
        self.run_hook(self.suite.before_each.as_ref(), Role::Setup)
    }

    fn run(&mut self, _tests: usize, harness: &CaseHarness) -> Vec<Outcome> {
        if let Some(skipped) = self.skipped() {
            return vec![skipped];
        }
        if let Some(mocks) = &mut self.mocks
            && let Err(failure) = mocks.serve_steps(&mut self.environment)
        {
            return vec![Outcome::broken(failure)];
        }
        let sequence = Sequence {
            mocks: self.mocks.as_ref(),
            context: self.context,
            case: self.case,
            harness,
            environment: &self.environment,
            scratch: &self.scratch,
            is_bashi: self.suite.is_bashi,
        };
        vec![sequence.run()]
    }

    fn tear_down(&mut self) -> Vec<Message> {
        let result = self.run_hook(self.suite.after_each.as_ref(), Role::Teardown);
        result.err().into_iter().collect()
    }

    fn finish(&mut self, outcomes: &mut [Outcome]) {
        for outcome in outcomes {
            if let Some(mocks) = self.mocks.take() {
                mocks.finish(outcome, &self.scratch);
            }
            let of_setup = lock(&self.suite_state.warnings).clone();
            outcome.warnings.extend(of_setup);
            outcome.warnings.append(&mut self.hook_warnings);
            // A snapshot or a denied warning can fail the test later.
            let has_passed = !outcome.status().is_failure()
                && outcome.snapshots.is_empty()
                && outcome.warnings.is_empty();
            if has_passed && !self.context.options.detail {
                outcome.trace = Trace::default();
            } else {
                let sections = &mut outcome.trace.sections;
                sections.extend(lock(&self.suite_state.servers).sections());
                sections.extend(self.servers.sections());
            }
            outcome.trace.sections.extend(self.notes_section());
        }
    }

    fn secrets(&self) -> Secrets {
        let mut secrets = self.environment.secrets(self.suite);
        for step in &self.case.steps {
            let entries = self.case.inputs.env.iter().chain(&step.inputs.env);
            self.environment.add_secrets_of(entries, &mut secrets);
        }
        secrets
    }
}
