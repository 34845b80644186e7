//! Gives each case a harness of its own, and fails the case if that breaks down.

use std::sync::OnceLock;

use abtest_suite::{Case, Lint};

use crate::driver::{CaseRun, Context, Driver};
use crate::harness::{Breakdown, CaseHarness, Slots};
use crate::host::deadline::Deadline;
use crate::outcome::{Check, CheckKind, Message, Outcome, Status};

/// Runs the cases of one suite with its harness, if it has one.
#[derive(Default)]
pub(super) struct HarnessRunner {
    /// Asked of the driver once, when the first harness has been built.
    slots: OnceLock<Slots>,
}

impl HarnessRunner {
    /// The harness is built after the case's setup and dropped before its teardown, so that it may
    /// use what the hooks provide.
    pub fn run(
        &self,
        driver: &dyn Driver,
        context: &Context,
        case: &Case,
        run: &mut dyn CaseRun,
        tests: usize,
    ) -> Vec<Outcome> {
        let Some(builder) = &context.options.harness else {
            return run.run(tests, &CaseHarness::default());
        };
        let deadline = || Deadline::after(context.time_limit(None));
        let harness = CaseHarness::build(builder, case, deadline());
        let slots = self.slots.get_or_init(|| driver.handler_slots(context));
        let mut outcomes = match harness.breakdown() {
            Some(breakdown) => vec![Outcome::broken(breakdown.message.clone()); tests],
            None => run_built(&harness, slots, run, tests),
        };
        // What a harness checks as it is dropped can hold only if the whole case has run.
        let ran_to_its_end = harness.breakdown().is_none() && tests == case.test_count();
        if let Err(failure) = harness.finish(deadline())
            && ran_to_its_end
            && let Some(last) = outcomes.last_mut()
        {
            last.checks
                .push(Check::error(CheckKind::Run, failure.at(case.at)));
        }
        outcomes
    }
}

fn run_built(
    harness: &CaseHarness,
    slots: &Slots,
    run: &mut dyn CaseRun,
    tests: usize,
) -> Vec<Outcome> {
    if let Err(refusal) = slots.check(harness.handlers()) {
        return vec![Outcome::broken(refusal); tests];
    }
    let mut outcomes = run.run(tests, harness);
    if let Some(breakdown) = harness.breakdown() {
        fail_from(breakdown, &mut outcomes);
    }
    if let Some(warning) = slots.unused(harness.handlers()) {
        for outcome in outcomes.iter_mut().filter(|test| test.not_run.is_none()) {
            outcome.warn(Lint::UnusedHarness, warning.clone());
        }
    }
    outcomes
}

/// A Rust test ends at its panic, so nothing counts that was found after the breakdown.
fn fail_from(breakdown: &Breakdown, outcomes: &mut [Outcome]) {
    let mut affected = outcomes.iter_mut().skip(breakdown.test);
    if let Some(outcome) = affected.next() {
        outcome.checks = vec![Check::error(CheckKind::Run, breakdown.message.clone())];
        outcome.warnings.clear();
        outcome.snapshots.clear();
    }
    for later in affected.filter(|later| later.status() != Status::Skipped) {
        *later = Outcome::blocked(Message {
            text: format!("in an earlier stage, {}", breakdown.message.text),
            ..breakdown.message.clone()
        });
    }
}
