//! A case in, an outcome out: the engines, their mocks and recorders, assertions and processes.
//!
//! This crate is a part of `abtest` and promises no stable interface: depend on `abtest`.

pub mod check;
mod command;
mod driver;
pub mod harness;
pub mod host;
pub mod matcher;
pub mod mock;
pub mod mutation;
pub mod native;
pub mod outcome;
pub mod session;
pub mod text;
mod tree;
#[cfg(feature = "workflow")]
mod workflow;

pub use driver::RunOptions;
pub use driver::recording::drop_gone_tests;
pub use harness::Harness;
pub use outcome::{Outcome, Status};
pub use session::Session;

/// The stack that a thread needs to run cases: JavaScript and nested workflows recurse.
pub const STACK_BYTES: usize = 16 * 1024 * 1024;
