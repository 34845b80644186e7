//! Binds the user's own Rust code to a suite, and runs it as a Rust test would be run.
//!
//! The user fills a [`Harness`] with handlers. The session builds it anew for each case, on a
//! thread of its own, and hands the format a `CaseHarness`. A format only looks a handler up and
//! calls it: panics, time limits and names that bind nothing are dealt with here.

#![warn(missing_docs)]

#[cfg(feature = "tokio")]
mod asynchronous;
mod bindings;
mod calls;
mod case;
mod failure;
mod handlers;
mod input;
mod json;
pub mod printed;
mod worker;

#[cfg(feature = "workflow")]
pub(crate) use bindings::CustomStep;
pub(crate) use bindings::Slots;
#[cfg(feature = "workflow")]
pub(crate) use calls::RecordedCall;
pub use calls::{Call, FunctionCall, JudgeCall, NodeCall};
pub use case::HarnessBuilder;
pub(crate) use case::{Breakdown, CallSite, CaseHarness};
#[cfg(feature = "workflow")]
pub(crate) use handlers::Handler;
pub use handlers::{HandlerError, Harness};
pub(crate) use input::Input;
pub use input::InputError;
pub(crate) use json::to_json;
