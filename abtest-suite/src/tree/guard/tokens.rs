//! Cuts a guard into words, quoted texts, runs of comparison signs, and single parentheses.

use std::ops::Range;

/// The quote that ends a text which `opening` starts, if it starts one.
pub(in crate::tree) fn closing_quote(opening: char) -> Option<char> {
    match opening {
        '"' | '\'' => Some(opening),
        '“' => Some('”'),
        '‘' => Some('’'),
        _ => None,
    }
}

pub(super) fn is_sign(c: char) -> bool {
    "<>=!≤≥≠".contains(c)
}

pub(super) fn split(text: &str) -> Vec<&str> {
    ranges(text).into_iter().map(|range| &text[range]).collect()
}

pub(super) fn ranges(text: &str) -> Vec<Range<usize>> {
    let mut ranges = Vec::new();
    let mut rest = text;
    loop {
        rest = rest.trim_start_matches(|c: char| c.is_whitespace() || c == '`');
        let Some(first) = rest.chars().next() else {
            return ranges;
        };
        let start = text.len() - rest.len();
        let length = token_length(rest, first).unwrap_or(rest.len());
        ranges.push(start..start + length);
        rest = &rest[length..];
    }
}

/// `None` if the token goes on to the end.
fn token_length(text: &str, first: char) -> Option<usize> {
    if let Some(closing) = closing_quote(first) {
        let mut quotes = text.match_indices(closing).map(|(index, _)| index);
        let end = quotes.find(|&index| index > 0 && !text[..index].ends_with('\\'))?;
        return Some(end + closing.len_utf8());
    }
    match first {
        '(' | ')' => Some(1),
        _ if is_sign(first) => text.find(|c| !is_sign(c)),
        _ => text.find(|c: char| c.is_whitespace() || is_sign(c) || "()`".contains(c)),
    }
}
