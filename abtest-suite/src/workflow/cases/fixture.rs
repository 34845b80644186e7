//! The data that comes with an event: a built-in fixture, and what a suite changes in it.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use crate::Value;
use crate::path::ValuePath;
use crate::workflow::Event;

/// A fixture that every suite may name. The runtime holds its data.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Builtin {
    Local,
    PrOpen,
    PrSync,
    PrClosed,
    IssueOpen,
    Comment,
    CommentHelp,
    CommentRegenerate,
    CommentEdited,
    SlackSimple,
    SlackBot,
    SlackThread,
}

/// A built-in fixture, with the changes that a suite makes to it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Fixture {
    pub name: String,
    pub builtin: Builtin,
    /// The event that it stands for, where a case names none.
    pub event: Event,
    /// Replaces the changed files of the built-in one.
    pub files: Option<Vec<ChangedFile>>,
    /// Applied in order, after `files`.
    pub edits: Vec<Edit>,
    pub env: Vec<(String, String)>,
    /// Files for the scratch folder, each with its content.
    pub overlay: Vec<(PathBuf, String)>,
    pub now_ms: Option<i64>,
}

/// A file of the pull request.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ChangedFile {
    pub path: String,
    pub content: String,
    pub status: String,
}

/// One value to set in a fixture's data.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Edit {
    pub root: EditRoot,
    pub path: ValuePath,
    pub value: Value,
}

/// The part of a fixture's data that the path of an edit starts from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum EditRoot {
    /// What templates call `pr`.
    PullRequest,
    /// The payload, as GitHub sends it.
    Webhook,
}

impl Builtin {
    pub const ALL: [Self; 12] = [
        Self::Local,
        Self::PrOpen,
        Self::PrSync,
        Self::PrClosed,
        Self::IssueOpen,
        Self::Comment,
        Self::CommentHelp,
        Self::CommentRegenerate,
        Self::CommentEdited,
        Self::SlackSimple,
        Self::SlackBot,
        Self::SlackThread,
    ];

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Local => "local.minimal",
            Self::PrOpen => "gh.pr_open.minimal",
            Self::PrSync => "gh.pr_sync.minimal",
            Self::PrClosed => "gh.pr_closed.minimal",
            Self::IssueOpen => "gh.issue_open.minimal",
            Self::Comment => "gh.issue_comment.standard",
            Self::CommentHelp => "gh.issue_comment.visor_help",
            Self::CommentRegenerate => "gh.issue_comment.visor_regenerate",
            Self::CommentEdited => "gh.issue_comment.edited",
            Self::SlackSimple => "slack.message.simple",
            Self::SlackBot => "slack.message.bot",
            Self::SlackThread => "slack.message.thread",
        }
    }

    /// The fixture of a case that names none.
    fn for_event(event: Option<Event>) -> Self {
        match event {
            Some(Event::PrOpened) => Self::PrOpen,
            Some(Event::PrUpdated) => Self::PrSync,
            Some(Event::PrClosed) => Self::PrClosed,
            Some(Event::IssueOpened) => Self::IssueOpen,
            Some(Event::IssueComment) => Self::Comment,
            _ => Self::Local,
        }
    }
}

/// The event that a fixture's name suggests. Visor tells it so from any name, known or not.
fn event_in_name(name: &str) -> Event {
    const PARTS: [(&str, Event); 6] = [
        ("pr_open", Event::PrOpened),
        ("pr_sync", Event::PrUpdated),
        ("pr_closed", Event::PrClosed),
        ("issue_comment", Event::IssueComment),
        ("issue_open", Event::IssueOpened),
        ("slack.message", Event::SlackMessage),
    ];
    let found = PARTS.into_iter().find(|(part, _)| name.contains(part));
    found.map_or(Event::Manual, |(_, event)| event)
}

impl Fixture {
    /// The data of `builtin`, unchanged, under `name`.
    pub(super) fn new(name: &str, builtin: Builtin) -> Self {
        Self {
            name: name.to_owned(),
            builtin,
            event: event_in_name(name),
            files: None,
            edits: Vec::new(),
            env: Vec::new(),
            overlay: Vec::new(),
            now_ms: None,
        }
    }

    pub(super) fn for_event(event: Option<Event>) -> Self {
        let builtin = Builtin::for_event(event);
        Self::new(builtin.name(), builtin)
    }

    /// Sets the value at `keys`, unless it is `undefined`.
    pub(super) fn edit(&mut self, root: EditRoot, keys: &[&str], value: Value) {
        if !value.is_undefined() {
            let path = keys.iter().map(|&key| key.to_owned()).collect();
            self.edits.push(Edit { root, path, value });
        }
    }

    /// One edit for each leaf of `value`, so that the rest of the built-in payload stays.
    pub(super) fn merge_into_payload(&mut self, keys: &[&str], value: &Value) {
        let Some(map) = value.as_map() else {
            return self.edit(EditRoot::Webhook, keys, value.clone());
        };
        for (key, inner) in map {
            self.merge_into_payload(&[keys, &[key]].concat(), inner);
        }
    }
}
