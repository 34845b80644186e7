//! The data that comes with an event: a built-in fixture, and what a suite changes in it.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::reader::Reader;
use crate::path::ValuePath;
use crate::workflow::{Event, variables};
use crate::yaml::{Entry, Node};
use crate::{Value, source, suggest, time};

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

/// The first fixture of each event is its default.
const BUILTINS: [(&str, Builtin, Event); 12] = [
    ("local.minimal", Builtin::Local, Event::Manual),
    ("gh.pr_open.minimal", Builtin::PrOpen, Event::PrOpened),
    ("gh.pr_sync.minimal", Builtin::PrSync, Event::PrUpdated),
    ("gh.pr_closed.minimal", Builtin::PrClosed, Event::PrClosed),
    (
        "gh.issue_open.minimal",
        Builtin::IssueOpen,
        Event::IssueOpened,
    ),
    (
        "gh.issue_comment.standard",
        Builtin::Comment,
        Event::IssueComment,
    ),
    (
        "gh.issue_comment.visor_help",
        Builtin::CommentHelp,
        Event::IssueComment,
    ),
    (
        "gh.issue_comment.visor_regenerate",
        Builtin::CommentRegenerate,
        Event::IssueComment,
    ),
    (
        "gh.issue_comment.edited",
        Builtin::CommentEdited,
        Event::IssueComment,
    ),
    (
        "slack.message.simple",
        Builtin::SlackSimple,
        Event::SlackMessage,
    ),
    ("slack.message.bot", Builtin::SlackBot, Event::SlackMessage),
    (
        "slack.message.thread",
        Builtin::SlackThread,
        Event::SlackMessage,
    ),
];

/// How Visor tells the event from any fixture's name.
const NAME_PARTS: [(&str, Event); 6] = [
    ("pr_open", Event::PrOpened),
    ("pr_sync", Event::PrUpdated),
    ("pr_closed", Event::PrClosed),
    ("issue_comment", Event::IssueComment),
    ("issue_open", Event::IssueOpened),
    ("slack.message", Event::SlackMessage),
];

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Fixture {
    pub name: String,
    pub builtin: Builtin,
    pub event: Event,
    pub files: Option<Vec<ChangedFile>>,
    /// Applied in order, after `files`.
    pub edits: Vec<Edit>,
    pub env: Vec<(String, String)>,
    pub overlay: Vec<(PathBuf, String)>,
    pub now_ms: Option<i64>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ChangedFile {
    pub path: String,
    pub content: String,
    pub status: String,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Edit {
    pub root: EditRoot,
    pub path: ValuePath,
    pub value: Value,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum EditRoot {
    PullRequest,
    Webhook,
}

impl Fixture {
    fn builtin((name, builtin, event): (&str, Builtin, Event)) -> Self {
        let (edits, env, overlay) = Default::default();
        Self {
            name: name.to_owned(),
            builtin,
            event,
            files: None,
            edits,
            env,
            overlay,
            now_ms: None,
        }
    }

    fn for_event(event: Option<Event>) -> Self {
        let is_github = |event: &Event| *event != Event::SlackMessage;
        let row = BUILTINS
            .into_iter()
            .find(|row| Some(row.2) == event.filter(is_github));
        Self::builtin(row.unwrap_or(BUILTINS[0]))
    }

    fn edit(&mut self, root: EditRoot, keys: &[&str], value: Value) {
        let path = keys.iter().map(|&key| key.to_owned()).collect();
        self.edits.extend(
            value
                .defined()
                .cloned()
                .map(|value| Edit { root, path, value }),
        );
    }

    /// One edit for each leaf of `value`, so that the rest of the built-in payload stays.
    fn edit_payload(&mut self, keys: &[&str], value: &Value) {
        match value.as_map() {
            Some(map) => map
                .iter()
                .for_each(|(key, v)| self.edit_payload(&[keys, &[key]].concat(), v)),
            None => self.edit(EditRoot::Webhook, keys, value.clone()),
        }
    }
}

impl Reader<'_, '_> {
    /// Reads each custom fixture once, so that one that no case uses is checked too.
    pub fn check_fixtures(&mut self) {
        let all = self.tests.items_of("fixtures");
        for (index, node) in all.iter().enumerate() {
            self.custom(node, None);
            let Some(name) = node.get("name") else {
                continue;
            };
            if all[..index]
                .iter()
                .any(|other| other.text_of("name") == name.text())
            {
                self.loader.error(name.at, "two fixtures have this name");
            }
        }
    }

    pub fn fixture(&mut self, node: Option<&Node>, event: Option<Event>) -> Fixture {
        let Some(node) = node else {
            return Fixture::for_event(event);
        };
        let base = if node.is_map() {
            node.get("builtin")
        } else {
            Some(node)
        };
        let name = base.and_then(Node::text);
        let custom = self
            .tests
            .items_of("fixtures")
            .iter()
            .find(|f| name.is_some() && f.text_of("name") == name);
        let mut fixture = match custom {
            Some(custom) if self.loader.may_reuse(custom) => self.custom(custom, event),
            Some(_) => Fixture::for_event(event),
            None => self.builtin(base, event),
        };
        self.apply(&mut fixture, node);
        fixture
    }

    fn custom(&mut self, node: &Node, event: Option<Event>) -> Fixture {
        let webhook = node
            .get("webhook")
            .and_then(|hook| Some((hook.text_of("name")?, hook.text_of("action"))));
        let implied = match webhook {
            Some(("pull_request", Some("synchronize" | "edited"))) => Some(Event::PrUpdated),
            Some(("pull_request", Some("closed"))) => Some(Event::PrClosed),
            Some(("pull_request", _)) => Some(Event::PrOpened),
            Some(("issues", _)) => Some(Event::IssueOpened),
            Some(("issue_comment", _)) => Some(Event::IssueComment),
            _ => event,
        };
        let mut fixture = self.builtin(node.get("builtin"), implied);
        fixture.name = node.string_of("name").unwrap_or_default();
        self.apply(&mut fixture, node);
        fixture
    }

    fn builtin(&mut self, node: Option<&Node>, event: Option<Event>) -> Fixture {
        let Some((name, at)) = node.and_then(|node| Some((node.text()?, node.at))) else {
            return Fixture::for_event(event);
        };
        Fixture::builtin(
            BUILTINS
                .into_iter()
                .find(|row| row.0 == name)
                .unwrap_or_else(|| {
                    let custom = self
                        .tests
                        .items_of("fixtures")
                        .iter()
                        .filter_map(|f| f.text_of("name"));
                    let help = suggest::help(name, custom.chain(BUILTINS.map(|row| row.0)));
                    self.loader
                        .report(self.severity, at, format!("unknown fixture `{name}`"))
                        .help(help);
                    let part = NAME_PARTS.iter().find(|(part, _)| name.contains(part));
                    (
                        name,
                        Builtin::Local,
                        part.map_or(Event::Manual, |(_, event)| *event),
                    )
                }),
        )
    }

    fn apply(&mut self, fixture: &mut Fixture, node: &Node) {
        let inner = |outer, key| {
            node.get(outer)
                .map(|map| map.value_of(key))
                .unwrap_or_default()
        };
        fixture.edit(EditRoot::Webhook, &["event_name"], inner("webhook", "name"));
        fixture.edit(EditRoot::Webhook, &["action"], inner("webhook", "action"));
        fixture.edit_payload(&[], &inner("webhook", "payload"));
        fixture.edit(EditRoot::PullRequest, &["head"], inner("git", "branch"));
        fixture.edit(EditRoot::PullRequest, &["base"], inner("git", "baseBranch"));
        fixture.edit(EditRoot::PullRequest, &["fullDiff"], node.value_of("diff"));
        if let Some(files) = node.get("files") {
            let file = |file: &Node| ChangedFile {
                path: file.string_of("path").unwrap_or_default(),
                content: file.string_of("content").unwrap_or_default(),
                status: file.text_of("status").unwrap_or("added").to_owned(),
            };
            fixture.files = Some(files.items().iter().map(file).collect());
        }
        node.entries_of("overrides")
            .iter()
            .for_each(|entry| self.override_key(fixture, entry));
        fixture.env.extend(variables(node));
        for Entry { key, key_at, value } in node.entries_of("fs_overlay") {
            match source::confined(key) {
                Some(path) => fixture
                    .overlay
                    .push((path, value.text().unwrap_or_default().to_owned())),
                None => {
                    _ = self
                        .loader
                        .error(*key_at, format!("`{key}` is outside the scratch folder"))
                }
            }
        }
        if let Some(now) = node.get("time").and_then(|time| time.get("now")) {
            fixture.now_ms = now.text().and_then(time::parse);
            if fixture.now_ms.is_none() {
                self.loader
                    .error(now.at, "`now` is not a time")
                    .help("write it as 2025-01-31T12:00:00Z");
            }
        }
    }

    fn override_key(&mut self, fixture: &mut Fixture, entry: &Entry) {
        let path: ValuePath = entry.key.parse().unwrap_or_default();
        let keys: Vec<&str> = path.keys().iter().map(String::as_str).collect();
        let value = entry.value.to_value();
        match keys[..] {
            ["pr", _, ..] => fixture.edit(EditRoot::PullRequest, &keys[1..], value),
            ["pr"] if entry.value.is_map() => {
                value
                    .entries()
                    .for_each(|(key, v)| fixture.edit(EditRoot::PullRequest, &[key], v.clone()));
            }
            ["webhook", "payload"] => fixture.edit_payload(&[], &value),
            ["webhook", "name"] => fixture.edit(EditRoot::Webhook, &["event_name"], value),
            ["webhook", "payload", ..] => fixture.edit(EditRoot::Webhook, &keys[2..], value),
            ["webhook", _, ..] => fixture.edit(EditRoot::Webhook, &keys[1..], value),
            _ => self
                .loader
                .report(
                    self.severity,
                    entry.key_at,
                    format!("`{}` overrides nothing", entry.key),
                )
                .help("a key starts with `pr.`, `webhook.payload.` or `webhook.`"),
        }
    }
}
