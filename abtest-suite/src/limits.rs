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

/// The first line and the headers of one request to a mock.
pub const MOCK_HEAD_BYTES: usize = 64 * 1024;
/// Headers in one request to a mock.
pub const MOCK_HEADERS: usize = 200;
/// The body of one request to a mock, or the input of one call of a stub.
pub const MOCK_BODY_BYTES: usize = 32 * MIB;
/// All the requests of one test.
pub const MOCK_TEST_BYTES: usize = 128 * MIB;
/// Requests and calls of stubs in one test.
pub const MOCK_REQUESTS: usize = 10_000;
/// Connections to one mock that are open at once.
pub const MOCK_CONNECTIONS: usize = 512;
/// Silence in the middle of a request to a mock.
pub const MOCK_STALL: Duration = Duration::from_secs(10);

/// A limit in bytes as a message names it.
pub fn mebibytes(bytes: usize) -> String {
    format!("{} MiB", bytes / MIB)
}
