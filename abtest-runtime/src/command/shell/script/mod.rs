//! The outline of a shell script: where its statements, pipes and blocks begin and end.
//!
//! Only bash runs a script. This reading says where a failure would go unseen, and gives up on all
//! that it is not sure of, so such a script runs as it was written.

mod outline;
mod parser;
mod scanner;

pub(super) use outline::{Command, CommandKind, Connector, List, Pipeline, Statement};
pub(super) use parser::parse;
