//! What every step has, whatever its type.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Init, Routing, StepId, StepKind, Workflow};
use crate::workflow::{Event, Snippet, Template};
use crate::{Span, Spanned, Value};

/// One entry of `steps`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Step {
    pub name: Arc<str>,
    pub at: Span,
    /// Whether it is laid over a step of another file, which holds some of its keys.
    pub is_inherited: bool,
    pub type_name: String,
    pub kind: StepKind,
    /// `None` fits every event.
    pub on: Option<Vec<Spanned<Event>>>,
    pub tags: Vec<String>,
    pub group: Option<String>,
    /// Every group must be satisfied, each by any of its members.
    pub needs: Vec<Spanned<Vec<StepId>>>,
    pub dependents: Vec<StepId>,
    /// The dependents that need this very step, and not just one of a group.
    pub plain_dependents: Vec<StepId>,
    pub condition: Option<Snippet>,
    pub assume: Vec<Snippet>,
    pub guarantee: Vec<Snippet>,
    pub fail_if: Option<Snippet>,
    /// The workflow's, then the step's own.
    pub failure_conditions: Vec<FailureCondition>,
    pub schema: Option<Schema>,
    pub output_schema: Option<Value>,
    /// What turns the output into the text of a comment.
    pub content_template: Option<Template>,
    pub criticality: Criticality,
    pub continue_on_failure: bool,
    /// Where that is written, if it is.
    pub continue_on_failure_at: Option<Span>,
    pub for_each: bool,
    pub fanout: Option<Fanout>,
    /// Where that is written, if it is by that key.
    pub fanout_at: Option<Span>,
    pub max_runs: Option<u64>,
    pub on_init: Option<Init>,
    pub on_success: Option<Routing>,
    pub on_fail: Option<Routing>,
    pub on_finish: Option<Routing>,
}

/// A step's `schema`, which describes its output.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Schema {
    /// A built-in one, or a name that checks nothing.
    Named(String),
    Inline(Value),
    /// Must render to JSON, and is not used to validate.
    Templated(Template),
}

/// An entry of `failure_conditions`, which raises an issue when it holds.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct FailureCondition {
    pub name: String,
    pub condition: Snippet,
    pub message: Option<String>,
    pub severity: String,
    pub halts: bool,
}

/// How much a step's failure matters. It decides what the step must declare, and when it is retried.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Criticality {
    External,
    Internal,
    Policy,
    Info,
}

/// Whether a step after a `forEach` runs for each item, or once for all.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Fanout {
    Map,
    Reduce,
}

impl Step {
    pub fn dependencies(&self) -> impl Iterator<Item = StepId> + '_ {
        self.needs.iter().flat_map(|group| &group.value).copied()
    }

    /// The dependencies that are not members of an any-of group.
    pub fn plain_dependencies(&self) -> impl Iterator<Item = StepId> + '_ {
        self.needs
            .iter()
            .filter(|group| group.value.len() == 1)
            .flat_map(|group| &group.value)
            .copied()
    }

    /// Whether `name` is its own, with or without the steps that call its workflow before it.
    pub fn goes_by(&self, name: &str) -> bool {
        name.strip_suffix(&*self.name)
            .is_some_and(|callers| callers.is_empty() || callers.ends_with('.'))
    }

    /// The workflow that it calls, among the suite's.
    pub fn callee<'w>(&self, workflows: &'w [Workflow]) -> Option<&'w Workflow> {
        let StepKind::Workflow(nested) = &self.kind else {
            return None;
        };
        workflows.get(*nested.workflow.as_ref().ok()?)
    }

    pub fn fits(&self, event: Event) -> bool {
        self.on
            .as_ref()
            .is_none_or(|events| events.iter().any(|listed| listed.value == event))
    }

    /// Its routing blocks, each with its key.
    pub fn routes_mut(&mut self) -> impl Iterator<Item = (&'static str, &mut Routing)> {
        let blocks = [
            ("on_success", &mut self.on_success),
            ("on_fail", &mut self.on_fail),
            ("on_finish", &mut self.on_finish),
        ];
        blocks
            .into_iter()
            .filter_map(|(key, block)| Some((key, block.as_mut()?)))
    }

    /// Whether it runs once for each item of a dependency.
    pub fn maps(&self) -> bool {
        use StepKind::{Log, Memory, Noop, Script, Workflow};
        let reduces = matches!(
            self.kind,
            Log(_) | Memory(_) | Script(_) | Workflow(_) | Noop(_)
        );
        self.fanout.map_or(!reduces, |fanout| fanout == Fanout::Map)
    }

    pub fn schema_name(&self) -> Option<&str> {
        if let Some(Schema::Named(name)) = &self.schema {
            Some(name)
        } else {
            None
        }
    }
}

impl Criticality {
    pub fn is_critical(self) -> bool {
        matches!(self, Self::External | Self::Internal)
    }
}
