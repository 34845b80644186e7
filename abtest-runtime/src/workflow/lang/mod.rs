//! The languages that a config is written in. They know nothing of steps.

pub(super) mod json_schema;
pub(super) mod liquid;
#[cfg(test)]
mod node;
mod percent;
