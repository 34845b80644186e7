//! All that knows bash: running a command or a hook, and noticing what went wrong in it.

mod builtins;
mod command;
mod direct;
mod hook;
pub(super) mod idle;
mod probes;
mod script;
mod search;
mod slips;
mod startup;
pub(super) mod syntax;
#[cfg(all(test, unix))]
mod tests;

pub(super) use command::ShellCommand;
pub(super) use hook::HookRun;
