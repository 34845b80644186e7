//! `prompts`, for the steps of a workflow.

use super::absence::absence;
use super::findings::{Findings, any_failed};
use crate::check::Prompts;
use crate::workflow::finished::FinishedStage;

pub(super) fn check<'a>(finished: &FinishedStage<'a>, findings: &mut Findings<'a>) {
    for wanted in &finished.stage.expect.prompts {
        let step = &wanted.step;
        let prompts = Prompts {
            name: &format!("prompt of `{step}`"),
            history: finished.record.prompts(step),
            rules: finished.prompt_rules(),
        };
        let checks = prompts.check(&wanted.check, || {
            let why = absence(finished, finished.record, step);
            format!("`{step}` has no prompt: {why}")
        });
        if any_failed(&checks) {
            findings.failed_prompts.insert(step);
        }
        findings.checks.extend(checks);
        findings.warnings.extend(prompts.overlooked(&wanted.check));
    }
}
