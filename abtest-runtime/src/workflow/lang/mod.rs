//! The languages that a config is written in. They know nothing of steps.

pub(super) mod error;
pub(super) mod js;
pub(super) mod json_schema;
pub(super) mod liquid;
#[cfg(test)]
mod node;
mod percent;
mod permission;
pub(super) mod state;
