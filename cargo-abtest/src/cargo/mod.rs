//! All that the command asks of Cargo, and all that it must do as Cargo does.

mod build;
mod config;
mod environment;
mod features;
mod flags;
mod workspace;

pub use build::{Builder, Built, TargetName};
pub use environment::{Environment, environment};
pub use features::features;
pub use flags::CargoFlags;
pub use workspace::{Package, Workspace, Workspaces, choose};
