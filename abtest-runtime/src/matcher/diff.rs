//! Shows how text differs from what was expected.

use std::cmp::Reverse;
use std::time::Duration;

use rustc_hash::FxHashSet;
use similar::{ChangeTag, TextDiff};

use crate::outcome::{DiffLine, DiffSide};
use crate::text::{cut, visible};

/// Unchanged lines around each change.
const CONTEXT: usize = 2;
/// After this long, a diff is finished roughly instead of minimally.
const PATIENCE: Duration = Duration::from_millis(500);
/// Lines that the search for a near miss looks at.
const SEARCHED_LINES: usize = 20_000;
/// Characters that it looks at in each of them.
const SEARCHED_CHARS: usize = 2000;
/// Pairs of bytes that it takes from the wanted text.
const SEARCHED_PAIRS: usize = 200;

/// A line diff, cut to the changes. Where only whitespace differs, it is made visible.
pub fn lines(expected: &str, actual: &str) -> Vec<DiffLine> {
    [legend(), changes(expected, actual)].concat()
}

/// As [`lines`], without the two that say which sign is which.
pub fn changes(expected: &str, actual: &str) -> Vec<DiffLine> {
    let only_blanks_differ = expected.split_whitespace().eq(actual.split_whitespace());
    let diff = TextDiff::configure()
        .timeout(PATIENCE)
        .diff_lines(expected, actual);
    let mut lines = Vec::new();
    for group in diff.grouped_ops(CONTEXT) {
        let first = group.first().map_or(0, |op| op.new_range().start);
        lines.push(DiffLine {
            side: DiffSide::Position,
            text: format!("line {}", first + 1),
        });
        for change in group.iter().flat_map(|op| diff.iter_changes(op)) {
            let side = match change.tag() {
                ChangeTag::Equal => DiffSide::Both,
                ChangeTag::Delete => DiffSide::Expected,
                ChangeTag::Insert => DiffSide::Actual,
            };
            let line = change.value();
            let bare = line.strip_suffix('\n').unwrap_or(line);
            let text = match side {
                DiffSide::Both => bare.to_owned(),
                _ if only_blanks_differ => visible(line),
                _ => with_visible_end(bare),
            };
            lines.push(DiffLine { side, text });
        }
    }
    lines
}

/// The two lines that say which sign is which.
pub(super) fn legend() -> Vec<DiffLine> {
    let line = |side, text: &str| DiffLine {
        side,
        text: text.to_owned(),
    };
    vec![
        line(DiffSide::Expected, "expected"),
        line(DiffSide::Actual, "actual"),
    ]
}

/// `line`, with the whitespace at its end made visible.
pub(super) fn with_visible_end(line: &str) -> String {
    let (content, blanks) = line.split_at(line.trim_end().len());
    format!("{content}{}", visible(blanks))
}

/// The line of `text` that is most like the start of `wanted`, with its number from 1.
pub fn nearest_line<'a>(text: &'a str, wanted: &str) -> Option<(usize, &'a str)> {
    let wanted = wanted.lines().find(|line| !line.trim().is_empty())?;
    let wanted = wanted.to_lowercase();
    // Lines are alike by the pairs of adjacent bytes that they share.
    let pairs: Vec<&[u8]> = wanted.as_bytes().windows(2).take(SEARCHED_PAIRS).collect();
    let shared_pairs = |line: &str| {
        let line = cut(line, SEARCHED_CHARS).to_lowercase();
        let present: FxHashSet<&[u8]> = line.as_bytes().windows(2).collect();
        pairs.iter().filter(|pair| present.contains(*pair)).count()
    };
    let numbered_lines = (1..).zip(text.lines().take(SEARCHED_LINES));
    let (number, line) =
        numbered_lines.min_by_key(|(_, line)| (Reverse(shared_pairs(line)), line.len()))?;
    let shared = shared_pairs(line);
    (shared > 0 && shared * 2 >= pairs.len()).then_some((number, line))
}

#[cfg(test)]
mod tests {
    use super::nearest_line;
    use crate::outcome::Detail;

    fn lines(expected: &str, actual: &str) -> String {
        Detail::Diff(super::lines(expected, actual)).to_string()
    }

    #[test]
    fn a_difference_in_whitespace_alone_is_visible() {
        assert_eq!(
            lines("a b\n", "a\tb"),
            "- expected\n+ actual\n@ line 1\n- a·b⏎\n+ a→b\n"
        );
    }

    #[test]
    fn a_long_text_is_cut_to_its_changes() {
        let text: String = (1..=100).map(|n| format!("row {n}\n")).collect();
        let diff = lines(&text, &text.replace("row 50\n", "fifty \n"));
        assert!(
            diff.ends_with(
                "@ line 48\n  row 48\n  row 49\n- row 50\n+ fifty·\n  row 51\n  row 52\n"
            )
        );
    }

    #[test]
    fn only_a_similar_line_is_near() {
        let text = "starting\nSaved 3 files\ndone";
        assert_eq!(
            nearest_line(text, "saved 4 files"),
            Some((2, "Saved 3 files"))
        );
        assert_eq!(nearest_line(text, "quux"), None);
    }
}
