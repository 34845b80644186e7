//! Matchers with variables in them, and the slips that a YAML block brings into a matcher.

use serde::{Deserialize, Serialize};

use super::substitutions::Substitutions;
use super::text::Origin;
use super::variables::Variables;
use crate::loader::Loader;
use crate::matcher::{self, PathCheck};
use crate::yaml::Node;

/// A `path` and its matchers, as in an entry of `outputJson` or `filesAfter`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ValueCheck {
    /// As it was typed, before the substitutions.
    pub check: PathCheck,
    pub substitutions: Substitutions,
    pub origin: Origin,
}

impl ValueCheck {
    pub(super) fn read(
        loader: &mut Loader<'_>,
        variables: &mut Variables<'_>,
        node: &Node,
    ) -> Self {
        if matcher::checks_nothing(node) {
            loader
                .error(node.at, "this entry checks nothing")
                .help("add `equals`, `matches`, `contains` or another matcher");
        }
        for forbidden in node.items_of("not_contains") {
            matcher::warn_of_block_newline(loader, forbidden);
        }
        let substitutions = Substitutions::read(loader, variables, node);
        let mut keys = node.entries().iter();
        let origin = if keys.any(|entry| variables.is_in_fragment(entry.key_at)) {
            Origin::Fragment
        } else if substitutions.is_empty() {
            Origin::Test
        } else {
            Origin::Variable
        };
        Self {
            check: PathCheck::read(loader, node),
            substitutions,
            origin,
        }
    }
}

/// A pattern without the newline that a block puts after its last `$`, where nothing can match.
pub fn without_block_newline(pattern: &str) -> &str {
    match pattern.strip_suffix('\n') {
        Some(trimmed) if trimmed.ends_with('$') => trimmed,
        _ => pattern,
    }
}
