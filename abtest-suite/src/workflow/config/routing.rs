//! What a step asks for before and after it runs.

use serde::{Deserialize, Serialize};

use super::{Dynamic, StepId};
use crate::workflow::{Event, Snippet};
use crate::{Span, Spanned};

/// An `on_success`, `on_fail` or `on_finish` block.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Routing {
    pub at: Span,
    pub run: Vec<RunEntry>,
    pub run_js: Option<Snippet>,
    pub retries: Spanned<u64>,
    pub transitions: Vec<Transition>,
    pub goto_js: Option<Snippet>,
    /// With the place of its key.
    pub goto: Option<Spanned<StepId>>,
    pub goto_event: Option<Event>,
}

/// A step that a routing block runs, and the arguments for it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct RunEntry {
    pub at: Span,
    pub step: StepId,
    pub with: Dynamic,
}

/// A jump that is taken if its condition holds.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Transition {
    pub at: Span,
    pub when: Snippet,
    /// `None` stays.
    pub to: Option<StepId>,
    pub goto_event: Option<Event>,
}

/// An `on_init` block: what runs just before its step.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Init {
    pub run: Vec<InitEntry>,
    pub run_js: Option<Snippet>,
    pub at: Span,
}

/// One thing that `on_init` runs.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct InitEntry {
    pub target: InitTarget,
    pub name: String,
    pub with: Dynamic,
    /// The key of its result in `outputs`.
    pub alias: Option<String>,
}

/// What the name in an [`InitEntry`] refers to.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum InitTarget {
    Tool,
    Step,
    Workflow,
}

impl Routing {
    /// How many of its transitions matter. With nothing to fall through to, last ones that stay do not.
    pub fn effective_transitions(&self) -> usize {
        if self.goto.is_some() || self.goto_js.is_some() {
            return self.transitions.len();
        }
        let last_jump = self
            .transitions
            .iter()
            .rposition(|transition| transition.to.is_some());
        last_jump.map_or(0, |index| index + 1)
    }

    /// Each step that it names.
    pub fn targets_mut(&mut self) -> impl Iterator<Item = &mut StepId> {
        let runs = self.run.iter_mut().map(|entry| &mut entry.step);
        let transitions = self
            .transitions
            .iter_mut()
            .filter_map(|transition| transition.to.as_mut());
        let goto = self.goto.iter_mut().map(|target| &mut target.value);
        runs.chain(transitions).chain(goto)
    }
}

impl InitTarget {
    pub const KEYS: [(&str, Self); 3] = [
        ("tool", Self::Tool),
        ("step", Self::Step),
        ("workflow", Self::Workflow),
    ];
}
