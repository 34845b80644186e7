//! YAML in; a checked, typed suite or all of its faults out. Nothing here runs a test.
//!
//! This crate is a part of `abtest` and promises no stable interface: depend on `abtest`.

pub mod calls;
pub mod case;
pub mod command;
pub mod diagnostic;
pub mod digest;
pub mod duration;
pub mod ere;
pub mod excerpt;
pub mod fault;
pub mod include;
pub mod limits;
mod lint;
mod load;
pub mod loader;
pub mod matcher;
pub mod mocks;
pub mod path;
pub mod pattern;
pub mod requires;
pub mod shape;
pub mod source;
pub mod suggest;
mod suite;
pub mod table;
pub mod time;
pub mod tree;
pub mod value;
#[cfg(feature = "workflow")]
pub mod workflow;
pub mod yaml;

pub use case::{Schedule, Stage};
pub use diagnostic::{Diagnostic, Location, Severity};
pub use lint::{Lint, LintLevel};
pub use load::{LoadError, load, load_text};
pub use loader::{Compat, LoadOptions};
pub use source::{Span, Spanned};
pub use suite::{Body, Case, Format, Header, Shared, Suite};
pub use value::{Map, Value};
