//! Reads a case's `fixture`, and those of `tests.fixtures`.

use super::reader::CaseReader;
use crate::workflow::cases::fixture::{Builtin, ChangedFile, EditRoot, Fixture};
use crate::workflow::{Event, variables};
use crate::yaml::Node;
use crate::{Lint, source, suggest, time};

/// The names of GitHub's events from which a fixture tells its own.
const WEBHOOK_NAMES: [&str; 3] = ["pull_request", "issues", "issue_comment"];

impl CaseReader<'_, '_> {
    /// A case's `fixture`: a name, or a map that may start from one.
    pub(super) fn fixture(&mut self, node: &Node, event: Option<Event>) -> Fixture {
        let base = if node.is_map() {
            node.get("builtin")
        } else {
            Some(node)
        };
        let name = base.and_then(Node::text);
        let mut fixture = match name.and_then(|name| self.fixtures.get_key_value(name)) {
            None => self.builtin(
                base,
                event.or_else(|| event_of_webhook(node.get("webhook")?)),
            ),
            Some((&name, &custom)) => {
                self.used_fixtures.insert(name);
                if !self.loader.may_reuse(custom) {
                    return Fixture::for_event(event);
                }
                self.custom(custom, event)
            }
        };
        self.apply_keys(&mut fixture, node);
        fixture
    }

    /// Reads the fixtures that no case has used, so that their faults are reported too.
    pub(super) fn check_unused_fixtures(&mut self) {
        self.start_case(false);
        for (name, node) in self.fixtures.clone() {
            if !self.used_fixtures.contains(name) {
                self.custom(node, None);
            }
        }
    }

    fn custom(&mut self, node: &Node, event: Option<Event>) -> Fixture {
        let event = node.get("webhook").and_then(event_of_webhook).or(event);
        let mut fixture = self.builtin(node.get("builtin"), event);
        fixture.name = node.string_of("name").unwrap_or_default();
        self.apply_keys(&mut fixture, node);
        fixture
    }

    fn builtin(&mut self, name: Option<&Node>, event: Option<Event>) -> Fixture {
        let Some(name) = name.and_then(Node::spanned_text) else {
            return Fixture::for_event(event);
        };
        let mut builtins = Builtin::ALL.into_iter();
        if let Some(builtin) = builtins.find(|builtin| builtin.name() == name.value) {
            return Fixture::new(&name.value, builtin);
        }
        let custom = self.fixtures.keys().copied();
        let known = custom.chain(Builtin::ALL.into_iter().map(|builtin| builtin.name()));
        let help = self.loader.suggest(&name.value, known);
        let message = format!("unknown fixture `{}`", name.value);
        self.slip(Lint::UnknownName, name.at, message).help(help);
        Fixture::new(&name.value, Builtin::Local)
    }

    fn apply_keys(&mut self, fixture: &mut Fixture, node: &Node) {
        if let Some(webhook) = node.get("webhook") {
            self.check_webhook(webhook);
            fixture.edit(EditRoot::Webhook, &["event_name"], webhook.value_of("name"));
            fixture.edit(EditRoot::Webhook, &["action"], webhook.value_of("action"));
            fixture.merge_into_payload(&[], &webhook.value_of("payload"));
        }
        if let Some(git) = node.get("git") {
            fixture.edit(EditRoot::PullRequest, &["head"], git.value_of("branch"));
            fixture.edit(EditRoot::PullRequest, &["base"], git.value_of("baseBranch"));
        }
        fixture.edit(EditRoot::PullRequest, &["fullDiff"], node.value_of("diff"));
        if let Some(files) = node.get("files") {
            fixture.files = Some(files.items().iter().map(changed_file).collect());
        }
        for entry in node.entries_of("overrides") {
            self.apply_override(fixture, entry);
        }
        fixture.env.extend(variables(node));
        self.apply_overlay(fixture, node);
        if let Some(now) = node.get("time").and_then(|time| time.get("now")) {
            fixture.now_ms = now.text().and_then(time::parse);
            if fixture.now_ms.is_none() {
                self.loader
                    .error(now.at, "`now` is not a time")
                    .help("write it as 2025-01-31T12:00:00Z");
            }
        }
    }

    fn check_webhook(&mut self, webhook: &Node) {
        if let Some(name) = webhook.get("name").and_then(Node::spanned_text)
            && let Some(near) = suggest::closest(&name.value, WEBHOOK_NAMES)
            && near != name.value
        {
            let message = format!("GitHub has no event `{}`", name.value);
            self.loader
                .warn(Lint::UnknownName, name.at, message)
                .help(format!("did you mean `{near}`?"));
        }
        if let Some(payload) = webhook.get("payload") {
            self.check_payload_map(payload);
        }
    }

    fn apply_overlay(&mut self, fixture: &mut Fixture, node: &Node) {
        for file in node.entries_of("fs_overlay") {
            let Some(path) = source::confined(&file.key) else {
                let message = format!("`{}` is outside the scratch folder", file.key);
                self.loader.error(file.key_at, message);
                continue;
            };
            let content = file.value.text().unwrap_or_default();
            fixture.overlay.push((path, content.to_owned()));
        }
    }
}

fn event_of_webhook(webhook: &Node) -> Option<Event> {
    match (webhook.text_of("name")?, webhook.text_of("action")) {
        ("pull_request", Some("synchronize" | "edited")) => Some(Event::PrUpdated),
        ("pull_request", Some("closed")) => Some(Event::PrClosed),
        ("pull_request", _) => Some(Event::PrOpened),
        ("issues", _) => Some(Event::IssueOpened),
        ("issue_comment", _) => Some(Event::IssueComment),
        _ => None,
    }
}

fn changed_file(file: &Node) -> ChangedFile {
    ChangedFile {
        path: file.string_of("path").unwrap_or_default(),
        content: file.string_of("content").unwrap_or_default(),
        status: file.text_of("status").unwrap_or("added").to_owned(),
    }
}
