//! Runs the workflow format: an event goes in, and what the engine recorded is judged.

mod assert;
mod engine;
mod error;
mod fixture;
mod flow;
mod frontends;
mod graph;
mod hooks;
mod js;
mod json_schema;
mod judge;
mod liquid;
mod permission;
mod record;
mod scene;
mod state;
mod steps;
mod trace;
mod variables;
mod view;
mod world;

use std::sync::{Mutex, OnceLock, PoisonError};

use abtest_suite::workflow::{Service, StepKind, Suite};
use abtest_suite::{Body, Case, Shared, suggest};

use crate::Outcome;
use crate::outcome::{Check, Message};
use crate::process::{Group, Role};
use crate::secrets::Secrets;
use crate::session::{Context, Driver};

pub(crate) struct WorkflowDriver {
    /// How `before_all` went, once the first case has started it.
    setup: OnceLock<Result<(), Message>>,
    /// What `before_all` left running.
    servers: Mutex<Vec<Group>>,
    secrets: Secrets,
    verdicts: judge::Verdicts,
}

impl WorkflowDriver {
    pub fn new(suite: &Suite) -> Self {
        let secrets = Secrets::from_host(&suite.env_allowlist);
        Self {
            setup: OnceLock::new(),
            servers: Mutex::default(),
            secrets,
            verdicts: judge::Verdicts::default(),
        }
    }

    fn set_up(&self, context: &Context, suite: &Suite) -> Result<(), Message> {
        check_harness(context, suite)?;
        let mut servers = self.servers.lock().unwrap_or_else(PoisonError::into_inner);
        hooks::run(
            context,
            "before_all",
            &suite.before_all,
            Role::Setup,
            &mut servers,
        )
    }
}

impl Driver for WorkflowDriver {
    fn run(&self, context: &Context, case: &Case, tests: usize) -> Vec<Outcome> {
        let (Shared::Workflow(suite), Body::Workflow(body)) = (&context.header.shared, &case.body)
        else {
            return Vec::new();
        };
        if let Some(missing) = body.unmet_requirement() {
            return vec![Outcome::skipped(format!("requires {missing}")); tests];
        }
        let failed = |error: Message| vec![Outcome::failed(Check::error("hooks", error)); tests];
        let mut outcomes = match self.setup.get_or_init(|| self.set_up(context, suite)) {
            Err(error) => failed(error.clone()),
            Ok(()) => {
                let mut servers = Vec::new();
                let mut hook =
                    |name, hook, role| hooks::run(context, name, hook, role, &mut servers);
                let ready = hook("before_each", &suite.before_each, Role::Setup)
                    .and_then(|()| hook("before", &body.before, Role::Setup));
                let stages = &body.stages[..tests.min(body.stages.len())];
                let mut outcomes = ready.map_or_else(failed, |()| {
                    flow::run(context, suite, &self.verdicts, case, stages)
                });
                let after = [
                    hook("after", &body.after, Role::Teardown),
                    hook("after_each", &suite.after_each, Role::Teardown),
                ];
                if let Some(last) = outcomes.last_mut() {
                    last.notes.extend(after.into_iter().filter_map(Result::err));
                }
                outcomes
            }
        };
        outcomes
            .iter_mut()
            .for_each(|outcome| context.mask(outcome, &self.secrets));
        outcomes
    }

    fn close(&self, context: &Context) -> Vec<Message> {
        let (Shared::Workflow(suite), Some(_)) = (&context.header.shared, self.setup.get()) else {
            return Vec::new();
        };
        let mut servers =
            std::mem::take(&mut *self.servers.lock().unwrap_or_else(PoisonError::into_inner));
        let mut failure = hooks::run(
            context,
            "after_all",
            &suite.after_all,
            Role::Teardown,
            &mut servers,
        )
        .err();
        failure
            .iter_mut()
            .for_each(|message| message.edit_text(&|text| self.secrets.mask(text)));
        failure.into_iter().collect()
    }
}

/// A handler with a misspelt name would leave its step to a stand-in, and the user's code untested.
/// One harness may serve several suites, so only a near miss is refused.
fn check_harness(context: &Context, suite: &Suite) -> Result<(), Message> {
    let harness = &context.options.harness;
    let steps = || suite.workflows.iter().flat_map(|workflow| &workflow.steps);
    for name in harness
        .steps
        .keys()
        .filter(|name| !steps().any(|step| step.goes_by(name)))
    {
        let unbound = steps()
            .map(|step| &*step.name)
            .filter(|step| !harness.steps.contains_key(*step));
        if let Some(near) = suggest::closest(name, unbound) {
            let text = format!("the harness has a handler for `{name}`, which is not a step");
            return Err(Message::new(text).help(format!("did you mean `{near}`?")));
        }
    }
    let is_custom =
        |kind: &StepKind| matches!(kind, StepKind::External(e) if e.service == Service::Custom);
    for step in steps()
        .filter(|step| is_custom(&step.kind) && !harness.step_types.contains_key(&step.type_name))
    {
        if !harness.steps.keys().any(|name| step.goes_by(name)) {
            let help = format!("add `.step_type({:?}, …)` to the harness", step.type_name);
            return Err(
                Message::new(format!("unknown step type `{}`", step.type_name))
                    .at(step.at)
                    .help(help),
            );
        }
    }
    Ok(())
}
