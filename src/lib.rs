//! Turns YAML test suites into native Rust tests.
//!
//! One line, in a file under `tests/`, makes a `#[test]` of every case and flow stage:
//!
//! ```ignore
//! abtest::include_suite!("tests/review.tests.yaml");
//! ```
//!
//! A file's keys tell its format:
//!
//! - a **workflow suite** (`tests.cases`) fires events at an AI or CI workflow, with its outside
//!   world mocked and recorded;
//! - a **command suite** (a `tests` list) runs shell commands and checks their output;
//! - a **tree spec** (`tree`) walks an agent's behaviour tree with scripted or recorded answers.
//!
//! A [`Harness`] puts your own Rust code behind a suite's steps and nodes. The manual, in the
//! repository's `docs` folder, describes the formats and the `cargo abtest` command.
//!
//! # Features
//!
//! `workflow`, on by default, brings workflow suites and the JavaScript engine that they need.

#![warn(missing_docs)]

/// Makes a `#[test]` of every case and flow stage in a suite.
///
/// ```ignore
/// abtest::include_suite!("tests/review.tests.yaml");
/// abtest::include_suite!("tests/cli/*.tests.yaml");
/// abtest::include_suite!("flows/old.yaml", name = old, compat = "visor");
/// abtest::include_suite!("tests/bot.tests.yaml", harness = crate::bot);
/// abtest::include_suite!("tests/review.tests.yaml", {
///     label_flow,
///     release { opened, closed },
/// });
/// ```
///
/// The path or glob is tried from the package's root, then from the calling file's folder. Each
/// file becomes a module, and each name its snake case: `review::release::opened`. An invalid suite
/// is a compile error, and an edit to any file that it reads rebuilds the tests.
///
/// | Argument | Meaning |
/// |---|---|
/// | `name = ident` | The module's name. With a glob, a module around the others |
/// | `compat = "visor"` | Runs a workflow suite as Visor's own runner would |
/// | `harness = path` | A `fn() -> Harness` |
/// | `{ names }` | Gives each test a line, and so a run button. `cargo abtest sync` writes it |
pub use abtest_macros::include_suite;
pub use abtest_runtime::harness::{Call, HandlerError, Harness, JudgeCall, NodeCall};

/// For generated code only.
#[doc(hidden)]
pub mod __private {
    pub use abtest_runtime::native::{Compiled, Glob, Suite};
}
