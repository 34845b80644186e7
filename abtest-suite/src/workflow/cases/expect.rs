//! The assertions of a stage.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::pick::OutputPick;
use super::question::Question;
use crate::calls::{CallCheck, Count, PromptCheck, Provider};
use crate::matcher::PathCheck;
use crate::path::ValuePath;
use crate::{Span, Spanned};

/// Every `expect` block that applies to a stage, joined, with its macros expanded.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Expect {
    /// The entries of `calls` and `no_calls` that name a step.
    pub steps: Vec<StepCount>,
    /// Those that name a provider.
    pub calls: Vec<CallCheck>,
    /// For each `order`, the steps in the order of their first runs.
    pub orders: Vec<Vec<Spanned<String>>>,
    pub statuses: Vec<ExpectedStatus>,
    pub prompts: Vec<StepPrompt>,
    pub outputs: Vec<OutputCheck>,
    pub workflow_outputs: Vec<WorkflowOutputCheck>,
    pub questions: Vec<Question>,
    /// Texts that some issue of the run must hold.
    pub failures: Vec<Spanned<String>>,
    pub strict_violations: Vec<StrictViolation>,
    pub snapshots: Vec<Spanned<SnapshotPart>>,
    /// Providers that do not exist, but whose calls are expected. Each fails the stage.
    pub unknown_providers: Vec<Spanned<String>>,
}

/// How often a step must have run.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct StepCount {
    pub at: Span,
    pub step: String,
    pub count: Count,
}

/// An entry of `status`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ExpectedStatus {
    pub at: Span,
    pub step: String,
    pub status: StepStatus,
}

/// How one visit of a step ended. A mapped step has failed if any of its items has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum StepStatus {
    Succeeded,
    Failed,
    Skipped,
}

/// An entry of `prompts`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct StepPrompt {
    pub step: String,
    pub check: PromptCheck,
}

/// An entry of `outputs`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct OutputCheck {
    pub at: Span,
    pub step: String,
    pub pick: OutputPick,
    pub check: PathCheck,
}

/// An entry of `workflow_output`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct WorkflowOutputCheck {
    /// Picks an element of the list at the check's path.
    pub element: Option<PathCheck>,
    pub check: PathCheck,
}

/// A step that must run although `calls` does not list it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct StrictViolation {
    pub at: Span,
    /// `None` stands for any step.
    pub step: Option<String>,
    pub message_contains: Option<String>,
}

/// What one snapshot stores.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum SnapshotPart {
    /// Every step's runs, prompts and outputs, with the calls and the issues.
    Run,
    /// A part of a step's last output.
    Output {
        step: String,
        path: ValuePath,
    },
    /// A step's last prompt.
    Prompt(String),
    Provider(Provider),
}

impl Expect {
    /// The steps that `calls` names.
    pub fn listed_steps(&self) -> impl Iterator<Item = &str> {
        let listed = self.steps.iter().filter(|step| !step.count.is_forbidden());
        listed.map(|entry| entry.step.as_str())
    }

    /// The steps that `calls` wants at least one run of.
    pub fn required_steps(&self) -> impl Iterator<Item = &str> {
        let required = self.steps.iter().filter(|step| step.count.least() > 0);
        required.map(|entry| entry.step.as_str())
    }

    /// Whether some run could fail it.
    pub(super) fn checks_something(&self) -> bool {
        let step_counts = self.steps.iter().map(|entry| &entry.count);
        let mut counts = step_counts.chain(self.calls.iter().map(|entry| &entry.count));
        counts.any(|count| !count.cannot_fail())
            || !self.orders.is_empty()
            || !self.statuses.is_empty()
            || !self.prompts.is_empty()
            || !self.outputs.is_empty()
            || !self.workflow_outputs.is_empty()
            || !self.questions.is_empty()
            || !self.failures.is_empty()
            || !self.strict_violations.is_empty()
            || !self.snapshots.is_empty()
            || !self.unknown_providers.is_empty()
    }
}

impl StepStatus {
    pub const NAMES: &[&str] = &["succeeded", "failed", "skipped"];

    pub(super) fn from_name(name: &str) -> Option<Self> {
        let all = [Self::Succeeded, Self::Failed, Self::Skipped];
        all.into_iter().find(|status| status.name() == name)
    }

    fn name(self) -> &'static str {
        match self {
            Self::Succeeded => "succeeded",
            Self::Failed => "failed",
            Self::Skipped => "skipped",
        }
    }
}

impl fmt::Display for StepStatus {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
