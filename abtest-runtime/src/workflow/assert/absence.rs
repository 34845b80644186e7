//! Says why a step left nothing to check.

use crate::text::counted;
use crate::workflow::finished::FinishedStage;
use crate::workflow::record::Record;

/// What became of the step `name` in `record`, to follow a colon.
pub(super) fn absence(finished: &FinishedStage<'_>, record: &Record, name: &str) -> String {
    if let Some(step) = record.step(name) {
        if step.runs > 0 {
            return format!("it ran {}", counted(step.runs, "time"));
        }
        if let Some(reason) = &step.skip_reason {
            return format!("it was skipped, as {reason}");
        }
    }
    let root = finished.root;
    let event = finished.stage.event;
    match root.step_named(name) {
        Some(id) if !root.steps[id].fits(event) => format!("its `on` lacks {}", event.name()),
        _ => "it was never reached".to_owned(),
    }
}
