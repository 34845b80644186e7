//! Gives a step's work to a handler of the user's harness.

use abtest_suite::Value;
use abtest_suite::calls::{Caller, UnknownCall};

use crate::harness::{self, Call, CallSite, Handler, Input, RecordedCall};
use crate::mock;
use crate::workflow::scope::{Site, StepScope};

/// The handler for the step's full name, else for a shorter one, else for its type.
pub(super) fn find<'a>(scope: &StepScope<'a>) -> Option<&'a Handler<Call, Value>> {
    let handlers = scope.stage.case.harness.handlers();
    let path = scope.path();
    let by_name = path.spellings().find_map(|name| handlers.steps.get(name));
    by_name.or_else(|| handlers.step_types.get(&scope.step.type_name))
}

/// Gives the step's output, or its error. After a panic the run is aborted too.
pub(super) fn call(
    handler: &Handler<Call, Value>,
    scope: &StepScope<'_>,
    input: &Value,
) -> Result<Value, String> {
    let stage = scope.stage;
    let harness = stage.case.harness;
    let variable = |name| {
        let value = scope.at(Site::Prompt).look_up(name, None);
        harness::to_json(&value.unwrap_or_default())
    };
    let env = stage.env.all().entries();
    let call = Call {
        case: harness.case_name().to_owned(),
        step: scope.path().to_string(),
        input: Input::new(input.clone()),
        outputs: variable("outputs"),
        event: variable("event"),
        env: env
            .map(|(name, value)| (name.to_string(), value.text().into_owned()))
            .collect(),
        recorded: Vec::new(),
    };
    let site = CallSite {
        who: format!("the handler of `{}`", scope.path()),
        at: scope.step.at,
        deadline: stage.deadline,
    };
    let handled = harness.call(handler, call, &site).map_err(|breakdown| {
        let text = breakdown.text.clone();
        stage.recorder.abort(breakdown);
        text
    })?;
    for recorded in handled.call.recorded {
        record(scope, recorded)?;
    }
    handled.result
}

fn record(scope: &StepScope<'_>, call: RecordedCall) -> Result<(), String> {
    let explain = |unknown: UnknownCall| format!("{unknown}: {}", unknown.help);
    let provider = Caller::Workflow.provider(&call.provider).map_err(explain)?;
    let op = Caller::Workflow.op(provider, &call.op).map_err(explain)?;
    let args = call.args.map_err(|error| error.to_string())?;
    let args = scope.stage.case.stamps.remove_copies(&args);
    scope
        .stage
        .recorder
        .call(mock::Call::new(provider, op, args));
    Ok(())
}
