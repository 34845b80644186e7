//! Takes the stages of one case in order: each is run, and then judged.

use std::time::Instant;

use abtest_suite::workflow::{Difference, Stage};
use abtest_suite::{Case, Value};

use super::context::{CaseContext, StageContext};
use super::conversation::Conversation;
use super::engine::Run;
use super::finished::FinishedStage;
use super::judge::{self, Verdicts};
use super::record::Record;
use super::scope::Journal;
use super::{assert, frontends, start, trace};
use crate::Outcome;

/// A case's stages on their way, with what one hands on to the next. A plain case has just one.
pub(super) struct Flow<'a> {
    context: &'a CaseContext<'a>,
    case: &'a Case,
    verdicts: &'a Verdicts,
    /// What the stages so far have committed, if the next may see it.
    journal: Option<Journal>,
    /// A key stays until a later stage sets it again.
    execution_context: Value,
    conversation: Conversation,
    records: Vec<Record>,
}

impl<'a> Flow<'a> {
    pub fn new(context: &'a CaseContext<'a>, case: &'a Case, verdicts: &'a Verdicts) -> Self {
        Self {
            context,
            case,
            verdicts,
            journal: None,
            execution_context: Value::Undefined,
            conversation: Conversation::default(),
            records: Vec::new(),
        }
    }

    /// Runs the first `tests` of the case's `stages`.
    pub fn run(mut self, stages: &'a [Stage], tests: usize) -> Vec<Outcome> {
        let mut outcomes = Vec::new();
        let mut has_failed = false;
        for (index, stage) in stages.iter().enumerate().take(tests) {
            if has_failed && self.context.runner.options.bail {
                outcomes.push(Outcome::skipped("an earlier stage failed"));
                continue;
            }
            let started = Instant::now();
            self.context.harness.start_test(index);
            let mut outcome = self.run_stage(stages, index);
            outcome.duration = started.elapsed();
            has_failed |= outcome.status().is_failure();
            outcomes.push(outcome);
            if let Some(turn) = &stage.turn {
                self.conversation.end_turn(turn);
            }
        }
        outcomes
    }

    fn run_stage(&mut self, stages: &'a [Stage], index: usize) -> Outcome {
        let stage = &stages[index];
        let case = self.context;
        let context = StageContext::begin(case, stage, self.execution_context_of(stage));
        self.run_workflow(&context, stage);
        let record = context.recorder.finish();
        let finished = FinishedStage {
            context: case.runner,
            suite: case.suite,
            root: case.root,
            stage,
            stages,
            record: &record,
            earlier: &self.records,
            env: &context.env,
            masks: case.masks,
            harness: case.harness,
            deadline: context.deadline,
        };
        let mut outcome = self.judge(&finished, index);
        outcome.footprint = context.recorder.take_footprint();
        self.records.push(record);
        outcome
    }

    fn execution_context_of(&mut self, stage: &Stage) -> Value {
        for (key, value) in stage.execution_context.entries() {
            self.execution_context.set(key, value);
        }
        let mut execution_context = self.execution_context.clone();
        if let Some(turn) = &stage.turn {
            execution_context.set("conversation", self.conversation.begin_turn(turn));
        }
        execution_context
    }

    fn run_workflow(&mut self, context: &StageContext<'_>, stage: &Stage) {
        let root = self.context.root;
        start::note_differences(context, stage);
        let journal = self.journal_for(context);
        let inputs = start::inputs(context, stage);
        let is_refused = inputs.is_none();
        let mut run = Run::new(context, root, journal, inputs.unwrap_or_default());
        run.set_max_loops(stage.max_loops.unwrap_or(root.max_loops));
        if !is_refused {
            run.execute(start::starters(context, stage));
        }
        frontends::publish(context, stage.turn.as_ref());
        // Outputs are written for a whole run, and may well raise errors after a part of one.
        if !stage.expect.workflow_outputs.is_empty() || !stage.expect.questions.is_empty() {
            let outputs = run.outputs_for_test();
            context.recorder.edit().workflow_output = outputs;
        }
        self.journal = Some(run.into_journal());
    }

    /// Also empties the memory, where the stage may not see the one before.
    fn journal_for(&mut self, context: &StageContext<'_>) -> Journal {
        let mut memory = self.context.state.memory.borrow_mut();
        match self.journal.take() {
            Some(mut journal) if !self.context.rules.resets_between_stages => {
                if !memory.is_empty() {
                    context.recorder.differs(Difference::FlowState);
                }
                journal.begin_stage();
                journal
            }
            _ => {
                memory.clear(None);
                Journal::new(self.context.root)
            }
        }
    }

    fn judge(&self, finished: &FinishedStage<'_>, index: usize) -> Outcome {
        let mut findings = assert::all(finished);
        if finished.record.aborted.is_none() {
            let test = self.case.test_name(index);
            judge::ask_all(finished, self.verdicts, &test, &mut findings);
        }
        assert::add_profile_hint(finished, &mut findings);
        Outcome {
            trace: trace::build(finished, &findings),
            checks: findings.checks,
            warnings: findings.warnings,
            snapshots: findings.snapshots,
            ..Outcome::default()
        }
    }
}
