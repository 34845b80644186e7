//! A fault or a warning, and how it is shown.

use std::fmt;
use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::excerpt::{DEFAULT_COLUMNS, Excerpt};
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

    /// As many spaces as the line's number has digits.
    pub fn gutter(&self) -> String {
        " ".repeat(self.line.to_string().len())
    }

    /// The excerpt, cut so that it fits in `columns` beside the line's number.
    pub fn fitted_excerpt(&self, columns: Option<usize>) -> Option<Excerpt> {
        let room = match columns {
            Some(columns) => columns.saturating_sub(self.gutter().len() + " | ".len()),
            None => DEFAULT_COLUMNS,
        };
        Some(self.excerpt.as_ref()?.fitted(room))
    }

    /// The `-->` line and the excerpt, as rustc lays them out. Ends in a newline.
    fn snippet(&self, columns: Option<usize>) -> String {
        let gutter = self.gutter();
        let mut text = format!("{gutter}--> {self}\n");
        if let Some(excerpt) = self.fitted_excerpt(columns) {
            text += &format!("{gutter} |\n");
            text += &format!("{} | {}\n", self.line, excerpt.source());
            text += &format!("{gutter} | {}\n", excerpt.underline());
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
        self.fitted_body(None)
    }

    /// [`Diagnostic::body`], with the source line cut to a terminal of this width.
    pub fn fitted_body(&self, columns: Option<usize>) -> String {
        let mut text = format!("{}\n", self.message);
        if let Some(location) = &self.location {
            text += &location.snippet(columns);
        }
        let gutter = self.gutter();
        if let Some(path) = &self.path {
            text += &format!("{gutter} = at: {path}\n");
        }
        if let Some(help) = &self.help {
            text += &format!("{gutter} = help: {help}\n");
        }
        text.truncate(text.trim_end().len());
        text
    }

    /// The spaces before the `=` of a note.
    pub fn gutter(&self) -> String {
        let location = self.location.as_ref();
        location.map_or_else(|| " ".to_owned(), Location::gutter)
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.severity, self.body())
    }
}
