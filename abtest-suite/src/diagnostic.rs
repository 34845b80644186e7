//! A fault or a warning, and how it is shown.

use std::fmt::{self, Write};
use std::path::Path;

use serde::{Deserialize, Serialize};
use unicode_width::UnicodeWidthChar;

use crate::{Lint, Span};

/// Characters of a source line that an excerpt shows.
const EXCERPT_CHARS: usize = 120;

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
    /// The source line, then a line that underlines the span. Empty if the file cannot be read.
    pub excerpt: String,
}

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
            excerpt: source.map(|source| excerpt(source, at)).unwrap_or_default(),
        }
    }

    /// The `-->` line and the excerpt, as rustc lays them out. Ends in a newline.
    pub fn snippet(&self) -> String {
        let gutter = " ".repeat(self.line.to_string().len());
        let mut text = format!("{gutter}--> {self}\n");
        if let Some((source, marks)) = self.excerpt.split_once('\n') {
            let _ = writeln!(
                text,
                "{gutter} |\n{} | {source}\n{gutter} | {marks}",
                self.line
            );
        }
        text
    }
}

fn excerpt(source: &str, at: Span) -> String {
    let start = at.column.saturating_sub(1) as usize;
    let skip = if start > EXCERPT_CHARS * 2 / 3 {
        start - EXCERPT_CHARS / 3
    } else {
        0
    };
    let end = if at.width == 0 {
        usize::MAX
    } else {
        start + at.width as usize
    };
    let (mut line, mut marks) = (String::new(), String::new());
    if skip > 0 {
        line.push('…');
        marks.push(' ');
    }
    let mut chars = source.trim_end().chars().enumerate().skip(skip);
    for (index, c) in chars.by_ref().take(EXCERPT_CHARS) {
        let shown = match c {
            '\t' => '→',
            c if c.is_control() => '\u{fffd}',
            c => c,
        };
        line.push(shown);
        if index < end {
            let mark = if index < start { ' ' } else { '^' };
            marks.extend(std::iter::repeat_n(mark, shown.width().unwrap_or(1)));
        }
    }
    if chars.next().is_some() {
        line.push('…');
    }
    if !marks.ends_with('^') {
        marks.push('^');
    }
    format!("{line}\n{marks}")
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

#[cfg(test)]
mod tests {
    use super::*;

    fn at(column: u32, width: u32) -> Span {
        Span {
            file: 0,
            line: 12,
            column,
            width,
        }
    }

    #[test]
    fn the_underline_follows_wide_characters() {
        let location = Location::new(Path::new("a.yaml"), at(5, 3), Some("名前: bad # note"));
        assert_eq!(
            location.snippet(),
            "  --> a.yaml:12:5\n   |\n12 | 名前: bad # note\n   |       ^^^\n"
        );
    }

    #[test]
    fn a_long_line_is_cut_around_the_span() {
        let line = format!("{}here{}", "a".repeat(500), "b".repeat(500));
        let shown = excerpt(&line, at(501, 4));
        let (source, marks) = shown.split_once('\n').unwrap();
        let marked: String = source
            .chars()
            .zip(marks.chars())
            .filter(|pair| pair.1 == '^')
            .map(|p| p.0)
            .collect();
        assert_eq!(marked, "here");
        assert!(source.chars().count() <= EXCERPT_CHARS + 2);
    }
}
