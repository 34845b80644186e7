//! The mutants of a workflow, and of those that it extends or calls.

mod arguments;
mod conditions;
mod graph;
mod routes;
mod signs;

use abtest_suite::workflow::{self, JudgeSubject, SnapshotPart, Stage, Step, Suite};
use abtest_suite::{Body, Case};

use super::offers::{Offers, Reach};
use crate::outcome::Touch;

pub(super) fn mutate(suite: &mut Suite, offers: &mut Offers<'_>) {
    let rules = suite.profile.rules();
    for workflow in &mut suite.workflows {
        conditions::mutate(workflow, offers);
        arguments::mutate(workflow, offers);
        routes::mutate(workflow, offers);
        graph::mutate(workflow, rules, offers);
    }
}

fn run_of(step: &Step) -> Reach {
    Reach::new(format!("`{}` runs", step.name), [Touch::Ran(step.at)])
}

/// Whether a case has a check that can see the prompt of a step with this name.
pub(super) fn sees_prompt(case: &workflow::Case, step: &str) -> bool {
    case.stages.iter().any(|stage| {
        let expect = &stage.expect;
        !expect.snapshots.is_empty()
            || expect
                .prompts
                .iter()
                .any(|prompt| prompt.step.ends_with(step))
    })
}

/// The first case that names a step which only the unmutated suite has, and that name.
pub(super) fn lost_name<'c>(
    before: &Suite,
    after: &Suite,
    cases: &[&'c Case],
) -> Option<(&'c Case, String)> {
    let mut pairs = before.workflows.iter().zip(&after.workflows);
    let (whole, cut) = pairs.find(|(whole, cut)| whole.steps.len() != cut.steps.len())?;
    let dropped = whole
        .steps
        .iter()
        .find(|step| cut.step_named(&step.name).is_none())?;
    let is_lost = |name: &&str| {
        let mut remaining = after.workflows.iter().flat_map(|workflow| &workflow.steps);
        dropped.goes_by(name) && !remaining.any(|step| step.goes_by(name))
    };
    cases.iter().find_map(|&case| {
        let Body::Workflow(body) = &case.body else {
            return None;
        };
        let name = body.stages.iter().flat_map(named_steps).find(is_lost)?;
        Some((case, name.to_owned()))
    })
}

fn named_steps(stage: &Stage) -> Vec<&str> {
    let expect = &stage.expect;
    let mut names: Vec<&String> = stage.mocks.iter().map(|mock| &mock.step).collect();
    names.extend(expect.steps.iter().map(|entry| &entry.step));
    names.extend(expect.orders.iter().flatten().map(|step| &step.value));
    names.extend(expect.statuses.iter().map(|entry| &entry.step));
    names.extend(expect.prompts.iter().map(|entry| &entry.step));
    names.extend(expect.outputs.iter().map(|entry| &entry.step));
    for question in &expect.questions {
        if let JudgeSubject::Step(step, _) = &question.subject {
            names.push(step);
        }
    }
    for part in &expect.snapshots {
        if let SnapshotPart::Output { step, .. } | SnapshotPart::Prompt(step) = &part.value {
            names.push(step);
        }
    }
    names.into_iter().map(String::as_str).collect()
}
