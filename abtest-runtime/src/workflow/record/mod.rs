//! What happened in one stage. The engine writes it, and assertions see nothing else of the run.

mod issue;
mod output;
mod path;
mod problem;
mod step;

use std::collections::BTreeSet;
use std::sync::Arc;

use abtest_suite::Span;
use abtest_suite::workflow::Difference;
use indexmap::IndexMap;
pub(super) use issue::Issue;
pub(super) use output::Output;
pub(super) use path::StepPath;
pub(super) use problem::{Problem, ProblemKind};
use rustc_hash::{FxBuildHasher, FxHashMap};
pub(super) use step::StepRecord;

use crate::mock::{CallLog, Prompt};
use crate::outcome::{Message, Warning};

/// The history of one stage: a plain case, a stage of a flow or a turn of a conversation.
#[derive(Default)]
pub(super) struct Record {
    /// In the order of their first visits, skips included.
    steps: IndexMap<StepPath, StepRecord, FxBuildHasher>,
    /// The place in `steps` of the step that a suite means by each dotted name.
    places: FxHashMap<Arc<str>, usize>,
    /// Rises with each start of any step.
    starts: usize,
    pub calls: CallLog,
    /// Every issue that the workflow itself could see, fatal or not.
    pub issues: Vec<Issue>,
    /// What went wrong, for `expect.fail` to excuse or not.
    pub problems: Vec<Problem>,
    /// A limit was passed. Nothing can expect or excuse this.
    pub aborted: Option<Message>,
    /// Slips that need no judging against `expect`.
    pub warnings: Vec<Warning>,
    /// Each run, skip and route, if the runner asked for detail.
    pub log: Vec<String>,
    /// How often each mock answered, by the place of its key. An unused one is absent.
    pub mock_uses: FxHashMap<Span, usize>,
    /// What this run did, and Visor's runner would not have.
    pub differences: BTreeSet<Difference>,
    /// The workflow's own outputs. They are computed only for a stage that checks them.
    pub workflow_output: Output,
}

impl Record {
    /// Makes room for this many more steps.
    pub fn reserve(&mut self, steps: usize) {
        self.steps.reserve(steps);
        self.places.reserve(steps);
    }

    /// The step that a suite means by `name`. A step called `a.b` wins over the `b` that `a` calls.
    pub fn step(&self, name: &str) -> Option<&StepRecord> {
        let place = *self.places.get(name)?;
        Some(&self.steps[place])
    }

    pub fn step_at(&self, path: &StepPath) -> Option<&StepRecord> {
        self.steps.get(path)
    }

    pub fn step_mut(&mut self, path: &StepPath) -> &mut StepRecord {
        if let Some(place) = self.steps.get_index_of(path) {
            return &mut self.steps[place];
        }
        let (place, _) = self.steps.insert_full(path.clone(), StepRecord::default());
        let named = self.places.entry(path.dotted().clone()).or_insert(place);
        let rival = self.steps.get_index(*named).map(|(rival, _)| rival);
        if rival.is_some_and(|rival| rival.depth() > path.depth()) {
            *named = place;
        }
        &mut self.steps[place]
    }

    /// Notes that a step starts its work, and so comes before the steps that it calls.
    pub fn note_start(&mut self, path: &StepPath) -> &mut StepRecord {
        let position = self.starts;
        self.starts += 1;
        let step = self.step_mut(path);
        step.first_run.get_or_insert(position);
        step
    }

    /// Notes that these steps have started together, for those that have just had their first run.
    pub fn note_level(&mut self, paths: impl Iterator<Item = StepPath>, starts_before: usize) {
        for path in paths {
            if let Some(step) = self.steps.get_mut(&path)
                && step.first_run >= Some(starts_before)
            {
                step.first_level = Some(starts_before);
            }
        }
    }

    /// How often any step has started so far.
    pub fn starts(&self) -> usize {
        self.starts
    }

    /// Counts one more run of a step.
    pub fn count_run(&mut self, path: &StepPath) -> &mut StepRecord {
        let step = self.note_start(path);
        step.runs += 1;
        step
    }

    /// The steps that ran, in the order of their first visits.
    pub fn ran(&self) -> impl Iterator<Item = (&StepPath, &StepRecord)> {
        self.steps.iter().filter(|(_, step)| step.runs > 0)
    }

    pub fn runs(&self, name: &str) -> usize {
        self.step(name).map_or(0, |step| step.runs)
    }

    pub fn outputs(&self, name: &str) -> &[Output] {
        self.step(name).map_or(&[], |step| &step.outputs)
    }

    pub fn prompts(&self, name: &str) -> &[Prompt] {
        self.step(name).map_or(&[], |step| &step.prompts)
    }

    /// Exchanges the steps of two records, and nothing else.
    pub fn swap_steps(&mut self, other: &mut Self) {
        std::mem::swap(&mut self.steps, &mut other.steps);
        std::mem::swap(&mut self.places, &mut other.places);
    }

    /// Ends the record. Only now is it known which failures no later run has mended.
    pub fn close(&mut self) {
        for step in self.steps.values_mut() {
            self.problems.extend(step.unhandled.take());
        }
    }
}
