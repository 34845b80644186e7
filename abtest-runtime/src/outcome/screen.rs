//! Lines of a report, each with its meaning, so that a terminal can colour them without reading them.

use std::fmt;

use abtest_suite::{Diagnostic, Location, Severity};

use super::message::{Detail, DiffSide, Message};
use crate::text::{cut, printable};

/// Lines of one detail or section, and characters of one line, unless verbose.
const BLOCK_LINES: usize = 24;
const LINE_CHARS: usize = 200;

/// How much of a report is shown.
#[derive(Clone, Copy, Debug, Default)]
pub struct Layout {
    /// Cuts nothing but source lines.
    pub verbose: bool,
    /// The terminal's. A source line is cut to fit, since its underline would not wrap with it.
    pub columns: Option<usize>,
}

/// A report, or a part of one. It displays as plain text.
#[derive(Debug, Default)]
pub struct Screen {
    layout: Layout,
    lines: Vec<Line>,
}

/// One line, with no newline and no control character. Only its `lead` has the `tone`.
#[derive(Debug, Default)]
pub struct Line {
    pub tone: Tone,
    pub lead: String,
    pub rest: String,
}

/// What a part of a line stands for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Tone {
    #[default]
    Plain,
    Error,
    Warning,
    /// A help, a note or the command to rerun.
    Hint,
    Expected,
    Actual,
}

impl Screen {
    pub fn new(layout: Layout) -> Self {
        Self {
            layout,
            lines: Vec::new(),
        }
    }

    pub fn lines(&self) -> &[Line] {
        &self.lines
    }

    /// Starts a new paragraph.
    pub fn gap(&mut self) {
        if !self.lines.is_empty() {
            self.lines.push(Line::default());
        }
    }

    pub fn plain(&mut self, text: &str) {
        self.push(Tone::Plain, "", text);
    }

    /// `label: text`.
    pub fn labelled(&mut self, tone: Tone, label: &str, text: &str) {
        self.push(tone, &format!("{label}:"), &format!(" {}", text.trim_end()));
    }

    fn push(&mut self, tone: Tone, lead: &str, rest: &str) {
        let rest = printable(rest);
        let mut parts = rest.split('\n').map(str::to_owned);
        self.lines.push(Line {
            tone,
            lead: printable(lead).into_owned(),
            rest: parts.next().unwrap_or_default(),
        });
        self.lines.extend(parts.map(|rest| Line {
            rest,
            ..Line::default()
        }));
    }

    /// A message with its excerpt and its detail, but not its help.
    pub fn message(&mut self, tone: Tone, label: &str, message: &Message) {
        self.labelled(tone, label, &cut(&message.text, self.most(LINE_CHARS * 2)));
        if let Some(location) = &message.location {
            self.location(tone, location);
        }
        let lines: Vec<(Tone, String)> = match message.detail.as_deref() {
            None => return,
            Some(Detail::Text(text)) => return self.detail_text(text),
            Some(Detail::Diff(lines)) => lines
                .iter()
                .map(|line| {
                    (
                        tone_of(line.side),
                        format!("{} {}", line.side.sign(), line.text),
                    )
                })
                .collect(),
        };
        self.block(
            "  ",
            lines.iter().map(|(tone, text)| (*tone, text.as_str())),
        );
        if lines.iter().any(|(_, text)| text.contains(is_combining)) {
            self.plain(COMBINING);
        }
    }

    fn detail_text(&mut self, text: &str) {
        self.text_block("  ", text);
        if text.contains(is_combining) {
            self.plain(COMBINING);
        }
    }

    /// An error or a warning of a load, as rustc lays one out.
    pub fn diagnostic(&mut self, diagnostic: &Diagnostic) {
        let tone = match diagnostic.severity {
            Severity::Error => Tone::Error,
            Severity::Warning(_) => Tone::Warning,
        };
        self.labelled(tone, &diagnostic.severity.to_string(), &diagnostic.message);
        let mut gutter = " ".to_owned();
        if let Some(location) = &diagnostic.location {
            self.location(tone, location);
            gutter = gutter_of(location);
        }
        if let Some(path) = &diagnostic.path {
            self.plain(&format!("{gutter} = at: {path}"));
        }
        if let Some(help) = &diagnostic.help {
            self.labelled(Tone::Hint, &format!("{gutter} = help"), help);
        }
    }

    fn location(&mut self, tone: Tone, location: &Location) {
        let gutter = gutter_of(location);
        self.plain(&format!("{gutter}--> {location}"));
        let Some(excerpt) = &location.excerpt else {
            return;
        };
        let room = self
            .layout
            .columns
            .unwrap_or(usize::MAX)
            .saturating_sub(gutter.len() + " | ".len());
        let excerpt = excerpt.fitted(room);
        self.plain(&format!("{gutter} |"));
        self.plain(&format!("{} | {}", location.line, excerpt.source));
        self.push(tone, &format!("{gutter} | {}", excerpt.underline()), "");
    }

    pub fn text_block(&mut self, indent: &str, text: &str) {
        self.block(indent, text.lines().map(|line| (Tone::Plain, line)));
    }

    /// Indents the lines. Of too many it keeps the first and the last, where errors tend to be.
    fn block<'t>(&mut self, indent: &str, lines: impl Iterator<Item = (Tone, &'t str)> + Clone) {
        let total = lines.clone().count();
        let hidden = match total > self.most(BLOCK_LINES) {
            true => BLOCK_LINES * 2 / 3..total - BLOCK_LINES / 3,
            false => 0..0,
        };
        for (index, (tone, line)) in lines.enumerate() {
            if hidden.contains(&index) {
                if index == hidden.start {
                    self.plain(&format!(
                        "{indent}… {} more lines, which --verbose shows",
                        hidden.len()
                    ));
                }
            } else if line.is_empty() {
                self.plain("");
            } else {
                self.push(
                    tone,
                    &format!("{indent}{}", cut(line, self.most(LINE_CHARS))),
                    "",
                );
            }
        }
    }

    /// `limit`, unless nothing is to be cut.
    pub(super) fn most(&self, limit: usize) -> usize {
        if self.layout.verbose {
            usize::MAX
        } else {
            limit
        }
    }
}

const COMBINING: &str =
    "  (this has combining accents, which look like composed letters but differ from them)";

fn is_combining(c: char) -> bool {
    ('\u{300}'..='\u{36f}').contains(&c)
}

fn gutter_of(location: &Location) -> String {
    " ".repeat(location.line.to_string().len())
}

fn tone_of(side: DiffSide) -> Tone {
    match side {
        DiffSide::Expected => Tone::Expected,
        DiffSide::Actual => Tone::Actual,
        DiffSide::Both | DiffSide::Position => Tone::Plain,
    }
}

impl fmt::Display for Screen {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for line in &self.lines {
            writeln!(f, "{}{}", line.lead, line.rest)?;
        }
        Ok(())
    }
}

/// The width of the terminal that stdout or stderr leads to, if either does.
pub fn terminal_columns() -> Option<usize> {
    let size = console::Term::stdout()
        .size_checked()
        .or_else(|| console::Term::stderr().size_checked());
    size.map(|(_rows, columns)| columns.into())
}
