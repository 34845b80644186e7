//! Warns of a `not_contains` that is written so that it will hardly ever be found.

use crate::Lint;
use crate::loader::Loader;
use crate::matcher::warn_of_block_newline;
use crate::yaml::Node;

/// What only a regular expression has. `\d` or `*` alone may well be a part of a path or a glob.
const PATTERN_MARKS: [&str; 8] = [".*", ".+", "(?i)", r"\d+", r"\d{", r"\s+", r"\s*", r"\w+"];

/// Looks at each text under the `not_contains` of `entry`.
pub fn warn_of_unfindable_texts(loader: &mut Loader<'_>, entry: &Node) {
    for node in entry.items_of("not_contains") {
        let text = node.text().unwrap_or_default();
        if let Some(mark) = PATTERN_MARKS.iter().find(|mark| text.contains(**mark)) {
            let message = format!("`not_contains` takes plain text, so `{mark}` means itself");
            loader
                .warn(Lint::CannotFail, node.at, message)
                .help(r"to forbid a pattern, write `matches: '(?s)^(?!.*PATTERN)'`");
        }
        if text.contains('|')
            && text
                .split('|')
                .all(|word| !word.is_empty() && word.chars().all(char::is_alphabetic))
        {
            let message = "`not_contains` takes plain text, so `|` means itself";
            loader
                .warn(Lint::CannotFail, node.at, message)
                .help("to forbid each word, give a list");
        }
        warn_of_block_newline(loader, node);
    }
}
