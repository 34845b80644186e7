//! A case in, an outcome out: the engines, their mocks and recorders, assertions and processes.
//!
//! This crate is a part of `abtest` and promises no stable interface: depend on `abtest`.

mod command;
pub mod diff;
pub mod harness;
mod matching;
pub mod outcome;
pub mod secrets;
mod session;
pub mod store;
pub mod text;
mod tree;
#[cfg(feature = "workflow")]
mod workflow;

pub use harness::Harness;
pub use outcome::{Outcome, Status};
pub use session::{RunOptions, Session};
