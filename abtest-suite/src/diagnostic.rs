//! A fault or a warning, and how it is shown.

use std::fmt::{self, Write};
use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::excerpt::Excerpt;
use crate::{Lint, Span};

/// Whether a fault refuses the file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Severity {
    Error,
    Warning(Lint),
}

impl Severity {
    /// The warning's name. `None` for an error.
    pub fn lint(self) -> Option<Lint> {
        match self {
            Self::Error => None,
            Self::Warning(lint) => Some(lint),
        }
    }
}

/// A [`Span`] with all that is needed to show it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Location {
    /// From the project root, where the file is below it.
    pub file: String,
    pub line: u32,
    pub column: u32,
    /// `None` if the file cannot be read.
    pub excerpt: Option<Excerpt>,
}

/// An error or a warning of a load, ready to show.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Diagnostic {
    pub severity: Severity,
    pub message: String,
    pub location: Option<Location>,
    /// The YAML path, such as `tests.cases[0].expect`.
    pub path: Option<String>,
    pub help: Option<String>,
}

impl Location {
    /// `source` is the text of the span's line.
    pub fn new(file: &Path, at: Span, source: Option<&str>) -> Self {
        Self {
            file: file.display().to_string(),
            line: at.line,
            column: at.column,
            excerpt: source.map(|source| Excerpt::new(source, at)),
        }
    }

    /// The `-->` line and the excerpt, as rustc lays them out. Ends in a newline.
    pub fn snippet(&self) -> String {
        let gutter = " ".repeat(self.line.to_string().len());
        let mut text = format!("{gutter}--> {self}\n");
        if let Some(excerpt) = &self.excerpt {
            let source = &excerpt.source;
            let marks = excerpt.underline();
            let _ = writeln!(
                text,
                "{gutter} |\n{} | {source}\n{gutter} | {marks}",
                self.line
            );
        }
        text
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.file, self.line, self.column)
    }
}

impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Error => f.write_str("error"),
            Self::Warning(lint) => write!(f, "warning[{lint}]"),
        }
    }
}

impl Diagnostic {
    /// All but the leading `error: `, which a compiler adds for itself.
    pub fn body(&self) -> String {
        let mut text = format!("{}\n", self.message);
        let mut gutter = 1;
        if let Some(location) = &self.location {
            text.push_str(&location.snippet());
            gutter = location.line.to_string().len();
        }
        for (label, value) in [("at", &self.path), ("help", &self.help)] {
            if let Some(value) = value {
                let _ = writeln!(text, "{:gutter$} = {label}: {value}", "");
            }
        }
        text.truncate(text.trim_end().len());
        text
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.severity, self.body())
    }
}
