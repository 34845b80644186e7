//! The sentences that say why a mutant has its status, and what to do about it.

use abtest_runtime::outcome::Obstacle;
use abtest_runtime::text::counted;

use crate::mutate::catalogue::Entry;
use crate::mutate::status::{Failure, Status};

/// What happened to it, where that is more than its status says.
pub(super) fn reason(entry: &Entry) -> Option<String> {
    match &entry.status {
        Status::Caught(failure) | Status::Unjudged(failure, _) => {
            let Failure { suite, finding } = failure;
            Some(format!(
                "in `{}` of {suite}: {}",
                finding.test, finding.reason
            ))
        }
        Status::Missed { sample, .. } => {
            let sample = sample.as_ref()?;
            Some(format!("in `{}` it gives {:?}", sample.test, sample.text))
        }
        Status::Unreached => None,
        Status::Skipped(reason) => Some(reason.clone()),
    }
}

/// What would catch it, unless it needs no catching.
pub(super) fn help(entry: &Entry) -> Option<String> {
    let reach = &entry.mutant.reach;
    let advice = &entry.mutant.advice;
    match &entry.status {
        Status::Caught(_) | Status::Skipped(_) => None,
        Status::Missed { cases, .. } => Some(format!(
            "{reach} in {}, and no check notices: {advice}",
            counted(*cases, "case")
        )),
        Status::Unreached => Some(format!("add a case in which {reach}; {advice}")),
        Status::Unjudged(_, obstacle) => Some(match obstacle {
            Obstacle::StaleRecording => format!("a stale recording is no catch: {advice}"),
            Obstacle::UnscriptedRequest => "an unscripted request is no catch: check a `path` that differs by then, or let a harness answer".to_owned(),
            Obstacle::RefusedProcess => {
                "mock that command, so that the mutant can run to its end".to_owned()
            }
            Obstacle::UnsteadyTest => "make that test pass whatever has run before it".to_owned(),
        }),
    }
}
