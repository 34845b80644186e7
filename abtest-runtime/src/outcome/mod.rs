//! The result of one test, in every format. Each report, and a native test's failure, renders this.

mod render;
mod trace;

use std::time::Duration;

use abtest_suite::{Location, Span};
use serde::{Deserialize, Serialize};

pub use render::{Report, rerun_command};
pub use trace::{Content, Edge, Graph, GraphNode, NodeState, Section, Table, Trace};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Outcome {
    /// Set when the test did not run, and so has no verdict of its own.
    pub not_run: Option<NotRun>,
    /// Every check, passed or failed, in the order in which they were made.
    pub checks: Vec<Check>,
    /// Warnings, which leave the verdict alone.
    pub notes: Vec<Message>,
    pub trace: Trace,
    /// Text to compare with stored snapshots. The runner does that, and adds the checks.
    pub snapshots: Vec<Snapshot>,
    pub duration: Duration,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum NotRun {
    /// With the reason.
    Skipped(String),
    /// A setup failed; its error is among the checks.
    Blocked,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Passed,
    Failed,
    Skipped,
    /// Reports show it as skipped, but it fails the run, because nothing was verified.
    Blocked,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Check {
    /// The kind of assertion, as the suite spells it: `calls`, `exitCode`, `then`.
    pub group: String,
    /// What was looked at.
    pub name: String,
    pub expected: String,
    pub actual: String,
    pub failure: Option<Message>,
}

/// A failure or a warning.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Message {
    /// One line, in lower case.
    pub text: String,
    pub at: Option<Span>,
    /// `at`, as the [`Session`](crate::Session) looked it up.
    pub location: Option<Box<Location>>,
    /// Lines to show below the excerpt, such as a diff.
    pub detail: Option<String>,
    pub help: Option<String>,
}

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

    /// The outcome of a test that a failed setup kept from running.
    pub fn blocked(error: Message) -> Self {
        Self {
            not_run: Some(NotRun::Blocked),
            ..Self::failed(Check::error("setup", error))
        }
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

    pub fn messages_mut(&mut self) -> impl Iterator<Item = &mut Message> {
        self.checks
            .iter_mut()
            .filter_map(|check| check.failure.as_mut())
            .chain(&mut self.notes)
    }

    /// Applies `edit` to every text that a report or a snapshot can show.
    pub fn edit_text(&mut self, edit: &impl Fn(&mut String)) {
        for check in &mut self.checks {
            [&mut check.name, &mut check.expected, &mut check.actual]
                .into_iter()
                .for_each(edit);
        }
        self.messages_mut()
            .for_each(|message| message.edit_text(edit));
        self.snapshots
            .iter_mut()
            .for_each(|snapshot| edit(&mut snapshot.content));
        self.trace.edit_text(edit);
    }
}

impl Status {
    /// Whether it makes the run fail.
    pub fn is_failure(self) -> bool {
        matches!(self, Self::Failed | Self::Blocked)
    }
}

impl Check {
    /// A check that holds, until [`Check::unless`] says otherwise.
    pub fn new(
        group: &str,
        name: impl Into<String>,
        expected: impl Into<String>,
        actual: impl Into<String>,
    ) -> Self {
        let (name, expected, actual) = (name.into(), expected.into(), actual.into());
        Self {
            group: group.to_owned(),
            name,
            expected,
            actual,
            failure: None,
        }
    }

    /// A failure that compares nothing, such as a hook that broke.
    pub fn error(group: &str, failure: Message) -> Self {
        Self {
            failure: Some(failure),
            ..Self::new(group, group, "", "")
        }
    }

    /// Fails the check unless it `holds`.
    pub fn unless(self, holds: bool, failure: impl FnOnce() -> Message) -> Self {
        Self {
            failure: (!holds).then(failure),
            ..self
        }
    }
}

impl Message {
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

    pub fn detail(self, detail: impl Into<String>) -> Self {
        Self {
            detail: Some(detail.into()).filter(|detail| !detail.is_empty()),
            ..self
        }
    }

    pub fn help(self, help: impl Into<String>) -> Self {
        Self {
            help: Some(help.into()),
            ..self
        }
    }

    pub fn edit_text(&mut self, edit: &impl Fn(&mut String)) {
        edit(&mut self.text);
        self.detail.iter_mut().chain(&mut self.help).for_each(edit);
        self.location
            .iter_mut()
            .for_each(|location| edit(&mut location.excerpt));
    }
}
