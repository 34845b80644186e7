//! Which calls an entry of `calls` or `no_calls` is about.

use abtest_suite::calls::CallSelector;

use super::args;
use crate::mock::Call;

/// Whether `call` is of the selector's provider and op, whatever its arguments.
pub fn is_of_op(selector: &CallSelector, call: &Call) -> bool {
    call.provider == selector.provider && selector.op.as_ref().is_none_or(|op| *op == call.op)
}

/// Whether an entry with this selector counts `call`.
pub fn selects(selector: &CallSelector, call: &Call) -> bool {
    is_of_op(selector, call) && args::fit(selector, call)
}
