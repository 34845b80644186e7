//! What one step did in a stage.

use std::collections::BTreeSet;

use abtest_suite::workflow::{StepId, StepStatus};

use super::output::Output;
use super::problem::Problem;
use crate::mock::Prompt;

/// All visits of one step, which routing may bring back any number of times.
#[derive(Default)]
pub(in crate::workflow) struct StepRecord {
    /// A mapped step runs once for each item. A skip is no run.
    pub runs: usize,
    /// The place of its first run among the runs of all steps, to order steps by.
    pub first_run: Option<usize>,
    /// The same for all the steps whose first runs started together. `None` if it started alone.
    pub first_level: Option<usize>,
    /// How its last visit ended.
    pub status: Option<StepStatus>,
    /// Why it, or an item of it, was last passed over. It reads well after "as".
    pub skip_reason: Option<String>,
    /// Whether its last run, or any item of its last pass, failed. A later skip leaves this alone.
    pub last_run_failed: bool,
    pub outputs: Vec<Output>,
    /// What an `ai` or `human-input` step asked, or the inputs that a `workflow` step passed.
    pub prompts: Vec<Prompt>,
    /// The routes that it took, each as its target and a name such as `on_fail.goto`.
    pub routes: BTreeSet<(StepId, String)>,
    /// What a frontend shows for its last run.
    pub comment_text: String,
    /// Its last failure, while a later run may still mend it. It ends up among the problems.
    pub unhandled: Option<Problem>,
}
