//! The assertions of a stage.

use serde::{Deserialize, Serialize};

use super::Question;
use crate::matcher::{Matcher, PathCheck};
use crate::path::ValuePath;
use crate::{Span, Spanned, Value};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Expect {
    /// `calls`, and `no_calls`.
    pub calls: Vec<CallCheck>,
    pub prompts: Vec<PromptCheck>,
    pub outputs: Vec<OutputCheck>,
    pub workflow_outputs: Vec<WorkflowOutputCheck>,
    pub questions: Vec<Question>,
    /// Texts that some issue of the run must hold.
    pub failures: Vec<Spanned<String>>,
    pub strict_violations: Vec<StrictViolation>,
    pub snapshots: Vec<Spanned<SnapshotPart>>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct CallCheck {
    pub at: Span,
    pub target: CallTarget,
    pub at_least: u64,
    pub at_most: Option<u64>,
    /// From `no_calls`, which does not list a step for strict mode.
    pub forbids: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum CallTarget {
    Step(String),
    Provider {
        provider: String,
        op: Option<String>,
        args: ArgsCheck,
    },
}

/// Narrows the calls that are counted.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct ArgsCheck {
    pub contains: Vec<Value>,
    pub contains_unordered: Vec<Value>,
    pub equals: Value,
}

/// One entry of a step's history.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Pick {
    Last,
    Index(usize),
    /// The first that satisfies this.
    Where(PathCheck),
    /// The last of this turn of a conversation, from 1.
    Turn(usize),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct PromptCheck {
    pub at: Span,
    pub step: String,
    pub pick: Pick,
    pub matchers: Vec<Spanned<Matcher>>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct OutputCheck {
    pub at: Span,
    pub step: String,
    pub pick: Pick,
    pub check: PathCheck,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct WorkflowOutputCheck {
    /// Picks an element of the list at the check's path.
    pub element: Option<PathCheck>,
    pub check: PathCheck,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct StrictViolation {
    pub at: Span,
    pub step: Option<String>,
    pub message_contains: Option<String>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum SnapshotPart {
    Run,
    Output { step: String, path: ValuePath },
    Prompt(String),
    Provider(String),
}

impl Expect {
    /// The steps that `calls` names.
    pub fn listed_steps(&self) -> impl Iterator<Item = &str> {
        self.calls.iter().filter_map(|call| match &call.target {
            CallTarget::Step(name) if !call.forbids => Some(name.as_str()),
            _ => None,
        })
    }
}
