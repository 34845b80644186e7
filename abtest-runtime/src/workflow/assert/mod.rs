//! Judges a finished stage against its `expect`. Every assertion is evaluated.

mod absence;
mod calls;
mod findings;
mod hint;
mod mocks;
mod outputs;
mod problems;
mod prompts;
mod snapshot;
mod steps;
mod strict;
mod surplus;

pub(super) use findings::Findings;
pub(super) use hint::add_profile_hint;
pub(super) use outputs::pick_output;

use super::finished::FinishedStage;
use crate::outcome::{Check, CheckKind};

/// All assertions but `llm_judge`, which may have to ask a model.
pub(super) fn all<'a>(finished: &FinishedStage<'a>) -> Findings<'a> {
    let mut findings = Findings::default();
    findings.warnings.clone_from(&finished.record.warnings);
    if let Some(why) = &finished.record.aborted {
        // The run was cut short, so every count would only add noise.
        findings.add(Check::error(CheckKind::Run, why.clone()));
        if why.obstacle.is_some() {
            surplus::check(finished, &mut findings);
        }
        return findings;
    }
    problems::check(finished, &mut findings);
    strict::check(finished, &mut findings);
    steps::check(finished, &mut findings);
    calls::check(finished, &mut findings);
    prompts::check(finished, &mut findings);
    outputs::check(finished, &mut findings);
    snapshot::take(finished, &mut findings);
    mocks::warn_of_unused(finished, &mut findings);
    findings
}
