//! The order of hooks around a suite and its cases, for every format.

use std::borrow::Cow;
use std::panic::{self, AssertUnwindSafe};
use std::sync::{OnceLock, PoisonError, RwLock};

use abtest_suite::{Case, Lint};

use super::harness::HarnessRunner;
use super::requires;
use crate::driver::{CaseRun, Context, Driver};
use crate::host::panics::panic_text;
use crate::host::process;
use crate::host::secrets::Secrets;
use crate::outcome::{Message, Outcome};

/// Calls a driver's hooks and cases in order, and masks all that they give.
pub(super) struct Lifecycle {
    driver: Box<dyn Driver>,
    harness: HarnessRunner,
    /// How the suite's setup went, once the first case has started it.
    setup: OnceLock<Result<(), Message>>,
    /// Whether the teardown has run. Each running case holds a read lock, so that it waits for them.
    closed: RwLock<bool>,
}

impl Lifecycle {
    pub fn new(driver: Box<dyn Driver>) -> Self {
        Self {
            driver,
            harness: HarnessRunner::default(),
            setup: OnceLock::new(),
            closed: RwLock::new(false),
        }
    }

    pub fn driver(&self) -> &dyn Driver {
        &*self.driver
    }

    pub fn secrets(&self, context: &Context) -> Cow<'_, Secrets> {
        self.driver.secrets(context)
    }

    /// Gives exactly `tests` outcomes.
    pub fn run(&self, context: &Context, case: &Case, tests: usize) -> Vec<Outcome> {
        let closed = self.closed.read().unwrap_or_else(PoisonError::into_inner);
        let mut outcomes = Vec::new();
        if !*closed && !process::is_interrupted() {
            outcomes = catching_panics(case, tests, || self.run_with_hooks(context, case, tests));
        }
        // A test that the driver gave no verdict for must not pass.
        outcomes.resize_with(tests, || {
            Outcome::broken(Message::new("the test was never run").at(case.at))
        });
        let secrets = self.secrets(context);
        for outcome in &mut outcomes {
            context.mask(outcome, &secrets);
        }
        outcomes
    }

    fn run_with_hooks(&self, context: &Context, case: &Case, tests: usize) -> Vec<Outcome> {
        if let Some(outcome) = requires::unmet(&context.options, case) {
            return vec![outcome; tests];
        }
        let mut run = match self.driver.prepare(context, case) {
            Ok(run) => run,
            Err(outcome) => return vec![*outcome; tests],
        };
        let binaries = &context.options.binaries;
        let (mut outcomes, mut refusals) =
            match self.setup.get_or_init(|| self.driver.set_up(context)) {
                Ok(()) => binaries.watching(|| {
                    let mut outcomes = self.run_between_hooks(context, &mut *run, case, tests);
                    run.finish(&mut outcomes);
                    outcomes
                }),
                Err(failure) => {
                    let outcome = self.driver.after_failed_setup(failure.clone());
                    (vec![outcome; tests], Vec::new())
                }
            };
        refusals.extend(binaries.shared_refusals());
        for outcome in &mut outcomes {
            requires::fail_for(&refusals, Some(case), outcome);
        }
        let secrets = run.secrets();
        for outcome in &mut outcomes {
            outcome.point_at_row(case);
            context.mask(outcome, &secrets);
        }
        outcomes
    }

    fn run_between_hooks(
        &self,
        context: &Context,
        run: &mut dyn CaseRun,
        case: &Case,
        tests: usize,
    ) -> Vec<Outcome> {
        let mut outcomes = catching_panics(case, tests, || match run.set_up() {
            Ok(()) => self.harness.run(self.driver(), context, case, run, tests),
            Err(failure) => vec![self.driver.after_failed_setup(failure); tests],
        });
        let failures = run.tear_down();
        if let Some(last) = outcomes.last_mut() {
            for failure in failures {
                last.warn(Lint::FailedTeardown, failure);
            }
        }
        outcomes
    }

    /// Runs the suite's teardown, once, if its setup was started.
    pub fn close(&self, context: &Context) -> Outcome {
        let mut outcome = Outcome::default();
        let mut closed = self.closed.write().unwrap_or_else(PoisonError::into_inner);
        let was_closed = std::mem::replace(&mut *closed, true);
        if was_closed || self.setup.get().is_none() {
            return outcome;
        }
        let binaries = &context.options.binaries;
        let (teardown, refusals) = binaries.watching(|| self.driver.tear_down(context));
        if let Err(failure) = teardown {
            outcome.warn(Lint::FailedTeardown, failure);
        }
        requires::fail_for(&refusals, None, &mut outcome);
        context.mask(&mut outcome, &self.secrets(context));
        outcome
    }
}

/// A panic in abtest itself fails each of the case's tests, and no other.
fn catching_panics(case: &Case, tests: usize, run: impl FnOnce() -> Vec<Outcome>) -> Vec<Outcome> {
    panic::catch_unwind(AssertUnwindSafe(run)).unwrap_or_else(|payload| {
        let text = format!("the case panicked: {}", panic_text(&*payload));
        vec![Outcome::broken(Message::new(text).at(case.at)); tests]
    })
}
