//! What one step did. Its checks read this, and nothing else of the machine.

use std::borrow::Cow;

use abtest_suite::command::Stream;

use crate::host::process::{Exit, Finished};
use crate::outcome::{Message, Warning};

/// How an action ended, and what it printed.
pub(super) struct Record {
    pub actor: Actor,
    /// What ran, with its variables put in, as a failure shows it.
    pub action: String,
    pub exit: Exit,
    pub stdout: Vec<u8>,
    pub stderr: Vec<u8>,
    /// Why the action itself is at fault, whatever its checks would say.
    pub fault: Option<Message>,
    pub warnings: Vec<Warning>,
}

/// The kind of thing that ran.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Actor {
    Command,
    Function,
}

/// A record as the checks of one flavour of suite see it.
#[derive(Clone, Copy)]
pub(super) struct Streams<'a> {
    pub record: &'a Record,
    /// Whether the `output*` checks read stderr too.
    pub is_merged: bool,
}

impl Record {
    pub fn new(action: String, finished: Finished) -> Self {
        Self {
            actor: Actor::Command,
            action,
            exit: finished.exit,
            stdout: finished.stdout,
            stderr: finished.stderr,
            fault: None,
            warnings: Vec::new(),
        }
    }

    /// How it ended, as a failure and a snapshot say it.
    pub fn ending(&self) -> String {
        match (self.actor, self.exit) {
            (Actor::Command, exit) => format!("the command {exit}"),
            (Actor::Function, Exit::Code(0)) => "the function returned a value".to_owned(),
            (Actor::Function, _) => "the function returned an error".to_owned(),
        }
    }
}

impl Actor {
    /// The key that asks for it.
    pub fn key(self) -> &'static str {
        match self {
            Self::Command => "command",
            Self::Function => "function",
        }
    }
}

impl<'a> Streams<'a> {
    pub fn name(self, stream: Stream) -> &'static str {
        match stream {
            Stream::Stderr => "stderr",
            Stream::Output if self.is_merged => "output",
            Stream::Output => "stdout",
        }
    }

    pub fn bytes(self, stream: Stream) -> Cow<'a, [u8]> {
        let Record { stdout, stderr, .. } = self.record;
        match stream {
            Stream::Stderr => stderr.into(),
            Stream::Output if self.is_merged && !stderr.is_empty() => {
                [stdout.as_slice(), stderr].concat().into()
            }
            Stream::Output => stdout.into(),
        }
    }
}
