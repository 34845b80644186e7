//! What happened in one stage, which is all that its assertions see.

use std::collections::BTreeSet;
use std::sync::Arc;

use abtest_suite::workflow::StepId;
use abtest_suite::{Span, Value};
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::engine::Issue;
use crate::outcome::{Message, Warning};

#[derive(Default)]
pub(super) struct Record {
    /// By full name, in the order of their first visits.
    pub steps: IndexMap<Arc<str>, StepRecord, FxBuildHasher>,
    pub calls: Vec<ProviderCall>,
    pub issues: Vec<Issue>,
    /// Failures of the run as a whole that nothing handles.
    pub failures: Vec<Message>,
    /// A limit was passed. Nothing can expect or excuse this.
    pub aborted: Option<Message>,
    pub warnings: Vec<Warning>,
    pub log: Vec<String>,

    /// How often each mock was used, by its place.
    pub mock_calls: FxHashMap<Span, usize>,
    pub differences: BTreeSet<Difference>,
}

#[derive(Default)]
pub(super) struct StepRecord {
    pub runs: usize,
    pub outputs: Vec<Value>,
    pub prompts: Vec<Value>,
    /// Why it was last passed over.
    pub skipped: Option<String>,
    /// Whether its last run, or any item of its last pass, failed.
    pub failed: bool,
    /// That failure, if nothing handles it.
    pub unhandled: Option<Message>,
    /// The routes that it took, each with its target.
    pub routes: BTreeSet<(StepId, String)>,
    /// What a frontend shows for its last run.
    pub text: String,
}

pub(super) struct ProviderCall {
    pub provider: &'static str,
    pub op: String,
    pub args: Value,
}

/// Something that this run did, and Visor's runner would not have.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Difference {
    Selection,
    Event,
    Tags,
    FlowState,
    UnhandledFailure,
    UnexpectedCalls,
    Inputs,
    OnInit,
    Attempt,
    FinishScript,
    Extends,
}

impl Difference {
    /// What Visor's runner does.
    pub fn in_visor(self) -> &'static str {
        match self {
            Self::Selection => {
                "starts only the steps that `expect.calls` names, and their dependencies"
            }
            Self::Event => "takes the event from the fixture's name, not from `event`",
            Self::Tags => "runs tagged steps when no `tags` are set",
            Self::FlowState => "resets memory and history between stages",
            Self::UnhandledFailure => "lets an unhandled failure pass",
            Self::UnexpectedCalls => "ignores `fail_on_unexpected_calls`",
            Self::Inputs => "neither fills in nor validates `workflow_input`",
            Self::OnInit => "runs `on_init` on mapped steps only",
            Self::Attempt => "leaves `attempt` undefined",
            Self::FinishScript => "skips `on_finish.run_js` after a mapped step",
            Self::Extends => "drops some keys of a config that `extends` another or has an `id`",
        }
    }
}

impl Record {
    pub fn step(&mut self, name: &Arc<str>) -> &mut StepRecord {
        self.steps.entry(Arc::clone(name)).or_default()
    }

    pub fn runs(&self, name: &str) -> usize {
        self.steps.get(name).map_or(0, |step| step.runs)
    }

    pub fn outputs(&self, name: &str) -> &[Value] {
        self.steps.get(name).map_or(&[], |step| &step.outputs)
    }

    pub fn prompts(&self, name: &str) -> &[Value] {
        self.steps.get(name).map_or(&[], |step| &step.prompts)
    }

    /// The steps that ran.
    pub fn ran(&self) -> impl Iterator<Item = (&Arc<str>, &StepRecord)> {
        self.steps.iter().filter(|(_, step)| step.runs > 0)
    }
}
