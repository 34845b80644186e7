//! Turns YAML test suites into native Rust tests.
//!
//! abtest tests command-line programs, Rust functions, agents and AI or CI workflows, offline. Each
//! case is a plain `#[test]`, so `cargo test`, nextest and your editor's run buttons all work. A
//! check that is misspelt, ignored or never reached does not pass in silence.
//!
//! # Test a program
//!
//! Write a suite. Its commands find your package's binaries first on their `PATH`.
//!
//! ```yaml
#![doc = include_str!("../tests/guide/sort.tests.yaml")]
//! ```
//!
//! Include it from a Rust file in `tests/`. This makes the tests `sort::sorts_numbers` and
//! `sort::names_a_missing_file`, and a mistake in the suite is a compile error.
//!
//! ```rust,test_harness
//! abtest::include_suite!("tests/guide/sort.tests.yaml");
//! ```
//!
//! A failure points at the check, shows what happened, and says how to run that test alone. With
//! `snapshot: true` in place of the checks, the output is kept with [insta](https://insta.rs).
//!
//! # Test a function
//!
//! `function` and `input` stand in place of `command`, and `each` makes a test of every row of a
//! table. What the function returns is checked as stdout, and its error as exit code 1 and stderr.
//!
//! ```yaml
#![doc = include_str!("../tests/guide/divide.tests.yaml")]
//! ```
//!
//! A [`Harness`] binds the name to your code:
//!
//! ```rust,test_harness
#![doc = include_str!("../tests/guide/main.rs")]
//! ```
//!
//! # Mock what it talks to
//!
//! `mocks` replaces other programs (`command`), web services (`http`) and the APIs of OpenAI,
//! Anthropic and Gemini (`model`). A call that no rule answers fails the test, even if your program
//! swallows the error, and so does a rule that is never used.
//!
//! ```yaml
#![doc = include_str!("../tests/guide/publish.tests.yaml")]
//! ```
//!
//! ```rust,test_harness
//! abtest::include_suite!("tests/guide/publish.tests.yaml");
//! ```
//!
//! # Test a workflow
//!
//! A workflow suite fires an event at a [Visor](https://github.com/probelabs/visor) config, with
//! its models and services mocked, and checks what ran.
//!
//! ```yaml
#![doc = include_str!("../tests/guide/review.tests.yaml")]
//! ```
//!
//! ```rust,test_harness
//! # #[cfg(feature = "workflow")]
//! abtest::include_suite!("tests/guide/review.tests.yaml");
//! ```
//!
//! A third format, the tree spec, walks an agent's behaviour tree with scripted or recorded
//! answers. A file's keys tell which format it is in.
//!
//! # Make warnings count
//!
//! What is probably a slip, such as a check that cannot fail, is a warning with a name. Have each
//! fail its test, in your `Cargo.toml`:
//!
//! ```toml
//! [package.metadata.abtest]
//! warnings = "deny"
//! ```
//!
//! # Features
//!
//! | Feature | Default | Brings |
//! |---|---|---|
//! | `workflow` | on | Workflow suites, and the JavaScript engine that they need |
//! | `tokio` | off | Async handlers in a [`Harness`] |
//!
//! The manual, in the package's `docs` folder, describes each format in full. It also covers
//! `cargo abtest`, a runner that needs no rebuild after an edit and writes reports for CI.

#![warn(missing_docs)]

/// Makes a `#[test]` of every case, table row and flow stage in a suite.
///
/// ```rust,test_harness
/// abtest::include_suite!("tests/guide/sort.tests.yaml");
/// ```
///
/// The path may be a glob. It is tried from the package's root, then from the calling file's
/// folder. Each file becomes a module, and each name its snake case: `sort::sorts_numbers`. An
/// invalid suite is a compile error, and an edit to any file that it reads rebuilds the tests.
///
/// | Argument | Meaning |
/// |---|---|
/// | `name = ident` | The module's name. With a glob, a module around the others |
/// | `harness = path` | A function that builds a [`Harness`], for each case |
/// | `warnings = "deny"` | Makes each warning fail its test; `"warn"` only shows it |
/// | `compat = "visor"` | Runs a workflow suite as Visor's own runner would |
/// | `{ names }` | Gives each test a line, and so a run button. `cargo abtest sync` writes it |
///
/// ```rust,test_harness
/// abtest::include_suite!("tests/guide/sort.tests.yaml", name = cli, warnings = "deny", {
///     sorts_numbers,
///     names_a_missing_file,
/// });
/// ```
pub use abtest_macros::include_suite;
pub use abtest_runtime::harness::{
    Call, FunctionCall, HandlerError, Harness, InputError, JudgeCall, NodeCall,
};

/// For generated code only.
#[doc(hidden)]
pub mod __private {
    pub use abtest_runtime::native::{Compiled, Glob, Suite};
}
