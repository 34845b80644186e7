//! Puts a question to the judge of the user's harness.

use abtest_suite::Value;
use abtest_suite::workflow::Question;

use crate::harness::{self, CallSite, CaseHarness, JudgeCall};
use crate::host::deadline::Deadline;
use crate::outcome::Message;

/// The reply, which is yet to be held against the schema. `None` if the harness has no judge.
pub(super) fn ask(
    harness: &CaseHarness,
    question: &Question,
    subject: &str,
    deadline: Deadline,
) -> Option<Result<Value, Message>> {
    let judge = harness.handlers().judge.as_ref()?;
    let call = JudgeCall {
        criteria: question.criteria.clone(),
        subject: subject.to_owned(),
        schema: harness::to_json(&question.reply_schema()),
    };
    let site = CallSite {
        who: "the judge's handler".to_owned(),
        at: question.at,
        deadline,
    };
    let failed = |error| Message::new(format!("the judge failed: {error}"));
    let handled = harness.call(judge, call, &site);
    Some(handled.and_then(|handled| handled.result.map_err(failed)))
}
