//! A case in, an outcome out: the engines, their mocks and recorders, assertions and processes.
//!
//! This crate is a part of `abtest` and promises no stable interface: depend on `abtest`.

pub mod ask;
mod command;
pub mod diff;
pub mod harness;
mod matching;
pub mod native;
pub mod outcome;
pub mod process;
mod scratch;
pub mod secrets;
mod session;
pub mod snapshot;
pub mod store;
pub mod text;
mod tree;
#[cfg(feature = "workflow")]
mod workflow;

pub use harness::Harness;
pub use insta;
pub use outcome::{Outcome, Status};
pub use session::{Binaries, RunOptions, Session};

/// The stack that a thread needs to run cases: JavaScript and nested workflows recurse.
pub const STACK_BYTES: usize = 16 * 1024 * 1024;
