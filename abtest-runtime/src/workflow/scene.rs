//! The outside world as the engine meets it in one stage: the event, the mocks and the recorder.

use abtest_suite::Lint;
use std::cell::{OnceCell, RefCell};
use std::fmt::Arguments;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use abtest_suite::workflow::{GithubFault, Stage};
use abtest_suite::{Map, Span, Value};

use super::fixture::EventData;
use super::record::{Difference, ProviderCall, Record};
use super::world::World;
use crate::Outcome;
use crate::host::deadline::Deadline;
use crate::host::secrets;
use crate::outcome::CheckKind;
use crate::outcome::{Check, Message};

const LOG_LINES: usize = 10_000;

pub(super) struct Scene<'a> {
    pub world: &'a World<'a>,
    pub stage: &'a Stage,
    pub event: EventData,
    /// The `execution_context` of this stage and those before it.
    pub kept: Value,
    pub record: RefCell<Record>,
    env: OnceCell<Value>,
    pub deadline: Deadline,
}

/// The host's variables, without those that say which CI job this is.
fn inherited_env() -> &'static Value {
    static ENV: OnceLock<Value> = OnceLock::new();
    ENV.get_or_init(|| {
        let shown = secrets::host_env()
            .iter()
            .filter(|(name, _)| !is_hidden(name));
        let mut env: Map = shown
            .map(|(name, value)| (name.as_str().into(), value.as_str().into()))
            .collect();
        env.insert("GITHUB_REPOSITORY".into(), "owner/repo".into());
        env.into()
    })
}

pub(super) fn is_hidden(name: &str) -> bool {
    name == "CI" || (name.starts_with("GITHUB_") && !secrets::looks_secret(name))
}

impl<'a> Scene<'a> {
    pub fn new(world: &'a World<'a>, stage: &'a Stage, kept: Value) -> Self {
        let event = EventData::new(stage);
        let clock = &world.state.clock;
        stage
            .fixture
            .now_ms
            .into_iter()
            .for_each(|now| clock.set(now));
        clock.advance(stage.turn.as_ref().map_or(0, |turn| turn.delay_ms));
        world
            .state
            .association
            .replace(event.pr.get("authorAssociation").clone());
        let (record, env) = Default::default();
        let scene = Self {
            world,
            stage,
            event,
            kept,
            record,
            env,
            deadline: Deadline::after(world.context.time_limit(None)),
        };
        for (path, content) in &stage.fixture.overlay {
            if let Err(error) = world.write_overlay(path, content) {
                scene.abort(
                    Message::new(format!(
                        "cannot write the overlay `{}`: {error}",
                        path.display()
                    ))
                    .at(stage.at),
                );
            }
        }
        scene
    }

    /// Ends the stage. A failure gets a hint where the other profile might have passed.
    pub fn finish(self, outcome: &mut Outcome) -> Record {
        let mut record = self.record.into_inner();
        if !outcome.status().is_failure() {
            return record;
        }
        // More steps starting can explain only that more has happened.
        let is_extra = |check: &Check| {
            check.failure.is_some()
                && ([
                    CheckKind::Strict,
                    CheckKind::NoCalls,
                    CheckKind::Run,
                    CheckKind::WorkflowOutput,
                ]
                .contains(&check.kind)
                    || (check.kind == CheckKind::Calls && !check.name.starts_with("step")))
        };
        if !outcome.checks.iter().any(is_extra) {
            record.differences.remove(&Difference::Selection);
        }

        let hint = match (self.world.is_visor(), self.stage.other_event) {
            (true, Some(event)) => format!(
                "`--compat visor` takes the event from the fixture's name, so this ran as {}, not {}",
                self.stage.event.name(),
                event.name()
            ),
            (false, _) if !record.differences.is_empty() => {
                let list: Vec<_> = record
                    .differences
                    .iter()
                    .map(|difference| difference.in_visor())
                    .collect();
                format!(
                    "Visor's runner {}; for a suite that leans on that, use `--compat visor`",
                    list.join("; it ")
                )
            }
            _ => return record,
        };
        if let Some(failure) = outcome
            .checks
            .iter_mut()
            .rev()
            .find_map(|check| check.failure.as_mut())
        {
            failure.help = Some(failure.help.take().map_or(hint.clone(), |help| {
                format!("{}\nnote: {hint}", help.trim_end())
            }));
        }
        record
    }

    /// All variables, without noting a read.
    pub fn env(&self) -> &Value {
        self.env.get_or_init(|| {
            let mut env = inherited_env().clone();
            self.stage
                .env
                .iter()
                .for_each(|(name, value)| env.set(name, value.as_str()));
            env
        })
    }

    /// Notes that the workflow reads this variable, so that the host's value is masked.
    pub fn note_read(&self, name: &str) {
        let is_own = self.stage.env.iter().any(|(own, _)| own == name);
        let host = secrets::host_env().iter().find(|(host, _)| host == name);
        if let Some((name, value)) = host.filter(|_| !is_own && !is_hidden(name))
            && !self.world.suite.env_allowlist.contains(name)
        {
            self.world.add_secret(value);
        }
    }

    /// The next value of the mock for `name`, which may leave out the steps that call it.
    pub fn mock(&self, name: &str) -> Option<Value> {
        let mut names = std::iter::successors(Some(name), |name| Some(name.split_once('.')?.1));
        let mock = names.find_map(|name| self.stage.mocks.iter().find(|mock| mock.step == name))?;
        let mut record = self.record.borrow_mut();
        let calls = record.mock_calls.entry(mock.at).or_default();
        *calls += 1;
        mock.values.get(*calls - 1).or(mock.values.last()).cloned()
    }

    pub fn record_call(&self, provider: &'static str, op: &str, args: Value) {
        self.record.borrow_mut().calls.push(ProviderCall {
            provider,
            op: op.to_owned(),
            args,
        });
    }

    /// Records a call to GitHub, which then fails if the stage says so.
    pub fn call_github(&self, op: &str, own_args: &Value) -> Result<(), String> {
        let mut args = self.event.repository();
        args.merge(own_args);
        self.record_call("github", op, args);
        match self.stage.github_fault {
            None => Ok(()),
            Some(GithubFault::Status(status)) => {
                Err(format!("GitHub answered {op} with the error {status}"))
            }
            Some(GithubFault::TimeoutMs(ms)) => {
                self.world.state.clock.advance(ms);
                Err(format!("GitHub's {op} timed out after {ms} ms"))
            }
        }
    }

    pub fn record_prompt(&self, step: &Arc<str>, prompt: String) {
        self.record
            .borrow_mut()
            .step(step)
            .prompts
            .push(prompt.into());
    }

    pub fn log(&self, line: Arguments<'_>) {
        let mut record = self.record.borrow_mut();
        if self.world.context.options.detail && record.log.len() < LOG_LINES {
            record.log.push(line.to_string());
        }
    }

    /// Once for each place, however often it is reached.
    pub fn warn(&self, lint: Lint, at: Span, message: Message) {
        let warnings = &mut self.record.borrow_mut().warnings;
        if !warnings
            .iter()
            .any(|warning| warning.lint == lint && warning.message.at == Some(at))
        {
            warnings.push(crate::outcome::Warning {
                lint,
                message: message.at(at),
            });
        }
    }

    pub fn differs(&self, difference: Difference) {
        self.record.borrow_mut().differences.insert(difference);
    }

    /// Fails the stage, and runs nothing more of it.
    pub fn abort(&self, why: Message) {
        self.record.borrow_mut().aborted.get_or_insert(why);
    }

    pub fn time_left(&self) -> Duration {
        self.deadline.left()
    }

    pub fn is_aborted(&self) -> bool {
        if self.time_left().is_zero() {
            let text = format!(
                "the run timed out after {} s",
                self.deadline.limit().as_secs_f64()
            );
            self.abort(Message::new(text).at(self.stage.at));
        } else if crate::host::process::is_interrupted() {
            self.abort(Message::new("the run was interrupted"));
        }
        self.record.borrow().aborted.is_some()
    }
}
