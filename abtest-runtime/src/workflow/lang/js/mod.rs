//! Runs snippets in QuickJS, with no files, processes or network, and limits on time and memory.

mod convert;
mod engine;
mod helpers;
mod host;
mod patches;
mod program;
mod sandbox;
mod shared;

pub(in crate::workflow) use helpers::Helpers;
pub(in crate::workflow) use program::Globals;
pub(in crate::workflow) use sandbox::Sandbox;
