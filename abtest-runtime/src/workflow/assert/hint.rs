//! Tells a user whose case has failed that the other profile might have passed it.

use abtest_suite::workflow::Difference;

use super::findings::Findings;
use crate::workflow::finished::FinishedStage;

/// Adds the hint, if there is one, to the help of the last failure.
pub(in crate::workflow) fn add_profile_hint(
    finished: &FinishedStage<'_>,
    findings: &mut Findings<'_>,
) {
    let Some(last) = findings
        .checks
        .iter()
        .rposition(|check| check.failure.is_some())
    else {
        return;
    };
    let hint = if finished.rules().takes_event_from_fixture {
        hint_at_event(finished)
    } else {
        hint_at_visor(finished, findings)
    };
    if let Some(hint) = hint
        && let Some(failure) = &mut findings.checks[last].failure
    {
        failure.help = Some(match &failure.help {
            Some(help) => format!("{}\nnote: {hint}", help.trim_end()),
            None => hint,
        });
    }
}

fn hint_at_visor(finished: &FinishedStage<'_>, findings: &Findings<'_>) -> Option<String> {
    let mut differences = &finished.record.differences | &findings.differences;
    // That more steps have started explains only that more has happened.
    if !findings.has_surplus {
        differences.remove(&Difference::Selection);
    }
    if differences.is_empty() {
        return None;
    }
    let habits: Vec<&str> = differences.into_iter().map(Difference::in_visor).collect();
    Some(format!(
        "Visor's runner {}; for a suite that leans on that, use `--compat visor`",
        habits.join("; it ")
    ))
}

fn hint_at_event(finished: &FinishedStage<'_>) -> Option<String> {
    Some(format!(
        "`--compat visor` takes the event from the fixture's name, so this ran as {}, not {}",
        finished.stage.event.name(),
        finished.stage.other_event?.name()
    ))
}
