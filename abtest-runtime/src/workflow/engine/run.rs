//! The state of one run of one workflow.

use abtest_suite::Value;
use abtest_suite::workflow::{Step, StepId, Workflow};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::request::{Request, RoutedItem};
use crate::workflow::context::{StageContext, StepError};
use crate::workflow::scope::{Journal, RunState};

/// One workflow on its way through one event. A `workflow` step starts another.
pub(in crate::workflow) struct Run<'a> {
    /// What the steps can read.
    pub(super) state: RunState<'a>,
    /// What only the engine knows of each step.
    pub(super) progress: Vec<Progress>,
    /// The routes that wait for the next wave.
    pub(super) requests: Vec<Request>,
    /// The number of the wave at hand, from 1.
    pub(super) wave: usize,
    pub(super) max_loops: u64,
    pub(super) loops_taken: u64,
    pub(super) is_halted: bool,
    /// Whether `on_finish` has earned the steps that `if` skipped one more wave.
    pub(super) has_second_chance: bool,
    /// Whether a step that calls this workflow handles failures.
    pub(super) is_handled_by_caller: bool,
    /// The first error that a step threw, which fails the caller.
    pub(super) first_throw: Option<StepError>,
}

/// How a step has fared in this run, which decides whether its dependents run.
#[derive(Clone, Default)]
pub(super) struct Progress {
    pub has_run: bool,
    pub has_succeeded: bool,
    pub last_run_failed: bool,
    pub last_failed_wave: Option<usize>,
    /// Set if its last visit was a skip.
    pub skip: Option<Skip>,
    /// The retries that it has had, for each item or else for itself.
    pub retries: FxHashMap<Option<RoutedItem>, u64>,
    /// The most items that one visit has had, as `max_runs` is for each.
    pub most_items: usize,
    /// Steps that its `on_fail.run` named, which its failure therefore does not block.
    pub handlers: Vec<StepId>,
    /// The items that routes have asked it to run for, in this wave.
    pub routed_items: IndexSet<RoutedItem, FxBuildHasher>,
}

/// What kept a step from running.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Skip {
    If,
    Assume,
    Dependency,
    NoItems,
}

impl<'a> Run<'a> {
    /// `journal` holds what earlier stages have committed.
    pub fn new(
        stage: &'a StageContext<'a>,
        workflow: &'a Workflow,
        journal: Journal,
        inputs: Value,
    ) -> Self {
        let state = RunState {
            stage,
            workflow,
            caller: None,
            inputs,
            journal,
            args: FxHashMap::default(),
            run_counts: vec![0; workflow.steps.len()],
        };
        Self {
            state,
            progress: vec![Progress::default(); workflow.steps.len()],
            requests: Vec::new(),
            wave: 0,
            max_loops: workflow.max_loops,
            loops_taken: 0,
            is_halted: false,
            has_second_chance: false,
            is_handled_by_caller: false,
            first_throw: None,
        }
    }

    pub fn set_max_loops(&mut self, max_loops: u64) {
        self.max_loops = max_loops;
    }

    pub fn into_journal(self) -> Journal {
        self.state.journal
    }

    pub(super) fn stage(&self) -> &'a StageContext<'a> {
        self.state.stage
    }

    pub(super) fn step(&self, id: StepId) -> &'a Step {
        &self.state.workflow.steps[id]
    }

    pub(super) fn handles_failure_of(&self, step: &Step) -> bool {
        self.is_handled_by_caller || step.continue_on_failure || step.on_fail.is_some()
    }
}
