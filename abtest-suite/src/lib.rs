//! YAML in; a checked, typed suite or all of its faults out. Nothing here runs a test.
//!
//! This crate is a part of `abtest` and promises no stable interface: depend on `abtest`.

pub mod command;
pub mod diagnostic;
pub mod digest;
pub mod include;
pub mod limits;
mod load;
pub mod loader;
pub mod matcher;
pub mod path;
pub mod pattern;
pub mod shape;
pub mod source;
pub mod suggest;
mod suite;
pub mod time;
pub mod tree;
pub mod value;
#[cfg(feature = "workflow")]
pub mod workflow;
pub mod yaml;

pub use diagnostic::{Diagnostic, Location, Severity};
pub use load::{LoadError, load};
pub use loader::{Compat, LoadOptions};
pub use source::{Span, Spanned};
pub use suite::{Body, Case, Format, Header, Schedule, Shared, Stage, Suite};
pub use value::{Map, Value};
