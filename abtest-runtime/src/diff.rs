//! Shows how text differs from what was expected.

use std::fmt::Write;
use std::time::Duration;

use similar::{ChangeTag, TextDiff};

/// Unchanged lines around each change.
const CONTEXT: usize = 2;
/// After this long, a diff is finished roughly instead of minimally.
const PATIENCE: Duration = Duration::from_millis(500);
/// Lines that the search for a near miss looks at.
const SEARCHED_LINES: usize = 20_000;

/// A line diff, cut to the changes. Where only whitespace differs, it is made visible.
pub fn lines(expected: &str, actual: &str) -> String {
    let blank_only = expected.split_whitespace().eq(actual.split_whitespace());
    let diff = TextDiff::configure()
        .timeout(PATIENCE)
        .diff_lines(expected, actual);
    let mut text = String::from("- expected\n+ actual\n");
    for group in diff.grouped_ops(CONTEXT) {
        let first = group.first().map_or(0, |op| op.new_range().start);
        let _ = writeln!(text, "@ line {}", first + 1);
        for change in group.iter().flat_map(|op| diff.iter_changes(op)) {
            let line = change.value();
            let bare = line.strip_suffix('\n').unwrap_or(line);
            let _ = match change.tag() {
                ChangeTag::Equal => writeln!(text, "  {bare}"),
                tag if blank_only => writeln!(text, "{tag} {}", visible(line)),
                tag => {
                    let (content, blanks) = bare.split_at(bare.trim_end().len());
                    writeln!(text, "{tag} {content}{}", visible(blanks))
                }
            };
        }
    }
    text
}

/// `text` with a symbol for each kind of whitespace.
pub fn visible(text: &str) -> String {
    let symbol = |c| match c {
        ' ' => '·',
        '\t' => '→',
        '\n' => '⏎',
        '\r' => '␍',
        c if c.is_whitespace() => '␣',
        c => c,
    };
    text.chars().map(symbol).collect()
}

/// The line of `text` that is most like the start of `wanted`, with its number from 1.
pub fn nearest_line<'a>(text: &'a str, wanted: &str) -> Option<(usize, &'a str)> {
    let wanted = wanted
        .lines()
        .find(|line| !line.trim().is_empty())?
        .to_lowercase();
    let pairs: Vec<&[u8]> = wanted.as_bytes().windows(2).take(200).collect();
    let shared = |line: &str| {
        let line = crate::text::cut(line, 2000).to_lowercase();
        let present: rustc_hash::FxHashSet<&[u8]> = line.as_bytes().windows(2).collect();
        pairs.iter().filter(|pair| present.contains(*pair)).count()
    };
    let scored = text
        .lines()
        .take(SEARCHED_LINES)
        .enumerate()
        .map(|(index, line)| (shared(line), index, line));
    let (score, index, line) =
        scored.min_by_key(|&(score, _, line)| (std::cmp::Reverse(score), line.len()))?;
    (score > 0 && score * 2 >= pairs.len()).then_some((index + 1, line))
}

#[cfg(test)]
mod tests {
    use super::*;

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
