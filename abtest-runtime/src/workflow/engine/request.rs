//! What a routing block asks for.

use abtest_suite::workflow::{Event, Routing, Snippet, StepId};
use abtest_suite::{Lint, Span, Value, suggest};

use crate::outcome::Message;
use crate::workflow::scope::{Cursor, Site, StepScope};

/// A step that is wanted in the next wave.
pub(super) struct Request {
    pub target: StepId,
    pub way: Way,
    /// The `goto_event`, which the target's dependents must fit.
    pub event: Option<Event>,
    /// The `with` of a `run` entry.
    pub args: Value,
    /// The items for the target to run for, once each. With none, it runs once.
    pub items: Vec<RoutedItem>,
    /// The failed step that asks, whose failure then does not block the target.
    pub handles: Option<StepId>,
}

/// An item that a route hands to its target.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct RoutedItem {
    /// The step whose result carries it.
    pub source: StepId,
    pub cursor: Cursor,
}

/// The key of a routing block that made a request.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Way {
    Run,
    RunJs,
    Retry,
    Transition,
    GotoJs,
    Goto,
}

impl Way {
    pub fn key(self) -> &'static str {
        match self {
            Self::Run => "run",
            Self::RunJs => "run_js",
            Self::Retry => "retry",
            Self::Transition => "transitions",
            Self::GotoJs => "goto_js",
            Self::Goto => "goto",
        }
    }

    pub fn is_run(self) -> bool {
        matches!(self, Self::Run | Self::RunJs)
    }
}

impl Request {
    pub fn new(target: StepId, way: Way) -> Self {
        Self {
            target,
            way,
            event: None,
            args: Value::Undefined,
            items: Vec::new(),
            handles: None,
        }
    }

    /// A jump discards the rest of the wave. Other requests wait for its end.
    pub fn is_jump(&self) -> bool {
        matches!(self.way, Way::Transition | Way::GotoJs | Way::Goto)
    }
}

/// The requests of `run`.
pub(super) fn listed_runs(scope: &StepScope<'_>, block: &Routing) -> Vec<Request> {
    let mut requests = Vec::new();
    for entry in &block.run {
        let mut request = Request::new(entry.step, Way::Run);
        match scope.at(Site::With).resolve(&entry.with) {
            Ok(args) => request.args = args,
            Err(error) => scope.tolerate("with", &error),
        }
        requests.push(request);
    }
    requests
}

/// The requests of `run_js`.
pub(super) fn computed_runs(scope: &StepScope<'_>, block: &Routing) -> Vec<Request> {
    let Some(script) = &block.run_js else {
        return Vec::new();
    };
    let entries = scope.eval_or_warn(script, "run_js");
    if entries.is_truthy() && entries.as_list().is_none() {
        warn_of_result(scope, script, &entries, "a list of steps");
    }
    let mut requests = Vec::new();
    for entry in entries.items() {
        let name = entry.get("step").defined().unwrap_or(entry);
        if let Some(target) = target_named(scope, script, name) {
            requests.push(Request {
                args: entry.get("with").clone(),
                ..Request::new(target, Way::RunJs)
            });
        }
    }
    requests
}

/// The request of the first of `transitions`, `goto_js` and `goto` that decides.
pub(super) fn jump(scope: &StepScope<'_>, block: &Routing) -> Option<Request> {
    let jump_to = |target, way, event| Request {
        event,
        ..Request::new(target, way)
    };
    for transition in &block.transitions {
        let holds = scope.at(Site::When).eval_or_warn(&transition.when, "when");
        if holds.is_truthy() {
            return Some(jump_to(
                transition.to?,
                Way::Transition,
                transition.goto_event,
            ));
        }
    }
    if let Some(script) = &block.goto_js
        && let Some(target) = target_named(scope, script, &scope.eval_or_warn(script, "goto_js"))
    {
        return Some(jump_to(target, Way::GotoJs, block.goto_event));
    }
    Some(jump_to(
        block.goto.as_ref()?.value,
        Way::Goto,
        block.goto_event,
    ))
}

/// The step that `script` has named. A falsy value names none, on purpose.
fn target_named(scope: &StepScope<'_>, script: &Snippet, name: &Value) -> Option<StepId> {
    if !name.is_truthy() {
        return None;
    }
    let Some(name) = name.as_str() else {
        warn_of_result(scope, script, name, "a step's name");
        return None;
    };
    let target = scope.workflow().step_named(name);
    if target.is_none() {
        report_missing_step(scope, name, script.at);
    }
    target
}

fn report_missing_step(scope: &StepScope<'_>, name: &str, at: Span) {
    let steps = scope.workflow().steps.iter();
    let help = suggest::help(name, steps.map(|step| &*step.name));
    let text = format!("this routes to `{name}`, which is not a step");
    scope.broken(&text, at, Some(help));
}

fn warn_of_result(scope: &StepScope<'_>, script: &Snippet, result: &Value, wanted: &str) {
    let text = format!(
        "this gave {} in place of {wanted}, and so routes nowhere",
        result.kind()
    );
    scope.warn(Lint::SnippetError, script.at, Message::new(text));
}
