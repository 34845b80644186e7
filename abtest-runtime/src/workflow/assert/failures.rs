//! `expect.fail`, and the failures that nothing handles.

use super::{Check, Message, Record, Scene};
use crate::outcome::CheckKind;
use crate::workflow::engine::Issue;
use crate::workflow::record::Difference;

pub(super) fn check(
    scene: &Scene<'_>,
    record: &Record,
    checks: &mut Vec<Check>,
    differences: &mut Vec<Difference>,
) {
    let expected = &scene.stage.expect.failures;
    let mut excused = !expected.is_empty();
    for wanted in expected {
        let has_it = |issue: &&Issue| {
            issue.rule().contains(&wanted.value) || issue.message().contains(&wanted.value)
        };
        let found = record.issues.iter().find(has_it);
        excused &= found.is_some();
        let check = Check::new(
            CheckKind::Fail,
            "an issue",
            &wanted.value,
            found.map_or("none", Issue::rule),
        );
        checks.push(check.unless(found.is_some(), || {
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
    if excused || scene.world.is_visor() {
        return;
    }
    for failure in record.failures.iter().chain(
        record
            .steps
            .values()
            .filter_map(|step| step.unhandled.as_ref()),
    ) {
        checks.push(Check::error(CheckKind::Run, failure.clone()));
        differences.push(Difference::UnhandledFailure);
    }
}
