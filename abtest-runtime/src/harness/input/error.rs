//! Why a handler could not have what it asked for.

use std::fmt;

/// A test did not give its handler what the handler asked for, such as input of the right shape.
///
/// That is a mistake in the test, and no result of your code. So a handler that passes it on with
/// `?` fails the case, even one that expects an error. To test that your type refuses some input,
/// make an ordinary error of it: `.map_err(|error| error.to_string())?`.
#[derive(Clone, Debug)]
pub struct InputError {
    /// Such as `input.items[0].name`.
    path: Option<String>,
    problem: String,
    help: Option<String>,
}

impl InputError {
    pub(crate) fn new(problem: impl Into<String>) -> Self {
        Self {
            path: None,
            problem: problem.into(),
            help: None,
        }
    }

    pub(crate) fn with_help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }

    /// Names the field, unless one within it has been named.
    pub(super) fn within(mut self, path: &str) -> Self {
        self.path.get_or_insert_with(|| path.to_owned());
        self
    }

    pub(crate) fn help(&self) -> Option<&str> {
        self.help.as_deref()
    }
}

impl fmt::Display for InputError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.path {
            Some(path) => write!(f, "`{path}`: {}", self.problem),
            None => f.write_str(&self.problem),
        }
    }
}

impl std::error::Error for InputError {}

impl serde::de::Error for InputError {
    fn custom<T: fmt::Display>(problem: T) -> Self {
        Self::new(problem.to_string())
    }
}
