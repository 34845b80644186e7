//! The machine that tests run on: processes, scratch folders, secrets and stored files.

pub mod ask;
pub mod binaries;
pub mod deadline;
pub mod forward;
pub(crate) mod inherited;
pub(crate) mod panics;
pub mod process;
pub(crate) mod scratch;
pub mod secrets;
pub mod store;
pub(crate) mod sync;
