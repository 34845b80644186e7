//! Judges a stage's record against its `expect`. Every assertion is evaluated.

mod calls;
mod failures;
mod outputs;
mod prompts;
mod snapshot;
mod strict;

use abtest_suite::Value;
use abtest_suite::workflow::Pick;
pub(super) use calls::{bounds, is_within};
pub(super) use outputs::pick_output;
pub(super) use snapshot::snapshots;

use super::engine::Run;
use super::judge::{self, Verdicts};
use super::record::Record;
use super::scene::Scene;
use crate::matcher::Subject;
use crate::outcome::CheckKind;
use crate::outcome::{Check, Message};
use crate::text::counted;

/// `earlier` are the records of the stages before this one.
pub(super) fn all(
    run: &Run<'_>,
    earlier: &[Record],
    verdicts: &Verdicts,
    test: &str,
) -> Vec<Check> {
    let (scene, expect) = (run.scene, &run.scene.stage.expect);
    let wants_outputs = !expect.workflow_outputs.is_empty() || !expect.questions.is_empty();
    let workflow_output = if wants_outputs {
        run.outputs_for_test()
    } else {
        Default::default()
    };
    let mut checks = Vec::new();
    let record = scene.record.borrow();
    if let Some(why) = &record.aborted {
        // The run was cut short, so every count would only add noise.
        return vec![Check::error(CheckKind::Run, why.clone())];
    }
    let mut differences = Vec::new();
    failures::check(scene, &record, &mut checks, &mut differences);
    strict::check(scene, &record, &mut checks, &mut differences);
    checks.extend(
        expect
            .calls
            .iter()
            .map(|call| calls::check(scene, &record, call)),
    );
    expect
        .prompts
        .iter()
        .for_each(|prompt| checks.extend(prompts::check(scene, &record, prompt)));
    expect
        .outputs
        .iter()
        .for_each(|output| checks.extend(outputs::check(scene, &record, earlier, output)));
    expect
        .workflow_outputs
        .iter()
        .for_each(|own| checks.extend(outputs::check_workflow(scene, &workflow_output, own)));
    let asked = judge::Asked {
        scene,
        record: &record,
        earlier,
        workflow_output: &workflow_output,
        verdicts,
        test,
    };
    checks.extend(asked.all());
    drop(record);
    scene.record.borrow_mut().differences.extend(differences);
    checks
}

/// Why a step has nothing to check, to follow a colon.
fn absence(scene: &Scene<'_>, record: &Record, name: &str) -> String {
    let root = scene.world.root;
    let step = root.step_named(name).map(|id| &root.steps[id]);
    match record.steps.get(name) {
        Some(own) if own.runs > 0 => format!("it ran {}", counted(own.runs, "time")),
        Some(own) if own.skipped.is_some() => {
            format!(
                "it was skipped, as {}",
                own.skipped.as_deref().unwrap_or_default()
            )
        }
        _ if step.is_some_and(|step| !step.fits(scene.stage.event)) => {
            format!("its `on` lacks {}", scene.stage.event.name())
        }
        _ => "it was never reached".to_owned(),
    }
}

/// The entry of a history that an assertion is about. `matches` decides a `where`.
fn pick<'v>(
    subject: &Subject<'_>,
    history: &[&'v Value],
    pick: &Pick,
    matches: impl Fn(&Value) -> bool,
) -> Result<&'v Value, Message> {
    let found = match pick {
        Pick::Last | Pick::Turn(_) => history.last(),
        Pick::Index(index) => history.get(*index),
        Pick::Where(_) => history.iter().find(|entry| matches(entry)),
    };
    found.copied().ok_or_else(|| {
        let listed = history
            .iter()
            .enumerate()
            .map(|(index, entry)| format!("[{index}] {}\n", entry));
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
