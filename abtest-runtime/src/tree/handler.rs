//! Puts a request to a handler of the user's harness.

use abtest_suite::tree::{Reply, StepKind, Work};

use super::folder::Folder;
use super::record::Record;
use super::request::Request;
use crate::driver::Context;
use crate::harness::{self, CallSite, CaseHarness, NodeCall};
use crate::host::deadline::Deadline;
use crate::outcome::Message;

/// `None` if the node has no handler. One for a guard may write too, so the reply is always work.
pub(super) fn ask(
    context: &Context,
    harness: &CaseHarness,
    request: Request<'_>,
    record: &Record<'_>,
    folder: &mut Folder<'_>,
) -> Result<Option<Reply>, Message> {
    let Request { node, step, .. } = request;
    let Some(handler) = harness.handlers().nodes.get(&*node.name) else {
        return Ok(None);
    };
    let call = NodeCall {
        case: harness.case_name().to_owned(),
        node: node.name.to_string(),
        text: step.text.clone(),
        is_guard: step.kind() == StepKind::Evaluate,
        local: harness::to_json(&record.local),
        global: harness::to_json(&record.suite.global),
        folder: folder.path()?,
        written: Vec::new(),
        observed: Vec::new(),
    };
    let site = CallSite {
        who: format!("the handler of `{}`", node.name),
        at: step.at,
        // A scenario has no limit as a whole, since an agent may be answering its other requests.
        deadline: Deadline::after(context.time_limit(None)),
    };
    let handled = harness.call(handler, call, &site)?;
    // An error is not the node's `failure`, which a selector would quietly step over.
    let failed = |error: String| Message::new(format!("{} failed: {error}", site.who)).at(step.at);
    let mut work = Work {
        submit: handled.result.map_err(failed)?.into(),
        ..Work::default()
    };
    for (place, entries) in [
        (&mut work.write, handled.call.written),
        (&mut work.observe, handled.call.observed),
    ] {
        for (key, value) in entries {
            place.push((key, value.map_err(|error| failed(error.to_string()))?));
        }
    }
    Ok(Some(Reply::Work(work)))
}
