//! The result of one test, in every format. Each report, and a native test's failure, renders this.

mod check;
mod footprint;
mod message;
mod render;
mod screen;
mod trace;
mod wrap;

use std::time::Duration;

use abtest_suite::{Case, Lint, Span};
use serde::{Deserialize, Serialize};

pub use check::{Check, CheckKind, Correction};
pub use footprint::{Footprint, Touch};
pub use message::{Detail, DiffLine, DiffSide, Message, Obstacle, Warning};
pub use render::{Report, rerun_command};
pub use screen::{Layout, Line, Screen, Tone, prose_columns, terminal_columns};
pub use trace::{Content, Edge, Graph, GraphNode, NodeState, Section, Table, Trace};
pub use wrap::{visible_width, wrap};

/// All that is known of one test once it is over.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Outcome {
    /// Set when the test did not run, and so has no verdict of its own.
    pub not_run: Option<NotRun>,
    /// Every check, passed or failed, in the order in which they were made.
    pub checks: Vec<Check>,
    /// These leave the verdict alone. Where they are denied, the session moves them to `checks`.
    pub warnings: Vec<Warning>,
    /// For a failed row of a table, where that row is.
    pub row: Option<Box<Message>>,
    pub trace: Trace,
    /// Text to compare with stored snapshots. The runner does that, and adds the checks.
    pub snapshots: Vec<Snapshot>,
    pub duration: Duration,
    #[serde(skip)]
    pub footprint: Option<Box<Footprint>>,
}

/// Why a test did not run.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum NotRun {
    /// With the reason.
    Skipped(String),
    /// A setup failed; its error is among the checks.
    Blocked,
}

/// A test's verdict.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Passed,
    Failed,
    Skipped,
    /// Reports show it as skipped, but it fails the run, because nothing was verified.
    Blocked,
}

/// Text that a test wants compared with a stored file.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Snapshot {
    /// Tells several snapshots of one test apart; empty if it has just one.
    pub part: String,
    pub content: String,
    pub at: Span,
}

impl Outcome {
    pub fn skipped(reason: impl Into<String>) -> Self {
        Self {
            not_run: Some(NotRun::Skipped(reason.into())),
            ..Self::default()
        }
    }

    /// An outcome that is one failure.
    pub fn failed(check: Check) -> Self {
        Self {
            checks: vec![check],
            ..Self::default()
        }
    }

    /// The outcome of a test that could not be run to its end.
    pub fn broken(error: Message) -> Self {
        Self::failed(Check::error(CheckKind::Run, error))
    }

    /// The outcome of a test that a failed setup kept from running.
    pub fn blocked(error: Message) -> Self {
        Self {
            not_run: Some(NotRun::Blocked),
            ..Self::failed(Check::error(CheckKind::Setup, error))
        }
    }

    pub fn warn(&mut self, lint: Lint, message: Message) {
        self.warnings.push(Warning { lint, message });
    }

    /// Derived from the checks, so that a failed one can never be reported as a pass.
    pub fn status(&self) -> Status {
        match self.not_run {
            Some(NotRun::Blocked) => Status::Blocked,
            _ if self.failures().next().is_some() => Status::Failed,
            Some(NotRun::Skipped(_)) => Status::Skipped,
            None => Status::Passed,
        }
    }

    pub fn failures(&self) -> impl Iterator<Item = &Message> {
        self.checks
            .iter()
            .filter_map(|check| check.failure.as_ref())
    }

    fn failed_checks(&self) -> impl Iterator<Item = (&Check, &Message)> {
        self.checks
            .iter()
            .filter_map(|check| Some((check, check.failure.as_ref()?)))
    }

    /// Notes which row of a table `case` is, if it is one and has failed.
    pub(crate) fn point_at_row(&mut self, case: &Case) {
        if let Some(row) = &case.row
            && self.row.is_none()
            && self.status() == Status::Failed
        {
            let message = Message::new(format!("in the row `{}`", row.name)).at(row.at);
            self.row = Some(Box::new(message));
        }
    }

    pub fn messages_mut(&mut self) -> impl Iterator<Item = &mut Message> {
        self.checks
            .iter_mut()
            .filter_map(|check| check.failure.as_mut())
            .chain(self.warnings.iter_mut().map(|warning| &mut warning.message))
            .chain(self.row.as_deref_mut())
    }

    /// Applies `edit` to every text that a report or a snapshot can show.
    pub fn edit_text(&mut self, edit: &impl Fn(&mut String)) {
        for check in &mut self.checks {
            check.edit_text(edit);
        }
        for message in self.messages_mut() {
            message.edit_text(edit);
        }
        for snapshot in &mut self.snapshots {
            edit(&mut snapshot.content);
        }
        if let Some(footprint) = &mut self.footprint {
            for text in footprint.printed.values_mut() {
                edit(text);
            }
        }
        self.trace.edit_text(edit);
    }
}

impl Status {
    /// Whether it makes the run fail.
    pub fn is_failure(self) -> bool {
        matches!(self, Self::Failed | Self::Blocked)
    }
}
