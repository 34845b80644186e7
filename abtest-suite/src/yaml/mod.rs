//! YAML (and so JSON) as a tree whose every node knows where it was written.

mod explain;
mod node;
mod parse;
mod scalar;

pub use node::{Entry, Kind, Node};
pub use parse::parse;

#[cfg(test)]
mod tests;
