//! Gives a step's work to a handler of the user's harness.

use abtest_suite::Value;
use abtest_suite::workflow::provider;

use crate::harness::{self, Call, CallSite, Handler, Input, RecordedCall};
use crate::workflow::variables::Site;
use crate::workflow::view::View;

/// The handler for the step's full name, else for its own, else for its type.
pub(super) fn find<'a>(view: &View<'a>) -> Option<&'a Handler<Call, Value>> {
    let handlers = view.scene().world.harness.handlers();
    (handlers.steps.get(&*view.name()))
        .or_else(|| handlers.steps.get(&*view.step.name))
        .or_else(|| handlers.step_types.get(&view.step.type_name))
}

/// Gives the step's output, or its error. After a panic the run is aborted too.
pub(super) fn call(
    handler: &Handler<Call, Value>,
    view: &View<'_>,
    input: &Value,
) -> Result<Value, String> {
    let scene = view.scene();
    let harness = scene.world.harness;
    let variable = |name| {
        let value = view.at(Site::Prompt).look_up(name, None);
        harness::to_json(&value.unwrap_or_default())
    };
    let env = scene.env().entries();
    let call = Call {
        case: harness.case_name().to_owned(),
        step: view.name().to_string(),
        input: Input::new(input.clone()),
        outputs: variable("outputs"),
        event: variable("event"),
        env: env
            .map(|(name, value)| (name.to_string(), value.text().into_owned()))
            .collect(),
        recorded: Vec::new(),
    };
    let site = CallSite {
        who: format!("the handler of `{}`", view.name()),
        at: view.step.at,
        deadline: scene.deadline,
    };
    let handled = harness.call(handler, call, &site).map_err(|breakdown| {
        let text = breakdown.text.clone();
        scene.abort(breakdown);
        text
    })?;
    for recorded in handled.call.recorded {
        record(view, recorded)?;
    }
    handled.result
}

fn record(view: &View<'_>, call: RecordedCall) -> Result<(), String> {
    let explain = |unknown: provider::UnknownCall| format!("{unknown}: {}", unknown.help);
    let provider = provider::provider(&call.provider).map_err(explain)?;
    let op = provider::op(provider, &call.op).map_err(explain)?;
    let args = call.args.map_err(|error| error.to_string())?;
    view.scene().record_call(provider, &op, args);
    Ok(())
}
