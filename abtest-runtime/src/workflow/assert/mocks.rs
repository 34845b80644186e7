//! Warns of mocks, and of values in them, that no call has used.

use abtest_suite::Lint;
use abtest_suite::workflow::Mock;
use rustc_hash::FxHashSet;

use super::findings::Findings;
use crate::outcome::Message;
use crate::text::counted;
use crate::workflow::finished::FinishedStage;
use crate::workflow::record::Record;

pub(super) fn warn_of_unused(finished: &FinishedStage<'_>, findings: &mut Findings<'_>) {
    for mock in finished.stage.mocks.iter().filter(|mock| !mock.inherited) {
        warn_if_left_over(mock, uses(mock, finished.record), findings);
    }
    let is_last_stage = finished.earlier.len() + 1 == finished.stages.len();
    if !is_last_stage {
        return;
    }
    // A mock that a flow gives all its stages starts afresh in each, so the busiest one counts.
    let mut judged = FxHashSet::default();
    for mock in finished.stages.iter().flat_map(|stage| &stage.mocks) {
        if mock.inherited && judged.insert(mock.at) {
            let records = finished.earlier.iter().chain([finished.record]);
            let most_uses = records.map(|record| uses(mock, record)).max();
            warn_if_left_over(mock, most_uses.unwrap_or(0), findings);
        }
    }
}

fn uses(mock: &Mock, record: &Record) -> usize {
    record.mock_uses.get(&mock.at).copied().unwrap_or(0)
}

fn warn_if_left_over(mock: &Mock, uses: usize, findings: &mut Findings<'_>) {
    let name = &mock.step;
    let message = if uses == 0 {
        Message::new(format!("the mock for `{name}` was never used"))
    } else if uses < mock.values.len() {
        Message::new(format!(
            "the mock for `{name}` has {}, but answered only {}",
            counted(mock.values.len(), "value"),
            counted(uses, "call")
        ))
    } else if mock.may_lack_brackets && mock.values.iter().all(|list| list.items().len() == uses) {
        let text = format!("the mock for `{name}` gave its whole list to each of {uses} calls");
        let help = format!("for one element a call, write `{name}[]`");
        return findings.warn(
            Lint::MisspeltMock,
            Message::new(text).at(mock.at).help(help),
        );
    } else {
        return;
    };
    findings.warn(Lint::UnusedMock, message.at(mock.at));
}
