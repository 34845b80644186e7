//! Checks on what the code under test asked of the outside world: `calls`, `no_calls` and
//! `prompts`. Workflow suites and command suites share their keys, types and readers.

mod arguments;
mod entry;
pub mod fill;
mod forbidden;
mod github;
pub mod keys;
mod provider;
mod read;

pub use arguments::{Argument, ArgumentKind};
pub use entry::{ArgsCheck, CallCheck, CallExpect, CallSelector, Count, Pick, PromptCheck};
pub use forbidden::warn_of_unfindable_texts;
pub use provider::{Caller, Op, Provider, UnknownCall};
pub use read::{EntryReader, Slips};
