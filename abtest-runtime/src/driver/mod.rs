//! What a format is given, and what it must give back.
//!
//! A format says what each hook and each case does. The session says when.

mod context;
mod options;
pub(crate) mod recording;
mod time_limit;

use std::borrow::Cow;

use abtest_suite::Case;
pub(crate) use context::Context;
pub use options::{RunOptions, Trial};

use crate::harness::{CaseHarness, Slots};
use crate::host::secrets::{self, Secrets};
use crate::outcome::{Message, Outcome};

/// Runs one suite in its format. Cases may come from several threads at once.
pub(crate) trait Driver: Send + Sync {
    /// The hook before all cases. It is called once, when the first case needs it.
    fn set_up(&self, _context: &Context) -> Result<(), Message> {
        Ok(())
    }

    /// Readies one case, and runs nothing yet. An error is the outcome of each of its tests.
    fn prepare<'a>(&'a self, context: &'a Context, case: &'a Case) -> Prepared<'a>;

    /// The hook after all cases. It is called once if `set_up` was, however that went.
    fn tear_down(&self, _context: &Context) -> Result<(), Message> {
        Ok(())
    }

    /// The outcome of a test whose setup failed.
    fn after_failed_setup(&self, failure: Message) -> Outcome {
        Outcome::blocked(failure)
    }

    /// What must be masked in all that the suite shows.
    fn secrets(&self, _context: &Context) -> Cow<'_, Secrets> {
        Cow::Borrowed(secrets::of_host())
    }

    /// The places in the suite that a harness can bind. Only a suite that has one is asked.
    fn handler_slots(&self, _context: &Context) -> Slots {
        Slots::default()
    }

    /// The errors that loading is too quick to find, such as those in shell syntax.
    fn validate(&self, _context: &Context, _cases: &[Case]) -> Vec<Message> {
        Vec::new()
    }
}

/// A case that is ready to run, or the reason why it cannot.
pub(crate) type Prepared<'a> = Result<Box<dyn CaseRun + 'a>, Box<Outcome>>;

/// One case on its way. The session calls these in the order in which they stand here.
pub(crate) trait CaseRun {
    /// The hooks before the case. If they fail, `run` is left out.
    fn set_up(&mut self) -> Result<(), Message> {
        Ok(())
    }

    /// Runs the case, or the first `tests` stages of a flow, and gives an outcome for each.
    fn run(&mut self, tests: usize, harness: &CaseHarness) -> Vec<Outcome>;

    /// The hooks after the case, which run even after a panic. Gives the failure of each that failed.
    fn tear_down(&mut self) -> Vec<Message> {
        Vec::new()
    }

    /// Adds to the outcomes what is known only once the hooks are over.
    fn finish(&mut self, _outcomes: &mut [Outcome]) {}

    /// What must be masked in this case, beside the suite's secrets.
    fn secrets(&self) -> Secrets {
        Secrets::default()
    }
}

/// The outcome of a case whose body is not in its suite's format, which a load never gives.
pub(crate) fn wrong_format() -> Box<Outcome> {
    Box::new(Outcome::broken(Message::new(
        "the case is not in its suite's format",
    )))
}
