//! One suite being run: what `cargo abtest` and the native tests both drive.
//!
//! The session picks the format, and owns all that is the same in each: the schedule, the order of
//! hooks, panics, masking, warnings and snapshots.

mod harness;
mod lifecycle;
mod requires;
mod schedule;
pub mod snapshots;
mod warnings;

use std::time::Instant;

use abtest_suite::{Case, Header, Shared};
use lifecycle::Lifecycle;
use schedule::Gate;
use warnings::WarningPolicy;

use crate::driver::{Context, Driver, RunOptions};
use crate::host::inherited;
use crate::outcome::{Message, Outcome, Warning};

/// Runs a suite's cases, from any number of threads. Call [`Session::close`] at the end.
pub struct Session {
    context: Context,
    lifecycle: Lifecycle,
    gate: Gate,
}

impl Session {
    /// Runs nothing yet.
    pub fn new(header: Header, options: RunOptions) -> Self {
        if options.harness.is_some() {
            inherited::expect_changes();
        }
        let driver: Box<dyn Driver> = match &header.shared {
            Shared::Command(_) => Box::new(crate::command::CommandDriver::default()),
            Shared::Tree(_) => Box::new(crate::tree::TreeDriver::default()),
            #[cfg(feature = "workflow")]
            Shared::Workflow(suite) => Box::new(crate::workflow::WorkflowDriver::new(suite)),
        };
        Self {
            gate: Gate::new(header.schedule),
            lifecycle: Lifecycle::new(driver),
            context: Context::new(header, options),
        }
    }

    pub fn header(&self) -> &Header {
        &self.context.header
    }

    pub fn options(&self) -> &RunOptions {
        &self.context.options
    }

    /// Runs the first `tests` stages of a flow, or a plain case, and gives an outcome for each.
    ///
    /// It waits while the suite's schedule has no room. It runs a case that is marked `skip` too:
    /// leaving those out is the caller's choice.
    pub fn run(&self, case: &Case, tests: usize) -> Vec<Outcome> {
        let tests = tests.clamp(1, case.test_count());
        let _place = self.gate.enter();
        let started = Instant::now();
        let mut outcomes = self.lifecycle.run(&self.context, case, tests);
        if case.stages.is_empty() {
            outcomes[0].duration = started.elapsed();
        }
        let policy = WarningPolicy::new(&self.context, Some(case));
        let denied_at_load = if policy.denies() {
            self.load_warnings(case)
        } else {
            Vec::new()
        };
        for outcome in &mut outcomes {
            if outcome.not_run.is_none() {
                outcome.warnings.extend_from_slice(&denied_at_load);
            }
            policy.apply(outcome);
        }
        outcomes
    }

    /// Takes the turn of the case at `index`, and calls `run` for it.
    ///
    /// In an ordered suite, `replay` is first called for each earlier case that has had no turn,
    /// since those prepare the ground.
    pub fn in_turn<T>(
        &self,
        index: usize,
        replay: impl FnMut(usize),
        run: impl FnOnce() -> T,
    ) -> T {
        self.gate.in_turn(index, replay, run)
    }

    /// What loading found in `case` or in its file, and neither allows.
    ///
    /// Unless they are denied, these are in no outcome: a runner shows each once.
    pub fn load_warnings(&self, case: &Case) -> Vec<Warning> {
        let mut warnings = WarningPolicy::new(&self.context, Some(case)).found_at_load();
        if !warnings.is_empty() {
            let secrets = self.lifecycle.secrets(&self.context);
            for warning in &mut warnings {
                self.context.resolve(&mut warning.message);
                warning.message.edit_text(&|text| secrets.mask(text));
            }
        }
        warnings
    }

    /// Adds a warning that a runner has found to an outcome of `case`, unless it is allowed.
    pub fn add_warning(&self, case: &Case, outcome: &mut Outcome, mut warning: Warning) {
        self.context.resolve(&mut warning.message);
        outcome.warnings.push(warning);
        WarningPolicy::new(&self.context, Some(case)).apply(outcome);
    }

    /// Whether a warning fails its test in this run.
    pub fn denies_warnings(&self) -> bool {
        WarningPolicy::new(&self.context, None).denies()
    }

    /// Runs the suite's teardown, once, if its setup was started.
    ///
    /// The outcome holds its warning, and is a failure where warnings are denied.
    pub fn close(&self) -> Outcome {
        let mut outcome = self.lifecycle.close(&self.context);
        WarningPolicy::new(&self.context, None).apply(&mut outcome);
        outcome
    }

    /// The errors that loading is too quick to find, such as those in shell syntax.
    pub fn validate(&self, cases: &[Case]) -> Vec<Message> {
        let mut errors = self.lifecycle.driver().validate(&self.context, cases);
        for error in &mut errors {
            self.context.resolve(error);
        }
        errors
    }
}
