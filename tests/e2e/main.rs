//! abtest as a user meets it: in real Cargo projects outside this one, with the real tools.

mod binaries;
mod builds;
mod discovery;
mod editors;
mod fixtures;
mod harness;
mod install;
mod macros;
mod mutate;
mod nextest;
mod page;
mod project;
mod runners;
mod siblings;
mod snapshots;
mod stryker;
mod tutorial;
mod warnings;
mod watch;
