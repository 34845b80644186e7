//! One thing that a test looked at, and what it found.

use std::fmt;

use abtest_suite::{Lint, Span, Value};
use serde::{Deserialize, Serialize};

use super::message::{Message, Warning};

/// One assertion, passed or failed.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Check {
    pub kind: CheckKind,
    /// What was looked at. For people only, as are `expected` and `actual`.
    pub name: String,
    pub expected: String,
    pub actual: String,
    pub failure: Option<Message>,
    /// For a failed check of an exact value, the edit to the suite that would make it pass.
    pub correction: Option<Box<Correction>>,
}

/// An edit that `cargo abtest --update` may make.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Correction {
    /// The expected value that is written `at` should be this one.
    Replace { at: Span, value: Value },
    /// The `calls` of the case or stage that is named `at` should list this step.
    ListStep { at: Span, step: String, runs: usize },
    /// There is none, because the right value holds a secret.
    Secret { at: Span },
    /// There is none, because the steps that the test did not reach would have counted too.
    EndedEarly { at: Span },
}

/// The key that asked for a check, or the rule that made it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum CheckKind {
    /// A warning, in a run that denies them.
    Denied(Lint),
    /// The test could not be run to its end.
    Run,
    Setup,
    Hooks,
    Snapshot,
    /// A request that no rule answered, or a rule that was not used up.
    Mocks,
    Calls,
    NoCalls,
    Prompts,
    Outputs,
    WorkflowOutput,
    /// A step ran that `calls` does not list.
    Strict,
    StrictViolation,
    Fail,
    Order,
    Status,
    Judge,
    Then,
    ExitCode,
    OutputEquals,
    OutputContains,
    OutputNotContains,
    OutputMatches,
    OutputLines,
    OutputLike,
    OutputJson,
    Stderr,
    StderrEquals,
    StderrMatches,
    StderrLike,
    FilesAfter,
}

impl Check {
    /// A check that holds, until [`Check::unless`] says otherwise.
    pub fn new(
        kind: CheckKind,
        name: impl Into<String>,
        expected: impl Into<String>,
        actual: impl Into<String>,
    ) -> Self {
        Self {
            kind,
            name: name.into(),
            expected: expected.into(),
            actual: actual.into(),
            failure: None,
            correction: None,
        }
    }

    /// A failure that compares nothing, such as a hook that broke.
    pub fn error(kind: CheckKind, failure: Message) -> Self {
        Self {
            failure: Some(failure),
            ..Self::new(kind, kind.to_string(), "", "")
        }
    }

    /// Says how the suite could be put right, if the check has failed.
    pub fn corrected_by(mut self, correction: impl FnOnce() -> Correction) -> Self {
        if self.failure.is_some() {
            self.correction = Some(Box::new(correction()));
        }
        self
    }

    /// Applies `edit`, which masks, to every text that the check can show or store.
    pub(super) fn edit_text(&mut self, edit: &impl Fn(&mut String)) {
        edit(&mut self.name);
        edit(&mut self.expected);
        edit(&mut self.actual);
        if let Some(correction) = &mut self.correction
            && let Correction::Replace { at, value } = &**correction
        {
            let plain = value.text();
            let mut masked = plain.to_string();
            edit(&mut masked);
            if masked != plain {
                **correction = Correction::Secret { at: *at };
            }
        }
    }

    /// Fails the check unless it `holds`.
    pub fn unless(self, holds: bool, failure: impl FnOnce() -> Message) -> Self {
        Self {
            failure: (!holds).then(failure),
            ..self
        }
    }
}

impl Warning {
    /// The failure that this is where warnings are denied.
    pub(crate) fn denied(self) -> Check {
        Check::error(CheckKind::Denied(self.lint), self.message)
    }
}

/// As a suite spells it.
impl fmt::Display for CheckKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Denied(lint) => lint.name(),
            Self::Run => "run",
            Self::Setup => "setup",
            Self::Hooks => "hooks",
            Self::Snapshot => "snapshot",
            Self::Mocks => "mocks",
            Self::Calls => "calls",
            Self::NoCalls => "no_calls",
            Self::Prompts => "prompts",
            Self::Outputs => "outputs",
            Self::WorkflowOutput => "workflow_output",
            Self::Strict => "strict",
            Self::StrictViolation => "strict_violation",
            Self::Fail => "fail",
            Self::Order => "order",
            Self::Status => "status",
            Self::Judge => "llm_judge",
            Self::Then => "then",
            Self::ExitCode => "exitCode",
            Self::OutputEquals => "outputEquals",
            Self::OutputContains => "outputContains",
            Self::OutputNotContains => "outputNotContains",
            Self::OutputMatches => "outputMatches",
            Self::OutputLines => "outputLines",
            Self::OutputLike => "outputLike",
            Self::OutputJson => "outputJson",
            Self::Stderr => "stderr",
            Self::StderrEquals => "stderrEquals",
            Self::StderrMatches => "stderrMatches",
            Self::StderrLike => "stderrLike",
            Self::FilesAfter => "filesAfter",
        })
    }
}
