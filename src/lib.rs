//! Turns YAML test suites into native Rust tests.
