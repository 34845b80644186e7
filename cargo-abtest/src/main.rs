//! The `cargo abtest` command.

fn main() {}
