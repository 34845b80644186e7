//! The workflow under test, as the engine runs it.

mod code;
mod extends;
mod graph;
pub(in crate::workflow) mod keys;
mod kinds;
mod openapi;
mod read_kind;
mod reader;
mod routing;
mod step;
mod tools;

use serde::{Deserialize, Serialize};

pub use code::Dynamic;
pub use kinds::*;
pub(super) use reader::read;
pub use routing::{Init, InitEntry, InitTarget, Routing, RunEntry, Transition};
pub use step::{Criticality, FailureCondition, Fanout, Schema, Step};
pub use tools::{Tool, ToolAction};

use super::{Snippet, Template};
use crate::{Span, Value};

/// An index into [`Workflow::steps`].
pub type StepId = usize;
/// An index into [`Suite::workflows`](super::Suite::workflows). The suite's own is 0.
pub type WorkflowId = usize;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Workflow {
    pub id: Option<String>,
    pub at: Span,
    pub steps: Vec<Step>,
    /// Every step, each after its dependencies.
    pub order: Vec<StepId>,
    pub inputs: Vec<Input>,
    pub outputs: Vec<Output>,
    pub tools: Vec<Tool>,
    pub env: Vec<(String, String)>,
    pub fail_if: Option<Snippet>,
    pub max_loops: u64,
    pub max_depth: usize,
    pub memory_namespace: String,
    /// Whether the GitHub frontend writes comments, and check runs.
    pub comments: bool,
    pub check_runs: bool,
    pub frontends: Vec<String>,
    /// Whether it has keys that Visor's loader would have dropped.
    pub differs_from_visor: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Input {
    pub name: String,
    pub schema: Value,
    pub default: Value,
    pub required: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Output {
    pub name: String,
    pub value: OutputValue,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum OutputValue {
    Template(Template),
    Script(Snippet),
}

impl Workflow {
    pub fn step_named(&self, name: &str) -> Option<StepId> {
        self.steps.iter().position(|step| &*step.name == name)
    }
}
