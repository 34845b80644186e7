//! The work of each step type, behind one interface.

mod ai;
mod code_context;
mod command;
mod external;
mod functions;
mod git_checkout;
mod github;
mod handler;
mod http;
mod human_input;
mod log;
mod mcp;
mod memory;
mod nested;
mod script;
mod shell;

use abtest_suite::workflow::{Noop, StepKind};
use abtest_suite::{Value, object};
pub(super) use functions::{call_function, has_function};
pub(super) use mcp::call_tool;
pub(super) use nested::call_workflow;

use super::engine::{Issue, StepResult};
use super::error::Thrown;
use super::variables::Site;
use super::view::View;

type Worked = Result<StepResult, Thrown>;

/// A step's work is done by the first of: its mock, a Rust handler, and [`Work::perform`].
trait Work {
    const SITE: Site;
    /// Whether the work reaches outside the engine. Visor ignores a mock on any other step.
    const IS_OUTWARD: bool = true;

    /// Renders the step's keys, and records its prompt or request. A handler gets what this gives.
    fn prepare(&self, _view: &View<'_>) -> Result<Value, Thrown> {
        Ok(Value::empty_map())
    }

    /// What a mock's value, or a handler's, stands for.
    fn mocked(&self, _view: &View<'_>, mock: Value) -> StepResult {
        StepResult::of(mock)
    }

    fn perform(&self, view: &View<'_>, input: &Value) -> Worked;
}

impl Work for Noop {
    const SITE: Site = Site::Bare;
    const IS_OUTWARD: bool = false;

    fn perform(&self, _: &View<'_>, _: &Value) -> Worked {
        Ok(StepResult::default())
    }
}

/// Without `counted`, as under `on_init`, only a step that cannot run offline takes its mock.
pub(super) fn run(view: View<'_>, counted: bool) -> Worked {
    let offline = counted || !view.scene().world.is_visor();
    match &view.step.kind {
        StepKind::Ai(work) => drive(work, view, offline),
        StepKind::Script(work) => drive(work, view, counted),
        StepKind::Command(work) => drive(work, view, counted),
        StepKind::Log(work) => drive(work, view, counted),
        StepKind::Noop(work) => drive(work, view, counted),
        StepKind::Memory(work) => drive(work, view, counted),
        StepKind::Github(work) => drive(work, view, counted),
        StepKind::HumanInput(work) => drive(work, view, offline),
        StepKind::GitCheckout(work) => drive(work, view, true),
        StepKind::Http(work) => drive(work, view, true),
        StepKind::Mcp(work) => drive(work, view, counted || !work.is_custom),
        StepKind::External(work) => drive(work, view, true),
        StepKind::Workflow(work) => drive(work, view, counted),
    }
}

fn drive<W: Work>(work: &W, view: View<'_>, takes_mock: bool) -> Worked {
    let (view, world) = (view.at(W::SITE), view.scene().world);
    let (input, name) = (work.prepare(&view)?, view.name());
    if takes_mock
        && (W::IS_OUTWARD || !world.is_visor())
        && let Some(mock) = view.scene().mock(&name)
    {
        return Ok(work.mocked(&view, mock));
    }
    match handler::find(&view) {
        Some(handler) => Ok(match handler::call(handler, &view, &input) {
            Ok(value) => work.mocked(&view, value),
            Err(error) => StepResult::issue(Issue::new("handler/execution_error", &error)),
        }),
        None => work.perform(&view, &input),
    }
}

/// The failure of a step that would have opened a socket. `example` is a mock for it.
fn needs_mock(view: &View<'_>, example: Value) -> StepResult {
    let text = format!(
        "a {} step needs the network, and this one has no mock",
        view.step.type_name
    );
    let mock = object! { view.name() => example }.to_json();
    let help = format!("add to the case:\n  mocks: {mock}");
    StepResult::issue(Issue {
        help: Some(help),
        ..Issue::new("offline/execution_error", &text)
    })
}
