//! Judges a stage's record against its `expect`. Every assertion is evaluated.

mod calls;
mod failures;
mod outputs;
mod prompts;
mod snapshot;
mod strict;

use abtest_suite::workflow::Pick;
pub(super) use calls::{bounds, is_within};
pub(super) use outputs::pick_output;
pub(super) use snapshot::snapshots;

use super::finished::FinishedStage;
use super::record::Record;
use crate::matcher::Subject;
use crate::outcome::CheckKind;
use crate::outcome::{Check, Message};
use crate::text::counted;

/// All but `llm_judge` and `snapshot`.
pub(super) fn all(scene: &FinishedStage<'_>) -> Vec<Check> {
    let record = scene.record;
    let expect = &scene.stage.expect;
    if let Some(why) = &record.aborted {
        // The run was cut short, so every count would only add noise.
        return vec![Check::error(CheckKind::Run, why.clone())];
    }
    let mut checks = Vec::new();
    failures::check(scene, record, &mut checks);
    strict::check(scene, record, &mut checks);
    for call in &expect.calls {
        checks.push(calls::check(scene, record, call));
    }
    for prompt in &expect.prompts {
        checks.extend(prompts::check(scene, record, prompt));
    }
    for output in &expect.outputs {
        checks.extend(outputs::check(scene, output));
    }
    for output in &expect.workflow_outputs {
        checks.extend(outputs::check_workflow(&record.workflow_output, output));
    }
    checks
}

/// Why a step has nothing to check, to follow a colon.
fn absence(scene: &FinishedStage<'_>, record: &Record, name: &str) -> String {
    let root = scene.root;
    let step = root.step_named(name).map(|id| &root.steps[id]);
    match record.step(name) {
        Some(own) if own.runs > 0 => format!("it ran {}", counted(own.runs, "time")),
        Some(own) if own.skip_reason.is_some() => {
            format!(
                "it was skipped, as {}",
                own.skip_reason.as_deref().unwrap_or_default()
            )
        }
        _ if step.is_some_and(|step| !step.fits(scene.stage.event)) => {
            format!("its `on` lacks {}", scene.stage.event.name())
        }
        _ => "it was never reached".to_owned(),
    }
}

/// The entry of a history that an assertion is about. `matches` decides a `where`.
fn pick<'v, T>(
    subject: &Subject<'_>,
    history: &[&'v T],
    show: impl Fn(&T) -> String,
    pick: &Pick,
    matches: impl Fn(&T) -> bool,
) -> Result<&'v T, Message> {
    let found = match pick {
        Pick::Last | Pick::Turn(_) => history.last(),
        Pick::Index(index) => history.get(*index),
        Pick::Where(_) => history.iter().find(|entry| matches(entry)),
    };
    found.copied().ok_or_else(|| {
        let listed = history
            .iter()
            .enumerate()
            .map(|(index, entry)| format!("[{index}] {}\n", show(entry)));
        let problem = match pick {
            Pick::Index(index) => format!(
                "has no index {index}, as there {} {}",
                if history.len() == 1 { "is" } else { "are" },
                history.len()
            ),
            _ => "has no entry that `where` matches".to_owned(),
        };
        Message::new(format!("{} {problem}", subject.name)).detail(listed.collect::<String>())
    })
}
