//! The workflow under test, as the engine runs it.

mod dynamic;
mod graph;
pub(in crate::workflow) mod keys;
mod kinds;
mod read;
mod routing;
mod step;
mod tools;

use serde::{Deserialize, Serialize};

pub use dynamic::Dynamic;
pub use kinds::*;
pub(super) use read::read;
pub use routing::{Init, InitEntry, InitTarget, Routing, RunEntry, Transition};
pub use step::{Criticality, FailureCondition, Fanout, Schema, Step};
pub use tools::{Tool, ToolAction};

use super::{Event, Snippet, Template};
use crate::{Span, Value};

/// An index into [`Workflow::steps`].
pub type StepId = usize;
/// An index into [`Suite::workflows`](super::Suite::workflows). The suite's own is 0.
pub type WorkflowId = usize;

/// A config with all that it extends folded in, and its steps linked by their ids.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Workflow {
    pub id: Option<String>,
    pub at: Span,
    pub steps: Vec<Step>,
    /// Every step, each after its dependencies.
    pub order: Vec<StepId>,
    /// Every step, in the order of their names.
    by_name: Vec<StepId>,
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

/// One of a workflow's `inputs`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Input {
    pub name: String,
    /// Where its schema is written.
    pub at: Span,
    pub schema: Value,
    pub default: Value,
    pub required: bool,
}

/// One of a workflow's `outputs`, which its caller gets.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Output {
    pub name: String,
    pub value: OutputValue,
}

/// How an output is worked out: by `value`, or by `value_js`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum OutputValue {
    Template(Template),
    Script(Snippet),
}

impl Workflow {
    pub fn step_named(&self, name: &str) -> Option<StepId> {
        let name_of = |&id: &StepId| &*self.steps[id].name;
        let place = self.by_name.binary_search_by_key(&name, name_of);
        place.ok().map(|place| self.by_name[place])
    }

    /// The steps whose `on` fits `event`.
    pub fn steps_for(&self, event: Event) -> Vec<StepId> {
        let ids = 0..self.steps.len();
        ids.filter(|&id| self.steps[id].fits(event)).collect()
    }

    /// `start`, and every step that `next` leads to from there, each once and in no special order.
    pub fn reachable<'w, I>(&'w self, start: &[StepId], next: impl Fn(&'w Step) -> I) -> Vec<StepId>
    where
        I: Iterator<Item = StepId>,
    {
        let mut reached = rustc_hash::FxHashSet::default();
        let mut pending = start.to_vec();
        while let Some(id) = pending.pop() {
            if reached.insert(id) {
                pending.extend(next(&self.steps[id]));
            }
        }
        reached.into_iter().collect()
    }
}
