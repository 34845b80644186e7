//! Warns of a name under `filesAfter` that must be absent, and is so only because of a slip.

use super::variables::Variables;
use crate::loader::Loader;
use crate::yaml::{Entry, Node};
use crate::{Lint, suggest};

/// `entry` is in the `filesAfter` of `owner`, which is a test or a step.
pub(super) fn inspect(
    loader: &mut Loader<'_>,
    variables: &Variables<'_>,
    owner: &Node,
    entry: &Entry,
) {
    let mut given = owner.entries_of("files").iter().map(|file| &*file.key);
    if given.any(|name| name == &*entry.key) {
        return;
    }
    variables.check_lenient_text(loader, &Node::string(entry.key_at, &entry.key));
    warn_of_expansion(loader, entry);
    warn_of_misspelling(loader, owner, entry);
}

/// No shell expands the name, so a file that is named as for one is always absent.
fn warn_of_expansion(loader: &mut Loader<'_>, entry: &Entry) {
    let name = &entry.key;
    let starts_variable = |rest: &str| rest.starts_with(|c: char| c.is_ascii_uppercase());
    let has_variable = name.split('$').skip(1).any(|rest| {
        let unbraced = rest.strip_prefix('{').unwrap_or(rest);
        starts_variable(unbraced)
    });
    let help = if has_glob(name) {
        "name each file, or list the folder in a step and check its output"
    } else if has_variable || name.starts_with("~/") {
        "give the path from the test's folder; a variable is written `{{env.NAME}}`"
    } else {
        return;
    };
    let message = format!("`{name}` is taken letter for letter, so it is sure to be absent");
    loader
        .warn(Lint::CannotFail, entry.key_at, message)
        .help(help);
}

/// `[id].tsx` is an ordinary name, so brackets count only around one character or a usual range.
fn has_glob(name: &str) -> bool {
    let between = |open: char, close: char| {
        let opened = name.split(open).skip(1);
        opened.filter_map(move |rest| Some(rest.split_once(close)?.0))
    };
    let is_class = |inside: &str| {
        inside.len() == 1
            || ["0-9", "a-z", "A-Z"]
                .iter()
                .any(|range| inside.contains(range))
    };
    name.contains(['*', '?'])
        || between('[', ']').any(is_class)
        || between('{', '}').any(|inside| inside.contains(','))
}

/// A given file that `filesAfter` names too is not the one that was meant.
fn warn_of_misspelling(loader: &mut Loader<'_>, owner: &Node, entry: &Entry) {
    let name = &entry.key;
    let given = owner.entries_of("files").iter().map(|file| &*file.key);
    let checked = owner.entries_of("filesAfter");
    if let Some(meant) = suggest::jumbled(name, given)
        && !checked.iter().any(|other| &*other.key == meant)
    {
        let message = format!("`{name}` is not among the `files`, so it was absent from the start");
        loader
            .warn(Lint::CannotFail, entry.key_at, message)
            .help(format!("did you mean `{meant}`?"));
    }
}
