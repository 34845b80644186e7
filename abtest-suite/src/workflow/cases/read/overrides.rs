//! Reads a fixture's `overrides`, and warns of those that the workflow will never see.

use super::reader::CaseReader;
use crate::path::ValuePath;
use crate::workflow::cases::fixture::{EditRoot, Fixture};
use crate::yaml::Entry;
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

/// The usual keys of GitHub's payloads, at any depth.
const PAYLOAD_KEYS: &str = "action additions after assignee assignees author_association base \
    before body changed_files changes closed_at color comment comments commits created_at \
    default_branch deletions description draft event_name from full_name head html_url id \
    installation issue label labels locked login mergeable merged merged_at merged_by milestone \
    name number organization owner private pull_request ref repo repository requested_reviewers \
    review sender sha state title type updated_at url user";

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
            ["webhook", "payload"] => fixture.merge_into_payload(&[], &value),
            ["webhook", "name"] => fixture.edit(EditRoot::Webhook, &["event_name"], value),
            ["webhook", "payload", within @ ..] | ["webhook", within @ ..]
                if !within.is_empty() =>
            {
                for key in within {
                    self.check_field("payload", key, PAYLOAD_KEYS, entry.key_at);
                }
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
            self.check_field("files", field, FILE_FIELDS, at);
        } else {
            self.check_field("pr", field, PR_FIELDS, at);
        }
    }

    /// `known` are the fields that `variable` has, with spaces between them.
    fn check_field(&mut self, variable: &str, field: &str, known: &str, at: Span) {
        let known = known.split_whitespace();
        let is_index = field.parse::<usize>().is_ok();
        if is_index || known.clone().any(|name| name == field) {
            return;
        }
        if self.is_unread(variable, field, known.clone()) {
            let message = format!("the fixture has no `{field}`, and the workflow reads none");
            self.loader
                .warn(Lint::UnknownName, at, message)
                .help(suggest::help(field, known));
        }
    }
}
