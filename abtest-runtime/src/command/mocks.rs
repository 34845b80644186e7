//! Gives a test its mocks, and judges what they were asked.

use std::path::{Path, PathBuf};

use abtest_suite::Lint;
use abtest_suite::command::{Case, Mocking};

use super::any_text;
use super::environment::Environment;
use super::recorded::RecordedModel;
use crate::check::{self, PromptRules};
use crate::driver::Context;
use crate::host::scratch::Scratch;
use crate::mock::{CallLog, ModelSetup, RunningMocks, Variable, snapshot_of};
use crate::outcome::{Check, CheckKind, Correction, Message, NotRun, Outcome};
use crate::text::yaml;

/// What may stand before the server's port, where a program prints its address.
const HOSTS: [&str; 3] = ["127.0.0.1:", "localhost:", "127.0.0.1%3A"];

/// The mocks of one test, from before its first hook until after its last.
pub(super) struct TestMocks<'a> {
    context: &'a Context,
    /// As the suite has it, with its variables still open.
    written: &'a Mocking,
    case: &'a Case,
    /// With the variables put in, once the steps are about to run.
    filled: Option<Mocking>,
    running: RunningMocks,
    recorded: Option<RecordedModel<'a>>,
    stub_folder: Option<PathBuf>,
}

impl<'a> TestMocks<'a> {
    /// Starts the server, if the test needs one, and leads `environment` to it.
    pub fn start(
        context: &'a Context,
        written: &'a Mocking,
        case: &'a Case,
        recorded: Option<RecordedModel<'a>>,
        environment: &mut Environment,
    ) -> Result<Self, Message> {
        let mut mocks = Self {
            context,
            written,
            case,
            filled: None,
            running: RunningMocks::default(),
            recorded,
            stub_folder: None,
        };
        if written.has_server() {
            let model = written.has_model().then(|| mocks.model_setup());
            mocks.running.start_server(model).map_err(|error| {
                Message::new(format!("cannot start the mock server: {error}")).at(written.at)
            })?;
        }
        assign(environment, mocks.running.address_variables());
        assign(environment, mocks.running.key_variables());
        mocks.avoid_proxies(environment);
        Ok(mocks)
    }

    /// Gives the server its rules early, for a hook that calls it.
    pub fn serve_hook(&self, environment: &Environment) {
        // The hook may export what a rule needs, so faults wait until the steps are about to run.
        let mut environment = environment.clone();
        let _ = environment.apply(&self.case.inputs);
        let mut early = self.written.clone();
        let faults = early.fill(&mut |source, _| {
            let value = environment.substitute(source, &self.written.substitutions);
            value.unwrap_or_else(|_| source.to_owned())
        });
        if faults.is_empty() {
            let _ = self.set_rules(&early, &environment);
        }
    }

    /// Takes the variables as the hooks left them, and readies the rules and the stubs.
    pub fn serve_steps(&mut self, environment: &mut Environment) -> Result<(), Message> {
        self.keep_keys_away(environment);
        let mut with_env = environment.clone();
        with_env.apply(&self.case.inputs)?;
        let filled = fill(self.written, &with_env)?;
        self.set_rules(&filled, &with_env)?;
        let programs = filled.stubbed_programs();
        if !programs.is_empty() {
            let installed = self.running.install_stubs(programs, &filled.mocks);
            self.stub_folder = Some(installed.map_err(|error| {
                Message::new(format!("cannot write the stubs: {error}")).at(filled.at)
            })?);
        }
        self.filled = Some(filled);
        Ok(())
    }

    /// Has the last word on a step's variables, so that no `env` leads past the mocks.
    pub fn guard(&self, environment: &mut Environment) -> Result<(), Message> {
        self.keep_keys_away(environment);
        self.avoid_proxies(environment);
        if let Some(folder) = &self.stub_folder {
            put_first_on_path(folder, environment).map_err(|error| {
                Message::new(format!("cannot put the stubs on PATH: {error}")).at(self.written.at)
            })?;
        }
        Ok(())
    }

    /// Ends the mocks, and adds their verdicts to `outcome`.
    pub fn finish(self, outcome: &mut Outcome, scratch: &Scratch) {
        if matches!(outcome.not_run, Some(NotRun::Skipped(_))) {
            return;
        }
        let rules = self.prompt_rules();
        let port = self.running.port();
        let report = self.running.finish();
        let ran_to_its_end = report.failures.is_empty() && has_run_to_its_end(outcome, self.case);
        // They come first, since a wrong output is most often their consequence.
        let mut checks = Vec::new();
        for failure in report.failures {
            checks.push(Check::error(CheckKind::Mocks, failure));
        }
        checks.append(&mut outcome.checks);
        if let Some(filled) = &self.filled {
            checks.extend(report.checks);
            let detail = self.context.options.detail;
            let mut judged = check::program(&filled.expect, &report.log, rules, detail);
            if !ran_to_its_end {
                withhold_counts(&mut judged.checks);
            }
            checks.extend(judged.checks);
            outcome.warnings.extend(judged.warnings);
            outcome.trace.sections.extend(judged.sections);
            let replayed = self.recorded.and_then(|own| own.finish(ran_to_its_end));
            let is_reported = replayed
                .as_ref()
                .is_some_and(|check| check.failure.is_some());
            if let Some(recorded) = filled.mocks.recorded()
                && ran_to_its_end
                && !is_reported
                && report.log.model_prompts().is_empty()
            {
                let message = Message::new("the model was never called, so nothing is replayed")
                    .at(recorded.at)
                    .help("point the client at the mock; to forbid calls, write `model: []`");
                outcome.warn(Lint::UnusedMock, message);
            }
            checks.extend(replayed);
        }
        for check in &mut checks {
            if let (CheckKind::Mocks, Some(failure)) = (check.kind, &mut check.failure) {
                failure.at.get_or_insert(self.written.at);
            }
        }
        if let Some(port) = port {
            withhold_corrections(&mut checks, port);
        }
        outcome.checks = checks;
        for snapshot in &mut outcome.snapshots {
            append_calls(&mut snapshot.content, &report.log, port);
            scratch.mask(&mut snapshot.content);
            self.context.mask_root(&mut snapshot.content);
        }
    }

    fn model_setup(&self) -> ModelSetup {
        let rules = self.prompt_rules();
        ModelSetup {
            cassette: self.recorded.as_ref().map(RecordedModel::cassette),
            prompt_matcher: Box::new(move |prompt, matcher| {
                matches!(rules.holds(prompt, matcher), Ok(true))
            }),
        }
    }

    fn prompt_rules(&self) -> PromptRules {
        PromptRules {
            exact: self.context.options.exact_prompts,
            max_chars: self.context.options.prompt_max_chars,
        }
    }

    fn set_rules(&self, filled: &Mocking, environment: &Environment) -> Result<(), Message> {
        self.running.set_rules(&filled.mocks);
        match (&self.recorded, filled.mocks.recorded()) {
            (Some(model), Some(recorded)) => {
                model.prepare(recorded, self.running.port(), environment)
            }
            _ => Ok(()),
        }
    }

    /// A test may take a key away, to see how its program copes, but never give one.
    fn keep_keys_away(&self, environment: &mut Environment) {
        if self.written.has_model() {
            let mut keys = self.running.key_variables();
            keys.retain(|key| environment.get(key.name).is_some_and(|own| !own.is_empty()));
            assign(environment, keys);
        }
    }

    fn avoid_proxies(&self, environment: &mut Environment) {
        let current = |name: &str| environment.get(name)?.into_string().ok();
        let variables = self.running.proxy_variables(&current);
        assign(environment, variables);
    }
}

fn assign(environment: &mut Environment, variables: Vec<Variable>) {
    for Variable { name, value } in variables {
        match value {
            Some(value) => environment.set(name, value),
            None => environment.unset(name),
        }
    }
}

fn fill(written: &Mocking, environment: &Environment) -> Result<Mocking, Message> {
    let mut filled = written.clone();
    let mut unset_variable = None;
    let faults = filled.fill(&mut |source, _| {
        let value = environment.substitute(source, &written.substitutions);
        value.unwrap_or_else(|failure| {
            unset_variable.get_or_insert(failure);
            source.to_owned()
        })
    });
    let first_fault = faults.into_iter().next().map(|fault| Message {
        help: fault.help,
        ..Message::new(fault.message).at(fault.at)
    });
    if let Some(failure) = unset_variable.or(first_fault) {
        return Err(failure);
    }
    for (before, after) in written.expect.prompts.iter().zip(&filled.expect.prompts) {
        any_text::refuse_in(&before.matchers, &after.matchers)?;
    }
    Ok(filled)
}

fn put_first_on_path(
    folder: &Path,
    environment: &mut Environment,
) -> Result<(), std::env::JoinPathsError> {
    let mut folders = vec![folder.to_owned()];
    if let Some(path) = environment.get("PATH") {
        folders.extend(std::env::split_paths(&path));
    }
    environment.set("PATH", std::env::join_paths(folders)?);
    Ok(())
}

/// Whether the program had the chance to make every call that it would.
fn has_run_to_its_end(outcome: &Outcome, case: &Case) -> bool {
    let has_steps = case.steps.len() > 1;
    let is_early_end = |check: &Check| {
        let ends_the_test = has_steps || matches!(check.kind, CheckKind::Run | CheckKind::ExitCode);
        check.failure.is_some() && ends_the_test
    };
    outcome.not_run.is_none() && !outcome.checks.iter().any(is_early_end)
}

/// Keeps `--update` from writing the counts of a test that ended early.
fn withhold_counts(checks: &mut [Check]) {
    for check in checks {
        if let Some(correction) = check.correction.as_deref_mut()
            && let Correction::Replace { at, .. } = *correction
        {
            *correction = Correction::EndedEarly { at };
        }
    }
}

/// Keeps `--update` from writing the server's address, which is new in each run.
fn withhold_corrections(checks: &mut [Check], port: u16) {
    for check in checks {
        if let Some(Correction::Replace { value, .. }) = check.correction.as_deref()
            && HOSTS
                .iter()
                .any(|host| value.text().contains(&format!("{host}{port}")))
            && let Some(failure) = &mut check.failure
        {
            let help = "the mock's port is new in each run: write `{{env.ABTEST_MOCK_URL}}`";
            failure.help = Some(help.to_owned());
            check.correction = None;
        }
    }
}

fn append_calls(snapshot: &mut String, log: &CallLog, port: Option<u16>) {
    if !snapshot.ends_with('\n') {
        snapshot.push('\n');
    }
    snapshot.push_str("----- calls -----\n");
    snapshot.push_str(&yaml(&snapshot_of(log)));
    let Some(port) = port else {
        return;
    };
    for host in HOSTS {
        *snapshot = snapshot.replace(&format!("{host}{port}"), &format!("{host}[port]"));
    }
}
