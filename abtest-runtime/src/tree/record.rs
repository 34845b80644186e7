//! What happened in one walk of a tree.

use std::fmt;

use abtest_suite::tree::{DoubtfulKey, NodeId, Scope, Step, StepKind, Submit, Suite, TreeNode};
use abtest_suite::{Lint, Span, Value, suggest};
use rustc_hash::FxHashSet;

use super::side_effects::SideEffects;
use crate::matcher::brief;
use crate::outcome::{Message, NodeState, Warning};

/// Warnings that get a search for the name that was meant, each of which reads every key.
const MOST_SUGGESTIONS: usize = 200;

/// A walk so far, and once it is over, all that its checks and its trace may read.
pub(super) struct Record<'a> {
    pub suite: &'a Suite,
    pub local: Value,
    pub side_effects: SideEffects<'a>,
    /// How each node last ended.
    pub states: Vec<NodeState>,
    /// The retries that each node has used.
    pub retries: Vec<u64>,
    /// The actions visited, in order.
    pub path: Vec<NodeId>,
    pub events: Vec<Event<'a>>,
    warnings: Vec<Warning>,
    warned_at: FxHashSet<(Lint, Span)>,
}

/// How the tree as a whole ended.
#[derive(Clone, Copy)]
pub(super) enum Ending {
    Done,
    Failure,
}

/// One request and its answer.
pub(super) struct Event<'a> {
    pub node: &'a TreeNode,
    /// `None` for a cyclic `$ref`, which fails without asking.
    pub step: Option<&'a Step>,
    pub submit: Submit,
    pub source: Source,
    /// The side effect that failed the step by having no fixture.
    pub missing_fixture: Option<Box<str>>,
}

/// Who gave an answer.
#[derive(Clone, Copy)]
pub(super) enum Source {
    Tree,
    State,
    Script,
    Handler,
    Recording,
    Agent,
}

impl<'a> Record<'a> {
    pub fn new(suite: &'a Suite) -> Self {
        let nodes = suite.tree.nodes.len();
        Self {
            suite,
            local: suite.local.clone(),
            side_effects: SideEffects::new(&suite.fixtures),
            states: vec![NodeState::Unreached; nodes],
            retries: vec![0; nodes],
            path: Vec::new(),
            events: Vec::new(),
            warnings: Vec::new(),
            warned_at: FxHashSet::default(),
        }
    }

    /// Warns of a place once, however often retries come back to it.
    pub fn warn(&mut self, lint: Lint, at: Span, message: impl FnOnce() -> Message) {
        if self.warned_at.insert((lint, at)) {
            let message = message().at(at);
            self.warnings.push(Warning { lint, message });
        }
    }

    /// `"false" is not false` holds, which whoever wrote the quotes did not mean.
    pub fn warn_of_near_equality(&mut self, step: &Step) {
        let Some(guard) = &step.guard else { return };
        if let Some([left, right]) = guard.nearly_equal(&self.local, &self.suite.global) {
            self.warn(Lint::NearlyEqual, step.at, || {
                let text = format!(
                    "this guard compares {} with {}, which are not equal",
                    brief(&left),
                    brief(&right)
                );
                Message::new(text).help("they differ only in quotes, letter case or whitespace")
            });
        }
    }

    /// Those of the walk, and one for each key that a guard read and that never came to be.
    pub fn into_warnings(mut self) -> Vec<Warning> {
        if self.suite.doubtful_keys.is_empty() {
            return self.warnings;
        }
        let steps = self.events.iter().filter_map(|event| event.step);
        let reached: FxHashSet<Span> = steps.map(|step| step.at).collect();
        for doubt in &self.suite.doubtful_keys {
            if reached.contains(&doubt.at)
                && let Some(message) = self.never_set(doubt)
            {
                let lint = Lint::UnknownName;
                self.warnings.push(Warning { lint, message });
            }
        }
        self.warnings
    }

    fn never_set(&self, doubt: &DoubtfulKey) -> Option<Message> {
        let state = doubt.key.scope.pick(&self.local, &self.suite.global);
        let missing = doubt.key.path.find(state).err()?;
        let mut near = None;
        if self.warnings.len() < MOST_SUGGESTIONS {
            let keys = missing.parent.entries().map(|(key, _)| &**key);
            near = suggest::closest(&missing.key, keys);
        }
        let help = match near {
            Some(near) => format!("did you mean `{near}`?"),
            None if doubt.is_unknown => "declare it under the tree's `state`".to_owned(),
            None if doubt.key.scope == Scope::Local && missing.parent.as_str().is_some() => {
                format!("`{}` is text, not a map", missing.found)
            }
            None => return None,
        };
        let text = format!("this guard reads `{}`, which the tree never has", doubt.key);
        Some(Message::new(text).at(doubt.at).help(help))
    }
}

impl Event<'_> {
    pub fn kind(&self) -> &'static str {
        self.step.map_or("$ref", |step| step.kind().key())
    }

    /// How it ended, and why if that is not what was answered.
    pub fn result(&self) -> String {
        let Some(step) = self.step else {
            return "failure: the `$ref` is cyclic, so it fails".to_owned();
        };
        let word = match (step.kind(), self.submit) {
            (StepKind::Evaluate, Submit::Success) => "true",
            (StepKind::Evaluate, _) => "false",
            (StepKind::Instruct, Submit::Success) => "success",
            (StepKind::Instruct, Submit::Failure) => "failure",
            (StepKind::Instruct, Submit::Running) => "running",
        };
        match &self.missing_fixture {
            Some(name) => format!("{word}: the side effect `{name}` has no fixture"),
            None => word.to_owned(),
        }
    }
}

/// As snapshots store it: without its source, which changes once an answer is recorded.
impl fmt::Display for Event<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {} {}", self.node.name, self.kind(), self.result())
    }
}

impl Ending {
    /// As `then.status` spells it.
    pub fn word(self) -> &'static str {
        match self {
            Self::Done => "done",
            Self::Failure => "failure",
        }
    }
}

impl fmt::Display for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Tree => "tree",
            Self::State => "state",
            Self::Script => "script",
            Self::Handler => "handler",
            Self::Recording => "recording",
            Self::Agent => "agent",
        })
    }
}
