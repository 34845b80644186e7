//! abtest as a user meets it: in real Cargo projects outside this one, with the real tools.

mod discovery;
mod editors;
mod install;
mod macros;
mod nextest;
mod project;
mod snapshots;
