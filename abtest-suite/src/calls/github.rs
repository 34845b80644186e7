//! The `issues`, `pulls` and `checks` methods of GitHub's REST client.

use super::arguments::{self, Argument};

/// A line for each method: its name, then its arguments as [`arguments::parse`] reads them.
const METHODS: &str = include_str!("github_methods.txt");

/// What a recorded call may have beside the arguments of its method.
const REPOSITORY: &str = "owner repo";

/// The ops of a `github` step, each with the method that it calls.
const ALIASES: [(&str, &str); 3] = [
    ("labels.add", "issues.addLabels"),
    ("labels.remove", "issues.removeLabel"),
    ("comment.create", "issues.createComment"),
];

fn methods() -> impl Iterator<Item = (&'static str, &'static str)> {
    METHODS
        .lines()
        .map(|line| line.split_once(' ').unwrap_or((line, "")))
}

pub(super) fn without_alias(name: &str) -> &str {
    let alias = ALIASES.into_iter().find(|(alias, _)| *alias == name);
    alias.map_or(name, |(_, method)| method)
}

/// The aliases, then the methods.
pub(super) fn op_names() -> impl Iterator<Item = &'static str> {
    ALIASES.into_iter().chain(methods()).map(|(name, _)| name)
}

/// The arguments of one method, or of all.
pub(super) fn arguments(method: Option<&str>) -> Vec<Argument> {
    methods()
        .filter(|(name, _)| method.is_none_or(|wanted| wanted == *name))
        .map(|(_, declared)| declared)
        .chain([REPOSITORY])
        .flat_map(arguments::parse)
        .collect()
}
