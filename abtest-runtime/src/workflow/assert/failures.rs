//! `expect.fail`, and the failures that nothing handles.

use super::{Check, FinishedStage, Message, Record};
use crate::outcome::CheckKind;
use crate::workflow::record::{Issue, ProblemKind};

pub(super) fn check(scene: &FinishedStage<'_>, record: &Record, checks: &mut Vec<Check>) {
    let expected = &scene.stage.expect.failures;
    let mut excused = !expected.is_empty();
    for wanted in expected {
        let has_it = |issue: &&Issue| {
            issue.rule().contains(&wanted.value) || issue.message().contains(&wanted.value)
        };
        let found = record.issues.iter().find(has_it);
        let is_met = found.is_some()
            || record
                .problems
                .iter()
                .any(|problem| problem.is_matched_by(&wanted.value));
        excused &= is_met;
        let check = Check::new(
            CheckKind::Fail,
            "an issue",
            &wanted.value,
            found.map_or("none", Issue::rule),
        );
        checks.push(check.unless(is_met, || {
            let raised = record
                .issues
                .iter()
                .map(|issue| format!("{}: {}\n", issue.rule(), issue.message()));
            let others = if record.issues.is_empty() {
                "the run raised none"
            } else {
                "the run raised only these"
            };
            Message::new(format!(
                "expected an issue with {:?}, but {others}",
                wanted.value
            ))
            .at(wanted.at)
            .detail(raised.collect::<String>())
        }));
    }
    for problem in &record.problems {
        let is_expected = expected
            .iter()
            .any(|wanted| problem.is_matched_by(&wanted.value));
        let fails = match problem.kind {
            ProblemKind::Uncheckable => true,
            ProblemKind::BrokenCode => !is_expected && !scene.rules().passes_broken_code,
            ProblemKind::UnhandledFailure => !excused && !scene.rules().passes_unhandled_failures,
            ProblemKind::BrokenContract | ProblemKind::Halt | ProblemKind::SpentBudget => false,
        };
        if fails {
            checks.push(Check::error(CheckKind::Run, problem.message.clone()));
        }
    }
}
