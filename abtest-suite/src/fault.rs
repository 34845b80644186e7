//! What a load finds wrong, before its place has been looked up in the file.

use serde::{Deserialize, Serialize};

use crate::{Lint, Severity, Span};

/// An error or a warning, as a reader reports it.
#[derive(Clone, Debug)]
pub struct Fault {
    pub severity: Severity,
    pub at: Span,
    pub message: String,
    pub help: Option<String>,
}

/// A warning that was found at load, kept for the tests that it belongs to.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct LoadWarning {
    pub lint: Lint,
    pub at: Span,
    pub message: String,
    pub help: Option<String>,
}

impl Fault {
    pub fn error(at: Span, message: impl Into<String>) -> Self {
        Self {
            severity: Severity::Error,
            at,
            message: message.into(),
            help: None,
        }
    }

    pub fn with_help(mut self, help: impl Into<String>) -> Self {
        self.help(help);
        self
    }

    /// Empty text is no help.
    pub fn help(&mut self, help: impl Into<String>) {
        let help = help.into();
        self.help = (!help.is_empty()).then_some(help);
    }

    /// `None` for an error.
    pub(crate) fn to_warning(&self) -> Option<LoadWarning> {
        Some(LoadWarning {
            lint: self.severity.lint()?,
            at: self.at,
            message: self.message.clone(),
            help: self.help.clone(),
        })
    }
}
