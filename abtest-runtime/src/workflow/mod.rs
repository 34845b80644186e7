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
mod judge;
mod lang;
mod permission;
mod record;
mod scene;
mod slots;
mod state;
mod steps;
mod trace;
mod variables;
mod view;
mod world;

use std::borrow::Cow;
use std::sync::Mutex;

use abtest_suite::workflow::{Hook, Suite};
use abtest_suite::{Body, Case, Shared};

use crate::Outcome;
use crate::driver::{CaseRun, Context, Driver, Prepared, wrong_format};
use crate::harness::{CaseHarness, Slots};
use crate::host::process::{Group, Role};
use crate::host::secrets::Secrets;
use crate::host::sync::lock;
use crate::outcome::CheckKind;
use crate::outcome::{Check, Message};

pub(crate) struct WorkflowDriver {
    /// What `before_all` left running.
    servers: Mutex<Vec<Group>>,
    secrets: Secrets,
    verdicts: judge::Verdicts,
}

impl WorkflowDriver {
    pub fn new(suite: &Suite) -> Self {
        let secrets = Secrets::from_host(&suite.env_allowlist);
        Self {
            servers: Mutex::default(),
            secrets,
            verdicts: judge::Verdicts::default(),
        }
    }
}

impl Driver for WorkflowDriver {
    fn set_up(&self, context: &Context) -> Result<(), Message> {
        let Shared::Workflow(suite) = &context.header.shared else {
            return Ok(());
        };
        hooks::run(
            context,
            "before_all",
            &suite.before_all,
            Role::Setup,
            &mut lock(&self.servers),
        )
    }

    fn prepare<'a>(&'a self, context: &'a Context, case: &'a Case) -> Prepared<'a> {
        let (Shared::Workflow(suite), Body::Workflow(body)) = (&context.header.shared, &case.body)
        else {
            return Err(wrong_format());
        };
        Ok(Box::new(WorkflowCase {
            context,
            suite,
            case,
            body,
            verdicts: &self.verdicts,
            servers: Vec::new(),
        }))
    }

    fn tear_down(&self, context: &Context) -> Result<(), Message> {
        let Shared::Workflow(suite) = &context.header.shared else {
            return Ok(());
        };
        let mut servers = std::mem::take(&mut *lock(&self.servers));
        hooks::run(
            context,
            "after_all",
            &suite.after_all,
            Role::Teardown,
            &mut servers,
        )
    }

    fn handler_slots(&self, context: &Context) -> Slots {
        match &context.header.shared {
            Shared::Workflow(suite) => slots::of(suite),
            _ => Slots::default(),
        }
    }

    fn after_failed_setup(&self, failure: Message) -> Outcome {
        Outcome::failed(Check::error(CheckKind::Hooks, failure))
    }

    fn secrets(&self, _context: &Context) -> Cow<'_, Secrets> {
        Cow::Borrowed(&self.secrets)
    }
}

/// One case on its way.
struct WorkflowCase<'a> {
    context: &'a Context,
    suite: &'a Suite,
    case: &'a Case,
    body: &'a abtest_suite::workflow::Case,
    verdicts: &'a judge::Verdicts,
    /// What its hooks left running.
    servers: Vec<Group>,
}

impl WorkflowCase<'_> {
    fn hook(&mut self, name: &str, hook: &Option<Hook>, role: Role) -> Result<(), Message> {
        hooks::run(self.context, name, hook, role, &mut self.servers)
    }
}

impl CaseRun for WorkflowCase<'_> {
    fn set_up(&mut self) -> Result<(), Message> {
        self.hook("before_each", &self.suite.before_each, Role::Setup)?;
        self.hook("before", &self.body.before, Role::Setup)
    }

    fn run(&mut self, tests: usize, harness: &CaseHarness) -> Vec<Outcome> {
        let stages = &self.body.stages[..tests.min(self.body.stages.len())];
        flow::run(
            self.context,
            self.suite,
            self.verdicts,
            self.case,
            stages,
            harness,
        )
    }

    fn tear_down(&mut self) -> Vec<Message> {
        let own = self.hook("after", &self.body.after, Role::Teardown);
        let shared = self.hook("after_each", &self.suite.after_each, Role::Teardown);
        [own, shared].into_iter().filter_map(Result::err).collect()
    }
}
