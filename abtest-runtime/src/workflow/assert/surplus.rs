//! The checks that a run has failed for good, though it was cut short: it has done too much.

use super::findings::Findings;
use super::{calls, steps, strict};
use crate::check::selects;
use crate::outcome::CheckKind;
use crate::workflow::finished::FinishedStage;

pub(super) fn check<'a>(finished: &FinishedStage<'a>, findings: &mut Findings<'a>) {
    let expect = &finished.stage.expect;
    let record = finished.record;
    for wanted in &expect.steps {
        if wanted.count.is_too_many(record.runs(&wanted.step)) {
            findings.add(steps::count(finished, wanted));
        }
    }
    for wanted in &expect.calls {
        let calls = record.calls.calls().iter();
        let count = calls.filter(|call| selects(&wanted.selector, call)).count();
        if wanted.count.is_too_many(count) {
            findings.add(crate::check::calls(wanted, &record.calls));
        }
    }
    if finished.suite.fail_on_unexpected_calls {
        calls::check_unexpected(finished, findings);
    }
    strict::check(finished, findings);
    // A violation that is expected might still have come.
    findings
        .checks
        .retain(|check| check.kind != CheckKind::StrictViolation);
}
