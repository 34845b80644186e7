//! An outcome as text: the one screen that a failure must be fixable from.

use std::fmt;
use std::path::Path;

use super::check::{Check, CheckKind};
use super::message::{Detail, DiffLine, Message, Warning};
use super::screen::{Layout, Screen, Tone, prose_columns, terminal_columns};
use super::trace::{Content, Section};
use super::{Outcome, Status};
use crate::text::{printable, shell_quote};

/// Characters of a table's cell, unless verbose.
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
    let suite = suite.to_string_lossy();
    let mut command = format!(
        "cargo abtest {} {only}{}",
        shell_quote(&suite),
        shell_quote(test)
    );
    for flag in flags {
        command.push(' ');
        command.push_str(&shell_quote(flag));
    }
    command
}

impl<'a> Report<'a> {
    /// For an outcome that is no test's, such as that of a teardown.
    pub fn untitled(outcome: &'a Outcome) -> Self {
        Self {
            title: "",
            outcome,
            rerun: None,
            verbose: false,
        }
    }

    /// The whole report, fitted to the terminal if there is one.
    pub fn for_terminal(&self) -> String {
        self.heading() + &self.body_for_terminal()
    }

    /// All but the first line, fitted to the terminal if there is one.
    pub fn body_for_terminal(&self) -> String {
        let screen = self.screen(terminal_columns());
        screen.wrapped(prose_columns()).to_string()
    }

    fn heading(&self) -> String {
        let mut heading = format!("{} {}", self.outcome.status().label(), self.title);
        let context = &self.outcome.trace.context;
        if !context.is_empty() {
            heading += &format!("  ({})", context.join(", "));
        }
        format!("{}\n\n", printable(&heading))
    }

    /// All but the first line, for a file.
    pub fn body(&self) -> String {
        self.screen(None).to_string()
    }

    /// All but the first line, for a terminal of this width.
    pub fn screen(&self, columns: Option<usize>) -> Screen {
        let mut screen = Screen::new(Layout {
            verbose: self.verbose,
            columns,
        });
        let failed: Vec<(&Check, &Message)> = self.outcome.failed_checks().collect();
        let (shown, unshown) = failed.split_at(failed.len().min(screen.most(FAILURES)));
        for (check, failure) in shown {
            screen.gap();
            screen.message(Tone::Error, &error_label(check), failure);
        }
        if !unshown.is_empty() {
            screen.gap();
            screen.plain(&format!(
                "… and {} more errors, which --verbose shows",
                unshown.len()
            ));
        }
        if let Some(row) = &self.outcome.row {
            screen.gap();
            screen.message(Tone::Hint, "note", row);
        }
        for warning in &self.outcome.warnings {
            screen.gap();
            screen.warning(warning);
        }
        for section in &self.outcome.trace.sections {
            if self.verbose || (section.on_failure && !failed.is_empty()) {
                screen.gap();
                screen.section(section);
            }
        }
        self.next_steps(&mut screen, shown);
        screen
    }

    /// What to do next ends the screen, where the eye is.
    fn next_steps(&self, screen: &mut Screen, failed: &[(&Check, &Message)]) {
        let mut hints: Vec<(&str, String)> = Vec::new();
        for (check, failure) in failed {
            let help = failure.help.clone().map(|help| ("help", help));
            let note = denial_note(check).map(|note| ("note", note));
            for hint in help.into_iter().chain(note) {
                if !hints.contains(&hint) {
                    hints.push(hint);
                }
            }
        }
        if !hints.is_empty() || self.rerun.is_some() {
            screen.gap();
        }
        for (label, text) in hints {
            screen.labelled(Tone::Hint, label, &text);
        }
        if let Some(command) = self.rerun {
            screen.rerun(command);
        }
    }
}

fn error_label(check: &Check) -> String {
    match check.kind {
        CheckKind::Denied(lint) => format!("error[{lint}]"),
        _ => "error".to_owned(),
    }
}

fn denial_note(check: &Check) -> Option<String> {
    let CheckKind::Denied(lint) = check.kind else {
        return None;
    };
    Some(format!(
        "warnings are denied; if this is meant, add `allow: [{lint}]`"
    ))
}

impl Screen {
    /// A warning, with its help.
    pub fn warning(&mut self, warning: &Warning) {
        self.message(
            Tone::Warning,
            &format!("warning[{}]", warning.lint),
            &warning.message,
        );
        if let Some(help) = &warning.message.help {
            self.labelled(Tone::Hint, "  help", help);
        }
    }

    /// A part of a trace, indented.
    pub fn section(&mut self, section: &Section) {
        let content = match &section.content {
            Content::Text(text) => text,
            Content::Table(table) => &table.to_text(self.most(CELL_CHARS)),
        };
        if section.title.is_empty() {
            self.text_block("  ", content);
        } else {
            self.plain(&format!("  {}:", section.title));
            self.text_block("    ", content);
        }
    }
}

impl Outcome {
    /// Each failure in full, as machine-readable reports hold it.
    pub fn error_texts(&self) -> Vec<String> {
        let describe = |(check, failure): (&Check, &Message)| {
            let mut text = failure.to_string();
            if let Some(note) = denial_note(check) {
                text += &format!("\nnote: {note}");
            }
            if let Some(row) = &self.row {
                text += &format!("\nnote: {row}");
            }
            text
        };
        self.failed_checks().map(describe).collect()
    }
}

impl Status {
    /// The word that starts a report.
    pub fn label(self) -> &'static str {
        match self {
            Self::Passed => "PASS",
            Self::Failed => "FAIL",
            Self::Skipped => "SKIP",
            Self::Blocked => "BLOCKED",
        }
    }
}

impl fmt::Display for Report<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.heading(), self.body())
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
            Self::Diff(lines) => lines.iter().try_for_each(|line| writeln!(f, "{line}")),
        }
    }
}

impl fmt::Display for DiffLine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.side.sign(), self.text)
    }
}
