//! Why a snippet, a template or a step gave no value.

use abtest_suite::{Span, limits};

#[derive(Clone, Debug, thiserror::Error)]
pub(super) enum EvalError {
    /// The workflow may handle this.
    #[error("{0}")]
    Raised(String),
    #[error("ran past the limit of {} s", limits::SNIPPET_TIME.as_secs())]
    TooSlow,
    #[error(
        "went past the memory limit of {}",
        limits::mebibytes(limits::SNIPPET_BYTES)
    )]
    TooLarge,
}

/// An error that ends a step's run with no result and no routing.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{text}")]
pub(super) struct Thrown {
    pub text: String,
    pub at: Option<Span>,
}

impl Thrown {
    pub fn new(text: impl Into<String>) -> Self {
        Self {
            text: text.into(),
            at: None,
        }
    }
}
