//! Lines of a report, each with its meaning, so that a terminal can colour them without reading them.

use std::fmt;
use std::io::{self, IsTerminal};

use abtest_suite::{Diagnostic, Location, Severity};

use super::message::{Detail, DiffSide, Message};
use super::wrap::{visible_width, wrap};
use crate::text::{cut, printable};

/// Lines of one detail or section, and characters of one line, unless verbose.
const BLOCK_LINES: usize = 24;
const LINE_CHARS: usize = 200;

/// The most columns by which the later rows of a wrapped line are indented.
const DEEPEST_HANG: usize = 11;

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
#[derive(Clone, Debug, Default)]
pub struct Line {
    pub tone: Tone,
    pub lead: String,
    pub rest: String,
    /// Whether it may be broken at its spaces. Code, output and commands must stay whole.
    is_prose: bool,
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
        self.prose(tone, &format!("{label}:"), &format!(" {}", text.trim_end()));
    }

    /// A line that may be wrapped, with `lead` in the tone.
    pub fn prose(&mut self, tone: Tone, lead: &str, rest: &str) {
        let first = self.lines.len();
        self.push(tone, lead, rest);
        self.lines[first].is_prose = true;
    }

    /// The command that runs a test again, on one line so that it can be copied.
    pub fn rerun(&mut self, command: &str) {
        self.push(Tone::Hint, "rerun:", &format!(" {command}"));
    }

    /// The same screen, with its prose broken to fit in `columns`.
    pub fn wrapped(&self, columns: Option<usize>) -> Self {
        let rows_of = |line: &Line| match columns {
            Some(columns) if line.is_prose => line.rows(columns),
            _ => vec![line.clone()],
        };
        Self {
            layout: self.layout,
            lines: self.lines.iter().flat_map(rows_of).collect(),
        }
    }

    fn push(&mut self, tone: Tone, lead: &str, rest: &str) {
        let rest = printable(rest);
        let mut parts = rest.split('\n').map(str::to_owned);
        self.lines.push(Line {
            tone,
            lead: printable(lead).into_owned(),
            rest: parts.next().unwrap_or_default(),
            is_prose: false,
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
                .map(|line| (tone_of(line.side), line.to_string()))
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

        if let Some(location) = &diagnostic.location {
            self.location(tone, location);
        }
        let gutter = diagnostic.gutter();
        if let Some(path) = &diagnostic.path {
            self.plain(&format!("{gutter} = at: {path}"));
        }
        if let Some(help) = &diagnostic.help {
            self.labelled(Tone::Hint, &format!("{gutter} = help"), help);
        }
    }

    fn location(&mut self, tone: Tone, location: &Location) {
        self.plain(&format!("{}--> {location}", location.gutter()));
        self.excerpt(tone, location);
    }

    /// The line of a file, underlined.
    pub fn excerpt(&mut self, tone: Tone, location: &Location) {
        let Some(excerpt) = location.fitted_excerpt(self.layout.columns) else {
            return;
        };
        let gutter = location.gutter();
        self.plain(&format!("{gutter} |"));
        self.plain(&format!("{} | {}", location.line, excerpt.source()));
        self.push(tone, &format!("{gutter} | {}", excerpt.underline()), "");
    }

    pub fn text_block(&mut self, indent: &str, text: &str) {
        self.block(indent, text.lines().map(|line| (Tone::Plain, line)));
    }

    /// Indents the lines. Of too many it keeps the first and the last, where errors tend to be.
    fn block<'t>(&mut self, indent: &str, lines: impl Iterator<Item = (Tone, &'t str)> + Clone) {
        let total = lines.clone().count();
        let hidden = if total > self.most(BLOCK_LINES) {
            BLOCK_LINES * 2 / 3..total - BLOCK_LINES / 3
        } else {
            0..0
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

impl Line {
    /// Later rows start below the text after the label, unless that leaves them little room.
    fn rows(&self, columns: usize) -> Vec<Self> {
        let hang = (visible_width(&self.lead) + 1).min(DEEPEST_HANG);
        let whole = format!("{}{}", self.lead, self.rest);
        let as_line = |row: String| match row.strip_prefix(&self.lead) {
            Some(rest) => Self {
                rest: rest.to_owned(),
                ..self.clone()
            },
            None => Self {
                rest: row,
                ..Self::default()
            },
        };
        wrap(&whole, columns, hang)
            .into_iter()
            .map(as_line)
            .collect()
    }
}

const COMBINING: &str =
    "  (this has combining accents, which look like composed letters but differ from them)";

fn is_combining(c: char) -> bool {
    ('\u{300}'..='\u{36f}').contains(&c)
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

/// The width to wrap prose to. Text that may be going to a file or to `grep` is never wrapped.
pub fn prose_columns() -> Option<usize> {
    let is_all_on_screen = io::stdout().is_terminal() && io::stderr().is_terminal();
    is_all_on_screen.then(terminal_columns).flatten()
}
