//! Why a question got no verdict.

use ureq::http::StatusCode;

use super::http::HttpError;

/// Its texts may still hold the key.
#[derive(Debug, thiserror::Error)]
pub(super) enum JudgeError {
    #[error("cannot tell whose model `{0}` is: set `provider` in `llm_judge`")]
    UnknownVendor(String),
    #[error("there is no key: set {}", .0.join(" or "))]
    NoKey(&'static [&'static str]),
    #[error("{error}, on attempt {attempt}")]
    Unanswered { error: HttpError, attempt: u32 },
    #[error("the server answered {status}, on attempt {attempt}: {body}")]
    Status {
        status: StatusCode,
        attempt: u32,
        body: String,
    },
    #[error("the reply is not JSON: {0}")]
    NotJson(String),
    #[error("the server reported an error: {0}")]
    Reported(String),
    #[error("the model refused: {0}")]
    Refused(String),
    #[error("the reply was cut off ({0})")]
    CutOff(String),
    #[error("the reply has no text: {0}")]
    NoText(String),
    #[error("the model did not answer in JSON: {0}")]
    NoVerdict(String),
    #[error("the reply must be exactly one verdict, and it says more: {0}")]
    MoreThanAVerdict(String),
}
