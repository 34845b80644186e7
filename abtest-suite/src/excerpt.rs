//! One line of a file, with a part of it underlined.

use serde::{Deserialize, Serialize};
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use crate::Span;

/// Columns of a source line that are kept.
const KEPT_COLUMNS: usize = 120;
/// Below this nothing could be read, so a narrower terminal has to wrap.
const FEWEST_COLUMNS: usize = 16;

/// A source line, as it is shown. Its places count a terminal's columns, from 0.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Excerpt {
    pub source: String,
    /// Where the underline starts.
    start: usize,
    /// At least 1.
    length: usize,
}

impl Excerpt {
    /// `line` is the text of the span's line.
    pub fn new(line: &str, at: Span) -> Self {
        let first = at.column.saturating_sub(1) as usize;
        // A line of JSON can be the whole file.
        let skipped = first.saturating_sub(KEPT_COLUMNS * 2);
        let near = line.trim_end().chars().skip(skipped).take(KEPT_COLUMNS * 4);
        let chars: Vec<char> = near.map(printable).collect();
        let (before, rest) = chars.split_at((first - skipped).min(chars.len()));
        let marked = match at.width {
            0 => rest,
            width => &rest[..rest.len().min(width as usize)],
        };
        let columns = |chars: &[char]| chars.iter().map(|c| width(*c)).sum::<usize>();
        let whole = Self {
            source: chars.iter().collect(),
            start: columns(before),
            length: columns(marked).max(1),
        };
        whole.fitted(KEPT_COLUMNS)
    }

    /// The part around the underline that fits in `columns`, with `…` where it was cut.
    pub fn fitted(&self, columns: usize) -> Self {
        let columns = columns.max(FEWEST_COLUMNS);
        if self.source.width() <= columns {
            return self.clone();
        }
        let to_skip = match self.start > columns * 2 / 3 {
            true => self.start - columns / 3,
            false => 0,
        };
        let mut chars = self.source.chars().peekable();
        let mut skipped = 0;
        while skipped < to_skip
            && let Some(c) = chars.next()
        {
            skipped += width(c);
        }
        let mut source = String::from(if skipped > 0 { "…" } else { "" });
        let mut used = source.width();
        let start = self.start.saturating_sub(skipped) + used;
        while let Some(c) = chars.next_if(|c| used + width(*c) < columns) {
            source.push(c);
            used += width(c);
        }
        if chars.peek().is_some() {
            source.push('…');
        }
        Self {
            source,
            start,
            length: self.length.min(used.saturating_sub(start)).max(1),
        }
    }

    /// The line to show below `source`.
    pub fn underline(&self) -> String {
        " ".repeat(self.start) + &"^".repeat(self.length)
    }
}

fn width(c: char) -> usize {
    c.width().unwrap_or(1)
}

fn printable(c: char) -> char {
    match c {
        '\t' => '→',
        c if c.is_control() => char::REPLACEMENT_CHARACTER,
        c => c,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at(column: u32, width: u32) -> Span {
        Span {
            file: 0,
            line: 12,
            column,
            width,
        }
    }

    fn underlined(excerpt: &Excerpt) -> String {
        let underline = excerpt.underline();
        let pairs = excerpt.source.chars().zip(underline.chars());
        pairs
            .filter(|(_, mark)| *mark == '^')
            .map(|(c, _)| c)
            .collect()
    }

    #[test]
    fn the_underline_follows_wide_characters() {
        assert_eq!(
            Excerpt::new("名前: bad # note", at(5, 3)).underline(),
            "      ^^^"
        );
    }

    #[test]
    fn a_long_line_is_cut_around_the_span_at_any_width() {
        for before in [0, 30, 100, 5000] {
            let line = format!("{}here{}", "a".repeat(before), "b".repeat(500));
            let excerpt = Excerpt::new(&line, at(before as u32 + 1, 4));
            for columns in [20, 44, 120] {
                let fitted = excerpt.fitted(columns);
                assert_eq!(underlined(&fitted), "here", "{fitted:?}");
                assert!(fitted.source.width() <= columns);
            }
        }
    }
}
