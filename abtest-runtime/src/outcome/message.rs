//! What a failure or a warning says, and where it points.

use abtest_suite::fault::LoadWarning;
use abtest_suite::{Lint, Location, Span};
use serde::{Deserialize, Serialize};

use crate::host::process::{self, Finished};

/// The words of a failure or a warning.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Message {
    /// One line, in lower case.
    pub text: String,
    pub at: Option<Span>,
    /// `at`, as the [`Session`](crate::Session) looked it up.
    pub location: Option<Box<Location>>,
    pub detail: Option<Box<Detail>>,
    pub help: Option<String>,
    /// Set for a failure that says nothing of whether the workflow or the tree is right.
    pub obstacle: Option<Obstacle>,
}

/// What can keep a test from reaching a verdict.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Obstacle {
    StaleRecording,
    UnscriptedRequest,
    /// A mutant wanted a process that the unmutated run had not started.
    RefusedProcess,
    /// A test that passed once does not pass again, mutant or not.
    UnsteadyTest,
}

/// Lines to show below a message's excerpt.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Detail {
    Text(String),
    Diff(Vec<DiffLine>),
}

/// One line of a diff, without its sign.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct DiffLine {
    pub side: DiffSide,
    pub text: String,
}

/// Which of the two texts a line of a diff is in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum DiffSide {
    Expected,
    Actual,
    Both,
    /// Neither: it says where the next lines are.
    Position,
}

/// Something that is probably a slip. The session decides whether it fails its test.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Warning {
    pub lint: Lint,
    pub message: Message,
}

impl Message {
    pub fn new(text: impl Into<String>) -> Self {
        Self {
            text: text.into(),
            ..Self::default()
        }
    }

    /// Says how the process that is called `what` ended, with all that it printed.
    pub fn of_process(what: &str, finished: &Finished) -> Self {
        let stdout = process::text(&finished.stdout);
        let stderr = process::text(&finished.stderr);
        let printed = format!("{}\n{}", stdout.trim_end(), stderr.trim_end());
        Self::new(format!("{what} {}", finished.exit)).detail(printed.trim_matches('\n'))
    }

    pub fn at(self, at: Span) -> Self {
        Self {
            at: Some(at),
            ..self
        }
    }

    /// Adds lines of text. Empty text adds nothing.
    pub fn detail(self, text: impl Into<String>) -> Self {
        let text = text.into();
        let detail = (!text.is_empty()).then(|| Box::new(Detail::Text(text)));
        Self { detail, ..self }
    }

    /// Adds a diff, in place of any other detail.
    pub fn diff(self, lines: Vec<DiffLine>) -> Self {
        Self {
            detail: Some(Box::new(Detail::Diff(lines))),
            ..self
        }
    }

    pub fn help(self, help: impl Into<String>) -> Self {
        Self {
            help: Some(help.into()),
            ..self
        }
    }

    pub fn caused_by(self, obstacle: Obstacle) -> Self {
        Self {
            obstacle: Some(obstacle),
            ..self
        }
    }

    /// Applies `edit` to every text that the message can show.
    pub fn edit_text(&mut self, edit: &impl Fn(&mut String)) {
        edit(&mut self.text);
        match self.detail.as_deref_mut() {
            Some(Detail::Text(text)) => edit(text),
            Some(Detail::Diff(lines)) => {
                for line in lines {
                    edit(&mut line.text);
                }
            }
            None => {}
        }
        if let Some(help) = &mut self.help {
            edit(help);
        }
        if let Some(excerpt) = self
            .location
            .as_mut()
            .and_then(|location| location.excerpt.as_mut())
        {
            excerpt.edit_text(edit);
        }
    }
}

impl DiffSide {
    /// What a line on this side starts with.
    pub fn sign(self) -> char {
        match self {
            Self::Expected => '-',
            Self::Actual => '+',
            Self::Both => ' ',
            Self::Position => '@',
        }
    }
}

impl From<&LoadWarning> for Warning {
    fn from(warning: &LoadWarning) -> Self {
        let message = Message::new(&warning.message).at(warning.at);
        Self {
            lint: warning.lint,
            message: Message {
                help: warning.help.clone(),
                ..message
            },
        }
    }
}
