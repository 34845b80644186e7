//! What the assertions of a stage have found.

use std::collections::BTreeSet;

use abtest_suite::Lint;
use abtest_suite::calls::CallSelector;
use abtest_suite::workflow::Difference;
use rustc_hash::FxHashSet;

use crate::outcome::{Check, Message, Snapshot, Warning};

/// The verdicts on a stage, with what the screen of a failure needs to know about them.
#[derive(Default)]
pub(in crate::workflow) struct Findings<'a> {
    pub checks: Vec<Check>,
    pub warnings: Vec<Warning>,
    pub snapshots: Vec<Snapshot>,
    /// What the failed entries of `calls` and `no_calls` count.
    pub failed_calls: Vec<&'a CallSelector>,
    /// The steps on whose prompts a check has failed.
    pub failed_prompts: FxHashSet<&'a str>,
    /// Rules that a check has failed on, and that Visor's runner does not have.
    pub differences: BTreeSet<Difference>,
    /// Whether a check has failed that might hold if fewer steps had started.
    pub has_surplus: bool,
}

impl Findings<'_> {
    pub fn add(&mut self, check: Check) {
        self.checks.push(check);
    }

    pub fn warn(&mut self, lint: Lint, message: Message) {
        self.warnings.push(Warning { lint, message });
    }
}

pub(super) fn any_failed(checks: &[Check]) -> bool {
    checks.iter().any(|check| check.failure.is_some())
}
