//! Decides who does a step's work: its mock, its handler or the step itself.

use abtest_suite::workflow::StepKind;

use super::handler;
use super::nested::{NestedCall, WorkflowRunner};
use super::result::StepResult;
use super::work::{Work, Worked};
use crate::outcome::Touch;
use crate::workflow::context::MockReply;
use crate::workflow::record::Issue;
use crate::workflow::scope::StepScope;

/// One run of the step that `scope` is about. `runner` runs the workflow that it may call.
pub(in crate::workflow) fn run(scope: StepScope<'_>, runner: &dyn WorkflowRunner) -> Worked {
    let stage = scope.stage;
    stage.recorder.touch(Touch::Ran(scope.step.at));
    stage
        .recorder
        .touch(Touch::RanOn(scope.step.at, stage.event.name()));
    match &scope.step.kind {
        StepKind::Ai(work) => dispatch(work, scope),
        StepKind::Script(work) => dispatch(work, scope),
        StepKind::Command(work) => dispatch(work, scope),
        StepKind::Log(work) => dispatch(work, scope),
        StepKind::Noop(work) => dispatch(work, scope),
        StepKind::Memory(work) => dispatch(work, scope),
        StepKind::Github(work) => dispatch(work, scope),
        StepKind::HumanInput(work) => dispatch(work, scope),
        StepKind::GitCheckout(work) => dispatch(work, scope),
        StepKind::Http(work) => dispatch(work, scope),
        StepKind::Mcp(work) => dispatch(work, scope),
        StepKind::External(work) => dispatch(work, scope),
        StepKind::Workflow(keys) => dispatch(&NestedCall { keys, runner }, scope),
    }
}

fn dispatch<W: Work>(work: &W, scope: StepScope<'_>) -> Worked {
    let scope = scope.at(W::SITE);
    let input = work.prepare(&scope)?;
    if let Some(reply) = mock_reply::<W>(&scope) {
        work.pretend(&scope, &input);
        return Ok(match reply {
            MockReply::Value(value) => work.mocked(&scope, value),
            MockReply::Error(text) => StepResult::of_mocked_error(&text),
        });
    }
    let Some(handler) = handler::find(&scope) else {
        return work.perform(&scope, &input);
    };
    Ok(match handler::call(handler, &scope, &input) {
        // A handler sees `outputs`, and so may pass their stamps on.
        Ok(value) => StepResult {
            is_verbatim: false,
            ..work.mocked(&scope, value)
        },
        Err(error) => StepResult::of_issue(Issue::new("handler/execution_error", &error)),
    })
}

fn mock_reply<W: Work>(scope: &StepScope<'_>) -> Option<MockReply> {
    let stage = scope.stage;
    let mock = stage.mocks.for_step(&scope.path())?;
    // Visor has no `$error`, so no suite can lean on its being ignored.
    let is_ignored = W::IGNORES_MOCKS_IN_VISOR
        && stage.case.rules.ignores_mocks_of_offline_steps
        && matches!(MockReply::peek(mock, &stage.recorder), MockReply::Value(_));
    (!is_ignored).then(|| MockReply::take(mock, &stage.recorder))
}
