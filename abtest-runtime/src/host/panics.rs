//! Reading a panic that was caught.

use std::any::Any;

/// The message that `panic!` was given.
pub(crate) fn panic_text(payload: &dyn Any) -> &str {
    let owned = || payload.downcast_ref::<String>().map(String::as_str);
    payload
        .downcast_ref::<&str>()
        .copied()
        .or_else(owned)
        .unwrap_or("no message")
}
