//! The `include_suite!` macro.
