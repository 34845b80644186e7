//! Why a snippet or a template gave no value.

use abtest_suite::limits;

/// An error of JavaScript or Liquid. A workflow may handle only one that was `Raised`.
#[derive(Clone, Debug, thiserror::Error)]
pub(in crate::workflow) enum EvalError {
    /// It failed on the data that it met.
    #[error("{0}")]
    Raised(String),
    /// It would fail on any data, as when it does not parse.
    #[error("{0}")]
    Broken(String),
    #[error("ReferenceError: {0} is not defined")]
    UnknownVariable(String),
    #[error("ran past the limit of {} s", limits::SNIPPET_TIME.as_secs())]
    TooSlow,
    #[error(
        "went past the memory limit of {}",
        limits::mebibytes(limits::SNIPPET_BYTES)
    )]
    TooLarge,
}
