//! YAML (and so JSON) as a tree whose every node knows where it was written.

mod explain;
mod node;
mod parse;
mod scalar;

pub use explain::advice_for_text;
pub use node::{Entry, Kind, Node, Weight};
pub use parse::parse;

#[cfg(test)]
mod tests;
