//! Puts a request to a handler of the user's harness.

use abtest_suite::Value;
use abtest_suite::tree::{Step, TreeNode};

use super::state::{self, State};
use crate::driver::Context;
use crate::harness::{self, CallSite, CaseHarness, NodeCall};
use crate::host::deadline::Deadline;
use crate::outcome::Message;

/// Whether the work succeeded or the guard holds, once `state` has all that the handler wrote.
/// `None` if the node has no handler.
pub(super) fn ask(
    context: &Context,
    harness: &CaseHarness,
    node: &TreeNode,
    step: &Step,
    global: &Value,
    state: &mut State<'_>,
) -> Result<Option<bool>, Message> {
    let Some(handler) = harness.handlers().nodes.get(&node.name) else {
        return Ok(None);
    };
    let call = NodeCall {
        case: harness.case_name().to_owned(),
        node: node.name.clone(),
        text: step.text.clone(),
        is_guard: step.guard.is_some(),
        local: harness::to_json(&state.local),
        global: harness::to_json(global),
        folder: state.folder.path()?,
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
    let succeeded = handled.result.map_err(failed)?;
    for (place, entries) in [
        (&mut state.local, handled.call.written),
        (&mut state.observed, handled.call.observed),
    ] {
        for (key, value) in entries {
            let value = value.map_err(|error| failed(error.to_string()))?;
            state::set(place, &key, &value);
        }
    }
    Ok(Some(succeeded))
}
