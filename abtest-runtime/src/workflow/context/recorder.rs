//! Writes a stage's record while its workflow runs.

use std::cell::{Ref, RefCell, RefMut};
use std::fmt::Arguments;

use abtest_suite::workflow::Difference;
use abtest_suite::{Lint, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::driver::{RunOptions, Trial};
use crate::mock::Call;
use crate::outcome::{Footprint, Message, Touch, Warning};
use crate::workflow::record::{Issue, Problem, ProblemKind, Record};

const MOST_LOG_LINES: usize = 10_000;

/// The record in the making. A loop meets the same fault again and again, so each is kept once.
#[derive(Default)]
pub(in crate::workflow) struct Recorder {
    record: RefCell<Record>,
    keeps_log: bool,
    footprint: Option<RefCell<Footprint>>,
    warned: RefCell<FxHashSet<(Lint, Span)>>,
    /// The place of each problem in the record.
    reported: RefCell<FxHashMap<ProblemKey, usize>>,
}

/// What makes two problems the same one.
#[derive(PartialEq, Eq, Hash)]
struct ProblemKey {
    kind: ProblemKind,
    at: Option<Span>,
    text: String,
}

impl Recorder {
    pub fn new(options: &RunOptions) -> Self {
        Self {
            keeps_log: options.detail,
            footprint: matches!(options.trial, Some(Trial::Plain)).then(RefCell::default),
            ..Self::default()
        }
    }

    pub fn read(&self) -> Ref<'_, Record> {
        self.record.borrow()
    }

    pub fn edit(&self) -> RefMut<'_, Record> {
        self.record.borrow_mut()
    }

    pub fn finish(&self) -> Record {
        let mut record = self.record.take();
        record.close();
        record
    }

    /// Does `work`, and forgets the runs, outputs and prompts of the steps that it ran.
    pub fn without_counting<T>(&self, work: impl FnOnce() -> T) -> T {
        let mut aside = Record::default();
        self.edit().swap_steps(&mut aside);
        let result = work();
        self.edit().swap_steps(&mut aside);
        result
    }

    /// The footprint so far, if the run keeps one.
    pub fn footprint(&self) -> Option<RefMut<'_, Footprint>> {
        self.footprint.as_ref().map(RefCell::borrow_mut)
    }

    pub fn take_footprint(&self) -> Option<Box<Footprint>> {
        Some(Box::new(self.footprint.as_ref()?.take()))
    }

    pub fn touch(&self, touch: Touch) {
        if let Some(mut footprint) = self.footprint() {
            footprint.touches.insert(touch);
        }
    }

    pub fn call(&self, call: Call) {
        self.edit().calls.record(call);
    }

    pub fn issue(&self, issue: Issue) {
        let mut record = self.edit();
        if let Some(cause) = issue.cause {
            record.problems[cause].shows_as(&issue);
        }
        record.issues.push(issue);
    }

    /// Gives the problem's place in the record.
    pub fn problem(&self, problem: Problem) -> usize {
        // Every step reaches a workflow's broken `fail_if`, so who reached it does not count.
        let text = match problem.descriptions.first() {
            Some(error) if problem.kind == ProblemKind::BrokenCode => error,
            _ => &problem.message.text,
        };
        let key = ProblemKey {
            kind: problem.kind,
            at: problem.message.at,
            text: text.clone(),
        };
        *self.reported.borrow_mut().entry(key).or_insert_with(|| {
            let problems = &mut self.edit().problems;
            problems.push(problem);
            problems.len() - 1
        })
    }

    pub fn warn(&self, lint: Lint, at: Span, message: Message) {
        if self.warned.borrow_mut().insert((lint, at)) {
            let message = message.at(at);
            self.edit().warnings.push(Warning { lint, message });
        }
    }

    pub fn log(&self, line: Arguments<'_>) {
        if self.keeps_log && self.read().log.len() < MOST_LOG_LINES {
            self.edit().log.push(line.to_string());
        }
    }

    /// Notes that Visor's runner would not have done what the run just did.
    pub fn differs(&self, difference: Difference) {
        self.edit().differences.insert(difference);
    }

    /// Fails the stage, and runs nothing more of it.
    pub fn abort(&self, why: Message) {
        self.edit().aborted.get_or_insert(why);
    }
}
