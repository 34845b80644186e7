//! Why a schema can give no verdict.

use abtest_suite::limits;

/// Schemas that may be under way at once: a few for each level of the deepest value.
pub(super) const DEEPEST: usize = limits::DEPTH * 8;

/// A fault of the schema itself. Nothing is known about the value, so no workflow may handle it.
///
/// `pointer` says where in the schema, as in `#/properties/id`.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum SchemaError {
    #[error("the schema is malformed: `{pointer}` {problem}")]
    Malformed { pointer: String, problem: String },
    #[error(
        "the schema has `{keyword}` at `{pointer}`, which abtest does not support: it checks draft 7{advice}"
    )]
    Unsupported {
        keyword: &'static str,
        pointer: String,
        advice: &'static str,
    },
    #[error("the schema is malformed: its `$ref` to `{0}` refers to itself without end")]
    Endless(String),
    #[error("the schema is past the limit of {DEEPEST} levels, with its `$ref`s followed")]
    TooDeep,
    #[error("the schema cannot be checked: {0}")]
    SlowPattern(String),
}

impl SchemaError {
    pub(super) fn malformed(pointer: impl Into<String>, problem: impl Into<String>) -> Self {
        Self::Malformed {
            pointer: pointer.into(),
            problem: problem.into(),
        }
    }
}
