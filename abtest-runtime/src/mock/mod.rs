//! What stands in for the outside world, and the log of all that was asked of it.

mod log;

pub use log::{Call, CallLog, Origin, Prompt};
