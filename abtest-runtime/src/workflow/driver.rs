//! What the session calls to run a workflow suite: its hooks, and each of its cases.

use std::borrow::Cow;
use std::sync::Mutex;

use abtest_suite::workflow::{Hook, Suite};
use abtest_suite::{Body, Case, Shared};

use super::context::CaseContext;
use super::flow::Flow;
use super::judge::Verdicts;
use super::masks::Masks;
use super::{hooks, slots};
use crate::Outcome;
use crate::driver::{CaseRun, Context, Driver, Prepared, wrong_format};
use crate::harness::{CaseHarness, Slots};
use crate::host::process::{Group, Role};
use crate::host::secrets::Secrets;
use crate::host::sync::lock;
use crate::outcome::{Check, CheckKind, Message};

/// What the cases of one workflow suite share while they run.
pub(crate) struct WorkflowDriver {
    /// What `before_all` left running.
    servers: Mutex<Vec<Group>>,
    secrets: Secrets,
    verdicts: Verdicts,
}

impl WorkflowDriver {
    pub fn new(suite: &Suite) -> Self {
        let secrets = Secrets::from_host(&suite.env_allowlist);
        Self {
            servers: Mutex::default(),
            secrets,
            verdicts: Verdicts::default(),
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
            suite.before_all.as_ref(),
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
            masks: Masks::default(),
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
            suite.after_all.as_ref(),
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
    verdicts: &'a Verdicts,
    /// What its hooks left running.
    servers: Vec<Group>,
    masks: Masks,
}

impl WorkflowCase<'_> {
    fn hook(&mut self, name: &str, hook: Option<&Hook>, role: Role) -> Result<(), Message> {
        hooks::run(self.context, name, hook, role, &mut self.servers)
    }
}

impl CaseRun for WorkflowCase<'_> {
    fn set_up(&mut self) -> Result<(), Message> {
        self.hook("before_each", self.suite.before_each.as_ref(), Role::Setup)?;
        self.hook("before", self.body.before.as_ref(), Role::Setup)
    }

    fn run(&mut self, tests: usize, harness: &CaseHarness) -> Vec<Outcome> {
        let Some(root) = self.suite.workflows.first() else {
            return Vec::new();
        };
        let has_stages = !self.case.stages.is_empty();
        let context = CaseContext::new(
            self.context,
            self.suite,
            root,
            has_stages,
            &self.masks,
            harness,
        );
        Flow::new(&context, self.case, self.verdicts).run(&self.body.stages, tests)
    }

    fn tear_down(&mut self) -> Vec<Message> {
        let of_case = self.hook("after", self.body.after.as_ref(), Role::Teardown);
        let of_suite = self.hook("after_each", self.suite.after_each.as_ref(), Role::Teardown);
        [of_case, of_suite]
            .into_iter()
            .filter_map(Result::err)
            .collect()
    }

    fn secrets(&self) -> Secrets {
        self.masks.secrets()
    }
}
