//! Which variables and helpers each kind of template and snippet has.

use crate::workflow::lang::js::Helpers;

/// Where in a step a template or snippet stands.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::workflow) enum Site {
    If,
    Assume,
    Guarantee,
    /// `fail_if` and `failure_conditions`.
    FailIf,
    /// `run_js` and `goto_js`.
    Route,
    When,
    /// The `with` of a `run` entry.
    With,
    Script,
    Memory,
    Prompt,
    Schema,
    /// Commands, tools, requests and other calls to the outside.
    Call,
    /// A command's `transform_js`.
    Stdout,
    Log,
    HumanInput,
    Github,
    WorkflowArgs,
    WorkflowOutput,
    /// Nothing but what the caller adds.
    Bare,
}

impl Site {
    pub(super) fn is_condition(self) -> bool {
        matches!(
            self,
            Self::If | Self::Assume | Self::Guarantee | Self::FailIf
        )
    }

    #[rustfmt::skip]
    pub(super) fn variables(self) -> &'static [&'static str] {
        match self {
            Self::If | Self::Assume | Self::Guarantee | Self::FailIf => &[
                "output", "outputs", "env", "inputs", "event", "conversation", "checkName",
                "schema", "group", "branch", "baseBranch", "filesChanged", "filesCount", "issues",
                "metadata", "criticalIssues", "errorIssues", "warningIssues", "infoIssues",
                "totalIssues", "debug",
            ],
            Self::Route | Self::When => &[
                "step", "outputs", "outputs_history", "outputs_raw", "event", "attempt",
            ],
            Self::With => &["outputs", "env", "inputs"],
            Self::Script => &[
                "pr", "outputs", "outputs_history", "outputs_history_stage", "outputs_raw",
                "inputs", "args", "env",
            ],
            Self::Memory => &[
                "pr", "outputs", "outputs_history", "outputs_history_stage", "outputs_raw",
                "inputs", "args",
            ],
            Self::Prompt => &[
                "pr", "files", "description", "event", "conversation", "slack", "utils",
                "checks_meta", "outputs", "outputs_history", "outputs_history_stage",
                "outputs_raw", "inputs", "args",
            ],
            Self::Schema => &[
                "pr", "files", "description", "outputs", "outputs_history", "outputs_raw",
                "inputs", "args",
            ],
            Self::Call | Self::Stdout => &[
                "pr", "files", "fileCount", "outputs", "outputs_history", "outputs_history_stage",
                "outputs_raw", "inputs", "args", "env",
            ],
            Self::Log => &[
                "pr", "filenames", "fileCount", "outputs", "outputs_history", "outputs_raw",
                "dependencies", "dependencyCount", "metadata", "inputs", "args",
            ],
            Self::HumanInput => &[
                "pr", "event", "env", "utils", "outputs", "outputs_history", "outputs_raw",
                "checks_meta",
            ],
            Self::Github => &["pr", "outputs"],
            Self::WorkflowArgs => &[
                "pr", "outputs", "outputs_history", "inputs", "args", "env", "slack",
                "conversation",
            ],
            Self::WorkflowOutput => &["pr", "inputs"],
            Self::Bare => &[],
        }
    }

    pub(super) fn helpers(self) -> &'static [Helpers] {
        use Helpers::{
            Conditions, Encoding, Permissions, Quantifiers, ReadMemory, Stdout, WriteMemory,
        };
        match self {
            _ if self.is_condition() => &[Conditions, Permissions, ReadMemory],
            Self::Route => &[WriteMemory],
            Self::When => &[Quantifiers, WriteMemory],
            Self::Script | Self::Memory => &[WriteMemory, Encoding],
            Self::Stdout => &[Stdout, Permissions],
            _ => &[],
        }
    }
}
