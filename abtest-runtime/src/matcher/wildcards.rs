//! Text with wildcards: `[..]` for any part of a line, and a line of `...` for any lines.

use std::borrow::Cow;

const ANY_PART: &str = "[..]";
const ANY_LINES: &str = "...";
/// Stands between two dots that are no part of a wildcard. Unicode keeps it out of all text.
const NO_WILDCARD: char = '\u{FFFF}';

/// The piece of a pattern that stands for `text` itself, whatever wildcards that spells.
pub fn literal(text: &str) -> String {
    text.replace("..", &format!(".{NO_WILDCARD}."))
}

/// A pattern or a piece of one, without the marks that [`literal`] has put in.
pub(super) fn unmarked(pattern: &str) -> Cow<'_, str> {
    if pattern.contains(NO_WILDCARD) {
        pattern.replace(NO_WILDCARD, "").into()
    } else {
        pattern.into()
    }
}

/// Whether the whole of `text` is like `pattern`.
pub(super) fn matches(pattern: &str, text: &str) -> bool {
    let patterns: Vec<&str> = pattern.split('\n').collect();
    let lines: Vec<&str> = text.split('\n').collect();
    let blocks: Vec<&[&str]> = patterns.split(|line| *line == ANY_LINES).collect();
    let [first, middle @ .., last] = &blocks[..] else {
        return block_matches(&patterns, &lines);
    };
    if lines.len() < first.len() + last.len() {
        return false;
    }
    let (start, rest) = lines.split_at(first.len());
    let (mut between, end) = rest.split_at(rest.len() - last.len());
    // The earliest place for a block leaves the most room for the next, so none is tried twice.
    for block in middle.iter().filter(|block| !block.is_empty()) {
        match between
            .windows(block.len())
            .position(|window| block_matches(block, window))
        {
            Some(index) => between = &between[index + block.len()..],
            None => return false,
        }
    }
    block_matches(first, start) && block_matches(last, end)
}

fn block_matches(patterns: &[&str], lines: &[&str]) -> bool {
    patterns.len() == lines.len()
        && patterns
            .iter()
            .zip(lines)
            .all(|(pattern, line)| line_matches(pattern, line))
}

fn line_matches(pattern: &str, line: &str) -> bool {
    let Some((first, rest)) = pattern.split_once(ANY_PART) else {
        return unmarked(pattern) == line;
    };
    let (middle, last) = rest.rsplit_once(ANY_PART).unwrap_or(("", rest));
    let Some(between) = line
        .strip_prefix(&*unmarked(first))
        .and_then(|rest| rest.strip_suffix(&*unmarked(last)))
    else {
        return false;
    };
    let found = middle.split(ANY_PART).try_fold(between, |rest, part| {
        Some(rest.split_once(&*unmarked(part))?.1)
    });
    found.is_some()
}

/// `text`, with what a wildcard covers written as in `pattern`, so that a diff shows only the rest.
pub(super) fn redact(pattern: &str, text: &str) -> String {
    /// Lines that are searched for the next one that is as expected.
    const LOOK_AHEAD: usize = 200;
    let patterns: Vec<&str> = pattern.split('\n').collect();
    let lines: Vec<&str> = text.split('\n').collect();
    let mut rest = &lines[..];
    let mut shown = Vec::new();
    for (index, &wanted) in patterns.iter().enumerate() {
        let find = |pattern: &str, reach: usize| {
            rest.iter()
                .take(reach)
                .position(|line| line_matches(pattern, line))
        };
        if wanted == ANY_LINES {
            // Where the next line is nowhere, the text is shown, since the mismatch is in it.
            let covered = match patterns.get(index + 1) {
                Some(next) => find(next, usize::MAX).unwrap_or(0),
                None => rest.len(),
            };
            shown.push(wanted);
            rest = &rest[covered..];
        } else if let Some(found) = find(wanted, LOOK_AHEAD) {
            shown.extend(&rest[..found]);
            shown.push(wanted);
            rest = &rest[found + 1..];
        }
    }
    shown.extend(rest);
    shown.join("\n")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_part_wildcard_stays_within_its_line() {
        assert!(matches("took [..] ms[..]", "took 12 ms"));
        assert!(matches("[..]a[..]b[..]", "xaxbx"));
        assert!(!matches("[..]a[..]b[..]", "xbxax"));
        assert!(!matches("a[..]b", "a\nb"));
        assert!(!matches("ab[..]ba", "aba"));
    }

    #[test]
    fn a_line_wildcard_covers_any_number_of_lines() {
        assert!(matches("a\n...\nz", "a\nz"));
        assert!(matches("...\nb\n...\nb\nc\n...", "a\nb\nb\nb\nc"));
        assert!(!matches("a\n...\na", "a"));
        assert!(!matches("...\nb\n...\na\n...", "a\nb"));
        assert!(!matches("a\n...\nz", "a\nz\nmore"));
    }

    #[test]
    fn only_what_differs_is_left_to_diff() {
        let shown = redact("took [..] ms\n...\nok\ndone", "took 3 ms\nx\ny\nok\nfailed");
        assert_eq!(shown, "took [..] ms\n...\nok\nfailed");
    }
}
