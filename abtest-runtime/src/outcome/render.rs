//! An outcome as plain text: the one screen that a failure must be fixable from.

use std::fmt::{self, Write};
use std::path::Path;

use unicode_width::UnicodeWidthStr;

use super::{Content, Detail, Message, Outcome, Section, Status, Table, Warning};
use crate::text::{cut, printable, shell_quote};

/// Lines of one detail or section, and characters of one line or cell, unless verbose.
const BLOCK_LINES: usize = 24;
const LINE_CHARS: usize = 200;
const CELL_CHARS: usize = 72;
/// Failures that are shown in full, unless verbose.
const FAILURES: usize = 8;

/// Displays a test's failures and warnings, with the parts of its trace that explain them.
pub struct Report<'a> {
    /// The test's name.
    pub title: &'a str,
    pub outcome: &'a Outcome,
    /// See [`rerun_command`].
    pub rerun: Option<&'a str>,
    /// Shows every section, and cuts nothing.
    pub verbose: bool,
}

/// The command that runs one test of a suite, quoted for a shell.
pub fn rerun_command(suite: &Path, test: &str, flags: &[&str]) -> String {
    let only = if test.starts_with('-') {
        "--only="
    } else {
        "--only "
    };
    let mut command = format!(
        "cargo abtest {} {only}{}",
        shell_quote(&suite.to_string_lossy()),
        shell_quote(test)
    );
    flags
        .iter()
        .for_each(|flag| command.extend([" ", &shell_quote(flag)]));
    command
}

impl Report<'_> {
    /// All but the first line, for a runner that prints its own.
    pub fn body(&self) -> String {
        let mut blocks = Vec::new();
        let failures: Vec<&Message> = self.outcome.failures().collect();
        let shown = if self.verbose {
            failures.len()
        } else {
            failures.len().min(FAILURES)
        };
        blocks.extend(
            failures[..shown]
                .iter()
                .map(|failure| self.message("error", failure)),
        );
        if shown < failures.len() {
            blocks.push(format!(
                "… and {} more errors, which --verbose shows\n",
                failures.len() - shown
            ));
        }
        blocks.extend(
            self.outcome.warnings.iter().map(|warning| {
                self.message(&format!("warning[{}]", warning.lint), &warning.message)
            }),
        );
        let wanted =
            |section: &&Section| self.verbose || (section.on_failure && !failures.is_empty());
        blocks.extend(
            self.outcome
                .trace
                .sections
                .iter()
                .filter(wanted)
                .map(|s| self.section(s)),
        );

        let mut closing = String::new();
        let mut helps: Vec<&str> = Vec::new();
        for help in failures[..shown]
            .iter()
            .filter_map(|failure| failure.help.as_deref())
        {
            if !helps.contains(&help) {
                helps.push(help);
                let _ = writeln!(closing, "help: {}", help.trim_end());
            }
        }
        if let Some(rerun) = self.rerun {
            let _ = writeln!(closing, "rerun: {rerun}");
        }
        blocks.extend((!closing.is_empty()).then_some(closing));
        printable(&blocks.join("\n")).into_owned()
    }

    fn message(&self, label: &str, message: &Message) -> String {
        let limit = if self.verbose {
            usize::MAX
        } else {
            LINE_CHARS * 2
        };
        let mut text = format!("{label}: {}\n", cut(&message.text, limit));
        text.extend(message.location.iter().map(|location| location.snippet()));
        text.extend(
            message
                .detail
                .iter()
                .map(|detail| self.block(&detail.to_string(), "  ")),
        );
        let is_combining = |c| ('\u{300}'..='\u{36f}').contains(&c);
        if message
            .detail
            .as_ref()
            .is_some_and(|detail| detail.to_string().contains(is_combining))
        {
            text.push_str("  (this has combining accents, which look like composed letters but differ from them)\n");
        }
        // An error's help closes the screen, beside the rerun command.
        if let (true, Some(help)) = (label != "error", &message.help) {
            let _ = writeln!(text, "  help: {}", help.trim_end());
        }
        text
    }

    fn section(&self, section: &Section) -> String {
        let content = match &section.content {
            Content::Text(text) => text,
            Content::Table(table) => {
                &table.to_text(if self.verbose { usize::MAX } else { CELL_CHARS })
            }
        };
        match section.title.as_str() {
            "" => self.block(content, "  "),
            title => format!("  {title}:\n{}", self.block(content, "    ")),
        }
    }

    /// Indents `text`. A long one keeps its start and its end, where errors tend to be.
    fn block(&self, text: &str, indent: &str) -> String {
        let (lines, chars) = if self.verbose {
            (usize::MAX, usize::MAX)
        } else {
            (BLOCK_LINES, LINE_CHARS)
        };
        let total = text.lines().count();
        let hidden = if total > lines {
            lines * 2 / 3..total - lines / 3
        } else {
            0..0
        };
        let mut out = String::new();
        for (index, line) in text.lines().enumerate() {
            if !hidden.contains(&index) {
                let _ = writeln!(
                    out,
                    "{}{}",
                    if line.is_empty() { "" } else { indent },
                    cut(line, chars)
                );
            } else if index == hidden.start {
                let _ = writeln!(
                    out,
                    "{indent}… {} more lines, which --verbose shows",
                    hidden.len()
                );
            }
        }
        out
    }
}

impl fmt::Display for Report<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let label = match self.outcome.status() {
            Status::Passed => "PASS",
            Status::Failed => "FAIL",
            Status::Skipped => "SKIP",
            Status::Blocked => "BLOCKED",
        };
        write!(f, "{label} {}", printable(self.title))?;
        if !self.outcome.trace.context.is_empty() {
            write!(
                f,
                "  ({})",
                printable(&self.outcome.trace.context.join(", "))
            )?;
        }
        write!(f, "\n\n{}", self.body())
    }
}

/// The whole message, uncut, as machine-readable reports hold it.
impl fmt::Display for Message {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)?;
        if let Some(location) = &self.location {
            write!(f, "\n  --> {location}")?;
        }
        if let Some(detail) = &self.detail {
            write!(f, "\n{}", detail.to_string().trim_end())?;
        }
        match &self.help {
            Some(help) => write!(f, "\nhelp: {}", help.trim_end()),
            None => Ok(()),
        }
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "[{}] {}", self.lint, self.message)
    }
}

impl fmt::Display for Detail {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Text(text) => f.write_str(text),
            Self::Diff(lines) => lines
                .iter()
                .try_for_each(|line| writeln!(f, "{} {}", line.side.sign(), line.text)),
        }
    }
}

impl Table {
    /// Aligned columns, each cell on one line of at most `cell_chars`.
    pub fn to_text(&self, cell_chars: usize) -> String {
        let flatten = |cell: &String| printable(&cut(cell, cell_chars)).replace('\n', "\\n");
        let rows = std::iter::once(&self.header).chain(&self.rows);
        let rows: Vec<Vec<String>> = rows.map(|row| row.iter().map(flatten).collect()).collect();
        let mut widths = vec![0; rows.iter().map(Vec::len).max().unwrap_or(0)];
        for row in &rows {
            widths
                .iter_mut()
                .zip(row)
                .for_each(|(width, cell)| *width = cell.width().max(*width));
        }
        let mut text = String::new();
        for row in &rows {
            let padded = row
                .iter()
                .zip(&widths)
                .map(|(cell, width)| cell.clone() + &" ".repeat(width - cell.width()));
            let _ = writeln!(text, "{}", padded.collect::<Vec<_>>().join("  ").trim_end());
        }
        text
    }
}
