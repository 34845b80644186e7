//! What can stop the command, and its exit codes.

use std::io;

/// The exit code. Of several, the highest wins.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    Passed = 0,
    /// A case failed or was blocked.
    Failed = 1,
    /// Bad usage, an invalid suite, or nothing selected.
    Refused = 2,
}

/// Why the command could not do what it was asked. Each ends it with [`Verdict::Refused`].
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("{0}")]
    Usage(String),
    #[error("{0}")]
    NothingSelected(String),
    #[error("cannot {action}: {source}")]
    Io { action: String, source: io::Error },
    #[error("cannot read the Cargo workspace: {0}")]
    Metadata(String),
    #[error("`{command}` failed:\n{output}")]
    Cargo { command: String, output: String },
    #[error("`{0}` fails with no mutant, so it cannot judge any: make it pass first")]
    AlreadyRed(String),
    #[error("the test binary of `{suite}` {ending} before it had judged every mutant\n{output}")]
    HearingCutShort {
        suite: String,
        ending: String,
        output: String,
    },
    #[error("`{file}` is not as the diff leaves it, at line {line}: make the diff again")]
    StaleDiff { file: String, line: usize },
    #[error("cannot watch for changes: {0}")]
    Watch(#[from] notify::Error),
}

impl Error {
    /// `action` follows the word "cannot".
    pub fn io(action: impl Into<String>) -> impl FnOnce(io::Error) -> Self {
        |source| Self::Io {
            action: action.into(),
            source,
        }
    }
}
