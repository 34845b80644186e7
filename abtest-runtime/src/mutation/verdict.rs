//! What one suite says of one mutant.

use serde::{Deserialize, Serialize};

use crate::Outcome;
use crate::outcome::{Check, CheckKind, Obstacle};

/// How a mutant fared.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Verdict {
    Caught(Finding),
    /// A test failed, but for a reason that does not show the mutant to be wrong.
    Unjudged(Finding, Obstacle),
    /// Every case passed.
    Survived {
        /// The cases that reach it.
        cases: usize,
        sample: Option<Sample>,
    },
}

/// A test that a mutant made fail, and the first line of its failure.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Finding {
    pub test: String,
    pub reason: String,
}

/// What a `{{ … }}` printed in one test, and so what a check could look for.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Sample {
    pub test: String,
    pub text: String,
}

/// A test that fails with no mutant at all, so that its suite can judge none.
#[derive(Debug, Serialize, Deserialize)]
pub struct RedTest {
    /// `None` for the suite's teardown.
    pub test: Option<String>,
    pub outcome: Outcome,
}

impl Verdict {
    /// What the outcome of one test shows. `None` if it has not failed.
    pub(super) fn of_test(test: String, outcome: &Outcome) -> Option<Self> {
        let obstacle_of = |check: &Check| check.failure.as_ref()?.obstacle;
        let failed = || {
            outcome
                .checks
                .iter()
                .filter(|check| check.failure.is_some())
        };
        let was_cut_short =
            failed().any(|check| check.kind == CheckKind::Run && obstacle_of(check).is_some());
        // A harness that is dropped early may well complain that it was.
        let is_catch = |check: &&Check| {
            obstacle_of(check).is_none() && !(was_cut_short && check.kind == CheckKind::Run)
        };
        let check = failed().find(is_catch).or_else(|| failed().next())?;
        let finding = Finding {
            test,
            reason: check.failure.as_ref()?.text.clone(),
        };
        Some(match obstacle_of(check) {
            Some(obstacle) => Self::Unjudged(finding, obstacle),
            None => Self::Caught(finding),
        })
    }
}
