//! What the handler of a `function:` test is given.

use std::collections::BTreeMap;
use std::fmt;
use std::path::{Path, PathBuf};

use serde::Deserialize;

use crate::harness::input::{Input, InputError};

/// One `function:` test of a command suite, as its handler sees it.
///
/// A function runs inside the test process, which other tests share. So abtest changes neither the
/// current folder nor the environment for it: take both from here, and pass them to your code.
///
/// ```
/// # use abtest_runtime::harness as abtest;
/// let harness = abtest::Harness::new().function("count_lines", |call| {
///     let file: &str = call.input_as()?;
///     let text = std::fs::read_to_string(call.folder().join(file))?;
///     Ok(text.lines().count())
/// });
/// ```
pub struct FunctionCall {
    pub(crate) case: String,
    pub(crate) input: Input,
    pub(crate) folder: PathBuf,
    pub(crate) env: BTreeMap<String, String>,
    pub(crate) mock_url: Option<String>,
}

impl FunctionCall {
    /// The name of the test.
    pub fn case(&self) -> &str {
        &self.case
    }

    /// The test's `input`, with its variables filled in. It is null if there is none.
    pub fn input(&self) -> &serde_json::Value {
        self.input.json()
    }

    /// The test's `input`, as a type of your own.
    ///
    /// Text such as `"3"` or `"true"`, which is what a variable gives, is read as a number or a
    /// boolean where the type asks for one. A key that the type has no field for is a warning.
    ///
    /// # Errors
    ///
    /// If the input does not fit the type. The error names the field.
    pub fn input_as<'a, T: Deserialize<'a>>(&'a self) -> Result<T, InputError> {
        self.input.read()
    }

    /// The test's scratch folder, `TEST_TEMP_DIR`, which holds its `files`.
    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// A variable as a command would see it: from the test's `env`, its mocks, its hooks or the
    /// host. [`std::env::var`] sees only the host's.
    pub fn env(&self, name: &str) -> Option<&str> {
        self.env.get(name).map(String::as_str)
    }

    /// All those variables, as [`Command::envs`](std::process::Command::envs) takes them. A program
    /// that is started with them finds the test's stubs and mocks.
    pub fn envs(&self) -> impl Iterator<Item = (&str, &str)> {
        self.env
            .iter()
            .map(|(name, value)| (name.as_str(), value.as_str()))
    }

    /// The address of the test's mock server, such as `http://127.0.0.1:40123`.
    ///
    /// # Errors
    ///
    /// If the test mocks neither `model` nor `http`, and so has no server.
    pub fn mock_url(&self) -> Result<&str, InputError> {
        self.mock_url.as_deref().ok_or_else(|| {
            InputError::new("the test has no mock server")
                .with_help("add `mocks` with `model` or `http`; an empty list allows no request")
        })
    }
}

/// Leaves out the environment, which holds the host's secrets.
impl fmt::Debug for FunctionCall {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("FunctionCall")
            .field("case", &self.case)
            .field("input", &self.input)
            .field("folder", &self.folder)
            .field("mock_url", &self.mock_url)
            .finish_non_exhaustive()
    }
}
