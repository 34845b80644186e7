//! Runs the command format.
//!
//! A test is a sequence of steps. Each step acts in an environment, and gives a record of what
//! happened, which its checks then read.

mod any_text;
mod checks;
mod copy;
mod environment;
mod files;
mod function;
mod mocks;
mod record;
mod recorded;
mod sequence;
mod servers;
mod shell;
mod step;
mod test;
mod transcript;

use std::borrow::Cow;
use std::sync::{Mutex, OnceLock};

use abtest_suite::command::{Action, Hook, Suite, Text};
use abtest_suite::{Body, Case, Shared};
use environment::Environment;
use shell::HookRun;
use test::{SuiteState, TestRun};

use crate::driver::{Context, Driver, Prepared, wrong_format};
use crate::harness::Slots;
use crate::host::process::Role;
use crate::host::scratch::Scratch;
use crate::host::secrets::{self, Secrets};
use crate::host::sync::lock;
use crate::outcome::{Message, Outcome};

/// Runs command suites.
#[derive(Default)]
pub(crate) struct CommandDriver {
    state: SuiteState,
    /// The `TEST_TEMP_DIR` of the hooks that run once. It goes after the teardown.
    scratch: Mutex<Option<Scratch>>,
    /// Those of the environment that the setup left.
    secrets: OnceLock<Secrets>,
}

impl Driver for CommandDriver {
    fn set_up(&self, context: &Context) -> Result<(), Message> {
        let Some(suite) = suite_of(context) else {
            return Ok(());
        };
        let mut environment = Environment::new(&context.options);
        if suite.has_suite_hooks() || suite.is_bashi {
            self.make_scratch(context, suite, &mut environment)?;
        }
        let hook = suite.before_all.as_ref();
        let result = self.run_hook(context, hook, Role::Setup, &mut environment);
        self.secrets.get_or_init(|| environment.secrets(suite));
        self.state.environment.get_or_init(|| environment);
        result
    }

    fn prepare<'a>(&'a self, context: &'a Context, case: &'a Case) -> Prepared<'a> {
        let (Some(suite), Body::Command(body)) = (suite_of(context), &case.body) else {
            return Err(wrong_format());
        };
        let test = TestRun::new(context, suite, &self.state, &case.name, body);
        Ok(Box::new(test.map_err(Outcome::broken)?))
    }

    fn tear_down(&self, context: &Context) -> Result<(), Message> {
        let (Some(suite), Some(environment)) = (suite_of(context), self.state.environment.get())
        else {
            return Ok(());
        };
        let hook = suite.after_all.as_ref();
        let result = self.run_hook(context, hook, Role::Teardown, &mut environment.clone());
        drop(std::mem::take(&mut *lock(&self.state.servers)));
        drop(lock(&self.scratch).take());
        result
    }

    fn secrets(&self, _context: &Context) -> Cow<'_, Secrets> {
        Cow::Borrowed(self.secrets.get().unwrap_or(secrets::of_host()))
    }

    fn handler_slots(&self, context: &Context) -> Slots {
        let mut slots = Slots::default();
        if let Some(suite) = suite_of(context) {
            slots.functions.clone_from(&suite.functions);
        }
        slots
    }

    fn validate(&self, context: &Context, cases: &[Case]) -> Vec<Message> {
        let hooks = suite_of(context).into_iter().flat_map(Suite::hooks);
        let mut scripts: Vec<&Text> = hooks.map(|hook| &hook.script).collect();
        for case in cases {
            if let Body::Command(body) = &case.body {
                scripts.extend(body.steps.iter().filter_map(|step| match &step.action {
                    Action::Shell(script) => Some(script),
                    Action::Function(_) => None,
                }));
            }
        }
        scripts.into_iter().filter_map(syntax_error).collect()
    }
}

impl CommandDriver {
    fn make_scratch(
        &self,
        context: &Context,
        suite: &Suite,
        environment: &mut Environment,
    ) -> Result<(), Message> {
        let scratch = test::new_scratch()?;
        environment.set("TEST_TEMP_DIR", scratch.path());
        if suite.is_bashi {
            environment.set("BATS_FILE_TMPDIR", scratch.path());
            environment.set("BATS_SUITE_TMPDIR", scratch.path());
            environment.set("BATS_TEST_DIRNAME", context.suite_folder());
            environment.notes = Some("/dev/null".into());
        }
        *lock(&self.scratch) = Some(scratch);
        Ok(())
    }

    fn run_hook(
        &self,
        context: &Context,
        hook: Option<&Hook>,
        role: Role,
        environment: &mut Environment,
    ) -> Result<(), Message> {
        let (Some(hook), Some(scratch)) = (hook, &*lock(&self.scratch)) else {
            return Ok(());
        };
        let run = HookRun {
            environment,
            scratch,
            servers: &mut lock(&self.state.servers),
            warnings: &mut lock(&self.state.warnings),
            role,
            timeout: context.time_limit(None),
            shares_shell: false,
        };
        run.run(hook)
    }
}

fn suite_of(context: &Context) -> Option<&Suite> {
    match &context.header.shared {
        Shared::Command(suite) => Some(suite),
        _ => None,
    }
}

/// Checks a script that has not run, with a word in place of each environment variable.
fn syntax_error(script: &Text) -> Option<Message> {
    let source = script.resolve(&|_| Some("value".to_owned())).ok()?;
    Some(shell::syntax::error(&source, true)?.at(script.at))
}
