//! Runs one workflow: waves of steps, each wave in levels, until no route asks for more.
//!
//! The engine is told which steps start. It knows nothing of what a test expects.

mod account;
mod comment;
mod contracts;
mod fanout;
mod gates;
mod init;
mod nested;
mod outputs;
mod request;
mod routing;
mod run;
mod visit;
mod waves;

pub(super) use run::Run;
