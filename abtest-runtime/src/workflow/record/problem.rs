//! What went wrong in a run. The engine only reports it: `expect.fail` and the profile judge it.

use super::issue::Issue;
use super::path::StepPath;
use crate::outcome::Message;

/// Something that a test should not pass over in silence, unless it expects it.
pub(in crate::workflow) struct Problem {
    pub kind: ProblemKind,
    /// `None` for one of the workflow as a whole.
    pub step: Option<StepPath>,
    /// Worded to be shown as it is, as a failure or as a warning.
    pub message: Message,
    /// The rules and error texts in which an `expect.fail` may find it.
    pub descriptions: Vec<String>,
}

/// The kinds of problem, which weigh differently.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::workflow) enum ProblemKind {
    /// Code that can never work: a snippet that does not parse or names no variable, a template
    /// that does not parse, a route or an op that does not exist. Handling it changes nothing. The
    /// failure that it causes is not listed again as an unhandled one.
    BrokenCode,
    /// Data met a schema or an overlay that cannot be read, and so was not checked.
    Uncheckable,
    /// A step's last run failed and nothing handles that, the workflow's own `fail_if` held, or
    /// its inputs were refused.
    UnhandledFailure,
    /// An output broke its `schema` or a `guarantee`.
    BrokenContract,
    /// A failure condition with `halt_execution` ended the run.
    Halt,
    /// A failure condition of severity `error` held, and the step has no `on_fail`.
    MetCondition,
    /// A route was dropped, for `max_loops` or for `max_runs`.
    SpentBudget,
}

impl Problem {
    pub fn new(kind: ProblemKind, step: Option<&StepPath>, message: Message) -> Self {
        Self {
            kind,
            step: step.cloned(),
            message,
            descriptions: Vec::new(),
        }
    }

    /// Lets an `expect.fail` that matches `issue` match this too.
    pub fn shows_as(&mut self, issue: &Issue) {
        self.describe(issue.rule());
        self.describe(issue.message());
    }

    pub fn describe(&mut self, text: &str) {
        // A loop raises the same issue again and again.
        let is_known = self
            .descriptions
            .iter()
            .rev()
            .take(8)
            .any(|known| known == text);
        if !is_known {
            self.descriptions.push(text.to_owned());
        }
    }

    /// Whether an `expect.fail` with this text means this very problem.
    pub fn is_matched_by(&self, wanted: &str) -> bool {
        self.descriptions.iter().any(|text| text.contains(wanted))
    }
}
