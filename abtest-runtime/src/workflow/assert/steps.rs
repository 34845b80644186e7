//! How often steps ran, in which `order`, and with which `status`.

use abtest_suite::workflow::{ExpectedStatus, StepCount, StepStatus};
use abtest_suite::{Lint, Spanned};

use super::absence::absence;
use super::findings::Findings;
use crate::check::count_check;
use crate::outcome::{Check, CheckKind, Message};
use crate::text::counted;
use crate::workflow::finished::FinishedStage;

pub(super) fn check(finished: &FinishedStage<'_>, findings: &mut Findings<'_>) {
    let expect = &finished.stage.expect;
    for wanted in &expect.steps {
        let check = count(finished, wanted);
        findings.has_surplus |= check.failure.is_some() && wanted.count.is_forbidden();
        if wanted.count.is_forbidden()
            && let Some(warning) = never_starts(finished, &wanted.step)
        {
            findings.warn(Lint::CannotFail, warning.at(wanted.at));
        }
        findings.add(check);
    }
    for steps in &expect.orders {
        let check = order(finished, steps);
        if check.failure.is_none()
            && let Some(warning) = chance_order(finished, steps)
        {
            findings.warn(Lint::ChanceOrder, warning);
        }
        findings.add(check);
    }
    for wanted in &expect.statuses {
        findings.add(status(finished, wanted));
    }
}

pub(super) fn count(finished: &FinishedStage<'_>, wanted: &StepCount) -> Check {
    let name = format!("step `{}`", wanted.step);
    let runs = finished.record.runs(&wanted.step);
    count_check(&name, &wanted.count, runs, || {
        let times = counted(runs, "time");
        let mut text = format!("{name} ran {times}, expected {}", wanted.count);
        if runs == 0 {
            text += &format!(": {}", absence(finished, finished.record, &wanted.step));
        }
        Message::new(text).at(wanted.at)
    })
}

/// Why a step had no turn, if that is nothing that the workflow says of it.
fn never_starts(finished: &FinishedStage<'_>, name: &str) -> Option<Message> {
    let step = &finished.root.steps[finished.root.step_named(name)?];
    if finished.record.step(name).is_some() {
        return None;
    }
    let stage = finished.stage;
    let is_on_implied = step.on.iter().flatten().any(|event| event.at == step.at);
    let (why, help) = if step.fits(stage.event) {
        if !finished.rules().starts_only_listed_steps || !step.needs.is_empty() {
            return None;
        }
        (
            "Visor's runner starts only the steps in `calls`",
            "list one that depends on it, or list none",
        )
    } else if is_on_implied {
        (
            "in a config that extends another, a step with no `on` starts only on `manual`",
            "give it an `on`",
        )
    } else if finished.rules().takes_event_from_fixture
        && stage.other_event.is_some_and(|written| step.fits(written))
    {
        (
            "Visor's runner takes the event from the fixture",
            "give the case a fixture for its event",
        )
    } else {
        return None;
    };
    Some(Message::new(format!("`{name}` could not have run: {why}")).help(help))
}

/// A step of an `order` that has run.
struct Started<'e> {
    step: &'e Spanned<String>,
    first_run: usize,
}

fn order(finished: &FinishedStage<'_>, wanted: &[Spanned<String>]) -> Check {
    let mut started = Vec::new();
    let mut failure = None;
    for step in wanted {
        let record = finished.record.step(&step.value);
        if let Some(first_run) = record.and_then(|record| record.first_run) {
            started.push(Started { step, first_run });
        } else if failure.is_none() {
            let why = absence(finished, finished.record, &step.value);
            let text = format!(
                "step `{}` is in `order`, but did not run: {why}",
                step.value
            );
            failure = Some(Message::new(text).at(step.at));
        }
    }
    let mut neighbours = started.iter().zip(started.iter().skip(1));
    let swapped = neighbours.find(|(before, after)| after.first_run < before.first_run);
    let swapped = swapped.map(|(before, after)| (before.step, after.step));

    started.sort_by_key(|started| started.first_run);
    let actual = joined(started.iter().map(|started| started.step));
    if let Some((before, after)) = swapped {
        let text = format!(
            "step `{}` first ran before `{}`, expected after it",
            after.value, before.value
        );
        let detail = format!("their first runs came in the order {actual}");
        failure.get_or_insert(Message::new(text).at(after.at).detail(detail));
    }
    Check {
        failure,
        ..Check::new(CheckKind::Order, "order", joined(wanted.iter()), actual)
    }
}

/// The steps of one level run side by side in production, and one after another only here.
fn chance_order(finished: &FinishedStage<'_>, wanted: &[Spanned<String>]) -> Option<Message> {
    let level_of = |step: &Spanned<String>| finished.record.step(&step.value)?.first_level;
    let mut neighbours = wanted.iter().zip(wanted.iter().skip(1));
    let (before, after) = neighbours.find(|(before, after)| {
        level_of(before).is_some() && level_of(before) == level_of(after)
    })?;
    let text = format!(
        "`{}` and `{}` start together, so nothing keeps them in this order",
        before.value, after.value
    );
    let help = format!(
        "add `{}` to the `depends_on` of `{}`",
        before.value, after.value
    );
    Some(Message::new(text).at(after.at).help(help))
}

fn joined<'e>(steps: impl Iterator<Item = &'e Spanned<String>>) -> String {
    let names: Vec<&str> = steps.map(|step| step.value.as_str()).collect();
    names.join(", ")
}

fn status(finished: &FinishedStage<'_>, wanted: &ExpectedStatus) -> Check {
    let name = format!("step `{}`", wanted.step);
    let step = finished.record.step(&wanted.step);
    let status = step.and_then(|step| step.status);
    let actual = status.map_or("none".to_owned(), |status| status.to_string());
    let check = Check::new(CheckKind::Status, &name, wanted.status.to_string(), &actual);
    check.unless(status == Some(wanted.status), || {
        let mut text = match status {
            Some(_) => format!("{name} has the status {actual}, expected {}", wanted.status),
            None => format!("{name} has no status, expected {}", wanted.status),
        };
        let skip_reason = step.and_then(|step| step.skip_reason.as_deref());
        match (status, skip_reason) {
            (Some(StepStatus::Skipped), Some(reason)) => text += &format!(": {reason}"),
            (None, _) => text += &format!(": {}", absence(finished, finished.record, &wanted.step)),
            (Some(_), _) => {}
        }
        let failure = Message::new(text).at(wanted.at);
        if status.is_none() && wanted.status == StepStatus::Skipped {
            return failure.help("for a step that nothing starts, use `no_calls`");
        }
        failure
    })
}
