//! Loads and runs small suites in this process. Above all, these show that each check can fail.

mod commands;
mod every_format;
mod harness;
mod input;
mod mocks;
mod processes;
mod properties;
mod support;
mod trees;
#[cfg(feature = "workflow")]
mod workflow;
