//! The limits past which abtest refuses, in one place so that the manual can be held against them.

use std::time::Duration;

const MIB: usize = 1024 * 1024;

/// The size of one input file.
pub const FILE_BYTES: usize = 32 * MIB;
/// Levels of nesting in a document or a value.
pub const DEPTH: usize = 100;
/// YAML nodes in one file, once its aliases are expanded.
pub const NODES: usize = 2_000_000;
/// Text in one file, once its aliases or variables are expanded.
pub const EXPANDED_BYTES: usize = 64 * MIB;
/// Text in all the uses of a suite's macros, fragments and the like.
pub const REUSED_BYTES: usize = 256 * MIB;
/// Values in one JSON text. A small record takes twenty times its size in memory.
pub const JSON_VALUES: usize = 4_000_000;
/// Captured output, per stream.
pub const OUTPUT_BYTES: usize = 64 * MIB;
/// The time for one JavaScript snippet, template or regular expression.
pub const SNIPPET_TIME: Duration = Duration::from_secs(5);
/// The memory for one JavaScript snippet or template.
pub const SNIPPET_BYTES: usize = 256 * MIB;

/// A limit in bytes as a message names it.
pub fn mebibytes(bytes: usize) -> String {
    format!("{} MiB", bytes / MIB)
}
