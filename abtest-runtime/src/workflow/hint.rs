//! Tells a failed test when the other profile might have passed it.

use abtest_suite::workflow::{CallTarget, Difference};

use super::finished::FinishedStage;
use super::record::ProblemKind;
use crate::outcome::{Check, CheckKind};

/// Adds a note to the last failure among `checks`.
pub(super) fn add_profile_hint(finished: &FinishedStage<'_>, checks: &mut [Check]) {
    if checks.iter().all(|check| check.failure.is_none()) {
        return;
    }
    let Some(hint) = hint(finished, checks) else {
        return;
    };
    let mut failures = checks.iter_mut().filter_map(|check| check.failure.as_mut());
    if let Some(last) = failures.next_back() {
        last.help = Some(match last.help.take() {
            Some(help) => format!("{}\nnote: {hint}", help.trim_end()),
            None => hint,
        });
    }
}

fn hint(finished: &FinishedStage<'_>, checks: &[Check]) -> Option<String> {
    let stage = finished.stage;
    if finished.rules().takes_event_from_fixture {
        return Some(format!(
            "`--compat visor` takes the event from the fixture's name, so this ran as {}, not {}",
            stage.event.name(),
            stage.other_event?.name()
        ));
    }
    let has_failed = |kind| {
        checks
            .iter()
            .any(|check| check.kind == kind && check.failure.is_some())
    };
    let mut differences = finished.record.differences.clone();
    let has_problem = |kind| {
        finished
            .record
            .problems
            .iter()
            .any(|problem| problem.kind == kind)
    };
    if has_failed(CheckKind::Run) && has_problem(ProblemKind::UnhandledFailure) {
        differences.insert(Difference::UnhandledFailure);
    }
    // More steps starting can explain only that more has happened.
    let about_more = [
        CheckKind::Strict,
        CheckKind::NoCalls,
        CheckKind::Run,
        CheckKind::WorkflowOutput,
    ];
    let is_step_count = |check: &Check| {
        let at = check.failure.as_ref().and_then(|failure| failure.at);
        stage
            .expect
            .calls
            .iter()
            .any(|call| Some(call.at) == at && matches!(call.target, CallTarget::Step(_)))
    };
    let has_failed_call = checks.iter().any(|check| {
        check.kind == CheckKind::Calls && check.failure.is_some() && !is_step_count(check)
    });
    if has_failed_call && finished.suite.fail_on_unexpected_calls {
        differences.insert(Difference::UnexpectedCalls);
    }
    if !about_more.into_iter().any(has_failed) && !has_failed_call {
        differences.remove(&Difference::Selection);
    }
    if differences.is_empty() {
        return None;
    }
    let habits: Vec<_> = differences.into_iter().map(Difference::in_visor).collect();
    Some(format!(
        "Visor's runner {}; for a suite that leans on that, use `--compat visor`",
        habits.join("; it ")
    ))
}
