//! How a mutant has fared with all the suites so far, and the counts of a run.

use abtest_runtime::mutation::{Finding, Sample, Verdict};
use abtest_runtime::outcome::Obstacle;
use serde::Serialize;

/// The most that any suite has made of a mutant.
pub enum Status {
    Caught(Failure),
    Unjudged(Failure, Obstacle),
    Missed {
        /// The cases that reach it.
        cases: usize,
        sample: Option<Sample>,
    },
    Unreached,
    /// With the reason of its `keep` comment.
    Skipped(String),
}

/// The first test that a mutant made fail.
pub struct Failure {
    /// The path of its suite, as it works from here.
    pub suite: String,
    pub finding: Finding,
}

/// How many mutants have each status.
#[derive(Clone, Copy, Default, Serialize)]
pub struct Tally {
    pub caught: usize,
    pub missed: usize,
    pub unreached: usize,
    pub unjudged: usize,
    pub skipped: usize,
}

impl Status {
    pub fn name(&self) -> &'static str {
        match self {
            Self::Caught(_) => "caught",
            Self::Unjudged(..) => "unjudged",
            Self::Missed { .. } => "missed",
            Self::Unreached => "unreached",
            Self::Skipped(_) => "skipped",
        }
    }

    /// Whether no other suite could change it.
    pub fn is_final(&self) -> bool {
        matches!(self, Self::Caught(_) | Self::Skipped(_))
    }

    /// Whether it shows a gap in the tests.
    pub fn is_gap(&self) -> bool {
        matches!(self, Self::Missed { .. } | Self::Unreached)
    }

    /// Takes in what one more suite has found.
    pub fn add(&mut self, suite: &str, verdict: Verdict) {
        let failure = |finding| Failure {
            suite: suite.to_owned(),
            finding,
        };
        match (&mut *self, verdict) {
            (Self::Caught(_) | Self::Skipped(_), _) => {}
            (_, Verdict::Caught(finding)) => *self = Self::Caught(failure(finding)),
            (Self::Unjudged(..), _) | (_, Verdict::Survived { cases: 0, .. }) => {}
            (_, Verdict::Unjudged(finding, obstacle)) => {
                *self = Self::Unjudged(failure(finding), obstacle)
            }
            (Self::Missed { cases, .. }, Verdict::Survived { cases: more, .. }) => *cases += more,
            (Self::Unreached, Verdict::Survived { cases, sample }) => {
                *self = Self::Missed { cases, sample }
            }
        }
    }
}

impl Tally {
    pub(super) fn of<'a>(statuses: impl Iterator<Item = &'a Status>) -> Self {
        let mut tally = Self::default();
        for status in statuses {
            match status {
                Status::Caught(_) => tally.caught += 1,
                Status::Unjudged(..) => tally.unjudged += 1,
                Status::Missed { .. } => tally.missed += 1,
                Status::Unreached => tally.unreached += 1,
                Status::Skipped(_) => tally.skipped += 1,
            }
        }
        tally
    }

    /// The percentage caught, of the mutants that were not skipped.
    pub fn score(self) -> f64 {
        match self.caught + self.missed + self.unreached + self.unjudged {
            0 => 100.0,
            tried => (100 * self.caught) as f64 / tried as f64,
        }
    }

    pub fn passes(self, min_score: Option<f64>) -> bool {
        match min_score {
            Some(least) => self.score() >= least,
            None => self.missed + self.unreached == 0,
        }
    }
}
