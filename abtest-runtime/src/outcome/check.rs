//! One thing that a test looked at, and what it found.

use std::fmt;

use abtest_suite::Lint;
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
        }
    }

    /// A failure that compares nothing, such as a hook that broke.
    pub fn error(kind: CheckKind, failure: Message) -> Self {
        Self {
            failure: Some(failure),
            ..Self::new(kind, kind.to_string(), "", "")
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
