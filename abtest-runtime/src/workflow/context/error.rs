//! Why a snippet, a template or a step gave no value.

use abtest_suite::Span;

use crate::workflow::record::Issue;

/// An error within a step's work. One that the step does not catch ends its run, with no route.
#[derive(Clone, Debug, Default, thiserror::Error)]
#[error("{text}")]
pub(in crate::workflow) struct StepError {
    pub text: String,
    pub at: Option<Span>,
    /// See [`Issue::cause`].
    pub cause: Option<usize>,
    /// See [`Issue::missing_mock`].
    pub missing_mock: Option<String>,
}

impl StepError {
    pub fn new(text: impl Into<String>) -> Self {
        Self {
            text: text.into(),
            ..Self::default()
        }
    }

    pub fn at(self, at: Span) -> Self {
        Self {
            at: Some(at),
            ..self
        }
    }

    /// The same error, with `context` and a colon before its text.
    pub fn within(self, context: &str) -> Self {
        Self {
            text: format!("{context}: {}", self.text),
            ..self
        }
    }

    pub fn into_issue(self, rule: &str) -> Issue {
        Issue {
            at: self.at,
            cause: self.cause,
            missing_mock: self.missing_mock,
            ..Issue::new(rule, &self.text)
        }
    }
}

impl From<&Issue> for StepError {
    fn from(issue: &Issue) -> Self {
        Self {
            text: issue.message().to_owned(),
            at: issue.at,
            cause: issue.cause,
            missing_mock: issue.missing_mock.clone(),
        }
    }
}
