//! What stands in for the outside world, and the log of all that was asked of it.
//!
//! A workflow's steps write to the [`CallLog`] themselves. The user's own program reaches it
//! through a server on loopback, or through stubs on its `PATH`.

pub mod http;
mod http_mock;
mod journal;
mod listener;
mod log;
mod model_mock;
mod question;
pub(crate) mod recorded;
mod rule_book;
mod running;
mod server;
mod snapshot;
mod stubs;
mod token;
mod values;
mod variables;
pub mod vendor;

pub use log::{Call, CallLog, Origin, Prompt};
pub(crate) use running::{ModelSetup, RunningMocks};
pub(crate) use snapshot::snapshot_of;
pub use variables::{URL_VARIABLE, Variable};
