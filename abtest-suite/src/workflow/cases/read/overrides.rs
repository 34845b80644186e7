//! Reads a fixture's `overrides`, and warns of those that the workflow will never see.

use super::reader::CaseReader;
use crate::path::ValuePath;
use crate::workflow::cases::fixture::{EditRoot, Fixture};
use crate::yaml::{Entry, Node};
use crate::{Lint, Span, suggest};

/// The fields of `pr`, and of its files.
const PR_FIELDS: &str = "number title body author authorAssociation base head files fullDiff \
    totalAdditions totalDeletions isIssue isIncremental labels comments commitDiff";
const FILE_FIELDS: &str = "filename status additions deletions changes patch";

/// Fields of `pr` that are worked out afresh, each with the one that it is made from.
const DERIVED_FIELDS: [(&str, &str); 5] = [
    ("branch", "head"),
    ("headBranch", "head"),
    ("baseBranch", "base"),
    ("totalChanges", "totalAdditions"),
    ("filesChanged", "files"),
];

/// The fields of `pr` that are text, although GitHub's payload has a map for each.
const TEXT_FIELDS: [&str; 3] = ["author", "base", "head"];

/// What code may call the payload.
const PAYLOAD_NAMES: [&str; 3] = ["payload", "event", "webhook"];
/// The usual keys at the top of GitHub's payloads, and those further down.
const TOP_KEYS: &str = "action after assignee before changes comment event_name installation \
    issue label number organization pull_request ref repository review sender";
const INNER_KEYS: &str = "additions assignee assignees author_association base body changed_files \
    closed_at color comments commits created_at default_branch deletions description draft from \
    full_name head html_url id label labels locked login mergeable merged merged_at merged_by \
    milestone name number owner private pull_request ref repo requested_reviewers sha state title \
    type updated_at url user";
/// The keys that the built-in payloads have.
const BUILTIN_KEYS: &str =
    "action base body comment head issue login number pull_request repository title user";

impl CaseReader<'_, '_> {
    pub(super) fn apply_override(&mut self, fixture: &mut Fixture, entry: &Entry) {
        let path: ValuePath = entry.key.parse().unwrap_or_default();
        let keys: Vec<&str> = path.keys().iter().map(String::as_str).collect();
        let value = entry.value.to_value();
        match keys.as_slice() {
            ["pr"] if entry.value.is_map() => {
                for field in entry.value.entries() {
                    self.check_pr_path(&[&field.key], field.key_at);
                    fixture.edit(EditRoot::PullRequest, &[&field.key], field.value.to_value());
                }
            }
            ["pr", within @ ..] if !within.is_empty() => {
                self.check_pr_path(within, entry.key_at);
                fixture.edit(EditRoot::PullRequest, within, value);
            }
            ["webhook", "payload"] => {
                self.check_payload_map(&entry.value);
                fixture.merge_into_payload(&[], &value);
            }
            ["webhook", "name"] => fixture.edit(EditRoot::Webhook, &["event_name"], value),
            ["webhook", "payload", within @ ..] | ["webhook", within @ ..]
                if !within.is_empty() =>
            {
                self.check_payload_path(within, entry.key_at);
                self.check_payload_map(&entry.value);
                fixture.edit(EditRoot::Webhook, within, value);
            }
            _ => {
                let message = format!("`{}` overrides nothing", entry.key);
                self.slip(Lint::UnknownName, entry.key_at, message)
                    .help("a key starts with `pr.`, `webhook.payload.` or `webhook.`");
            }
        }
    }

    fn check_pr_path(&mut self, keys: &[&str], at: Span) {
        let Some(&field) = keys.first() else {
            return;
        };
        if let Some((_, source)) = DERIVED_FIELDS.iter().find(|(name, _)| *name == field) {
            let message = format!("`pr.{field}` is worked out afresh, so this has no effect");
            self.loader
                .warn(Lint::IgnoredKey, at, message)
                .help(format!("override `pr.{source}`"));
        } else if let ["files", _index, field] = keys {
            self.check_field(&[], field, FILE_FIELDS, at);
        } else if let [field, inner, ..] = keys
            && TEXT_FIELDS.contains(field)
            && self.is_unread(&[field], inner, [])
        {
            let message = format!("`pr.{field}` is text, so it has no `{inner}`");
            self.loader
                .warn(Lint::UnknownName, at, message)
                .help(format!("override `pr.{field}` itself"));
        } else {
            self.check_field(&["pr"], field, PR_FIELDS, at);
        }
    }

    fn check_payload_path(&mut self, keys: &[&str], at: Span) {
        if let Some(top) = keys.first() {
            self.check_field(&PAYLOAD_NAMES, top, TOP_KEYS, at);
        }
        for key in keys.iter().skip(1) {
            self.check_field(&[], key, INNER_KEYS, at);
        }
    }

    /// A map may be a real payload, of which most is never read. So only near misses warn.
    pub(super) fn check_payload_map(&mut self, payload: &Node) {
        for entry in payload.entries() {
            let key = &*entry.key;
            let mut usual = TOP_KEYS
                .split_whitespace()
                .chain(INNER_KEYS.split_whitespace());
            if !usual.any(|usual| usual == key)
                && suggest::closest(key, BUILTIN_KEYS.split_whitespace()).is_some()
            {
                self.check_field(&[], key, BUILTIN_KEYS, entry.key_at);
            }
            self.check_payload_map(&entry.value);
        }
    }

    /// `known` are the fields of the value that code calls `owners`, with spaces between them.
    fn check_field(&mut self, owners: &[&str], field: &str, known: &str, at: Span) {
        let known = known.split_whitespace();
        let is_index = field.parse::<usize>().is_ok();
        if is_index || known.clone().any(|name| name == field) {
            return;
        }
        if self.is_unread(owners, field, known.clone()) {
            let message = format!("the fixture has no `{field}` here, and the workflow reads none");
            self.loader
                .warn(Lint::UnknownName, at, message)
                .help(suggest::help(field, known));
        }
    }
}
