//! One line of a file, with a part of it underlined.

use serde::{Deserialize, Serialize};
use unicode_width::UnicodeWidthChar;

use crate::Span;

/// Columns of a source line that are shown where there is no terminal to fit.
pub(crate) const DEFAULT_COLUMNS: usize = 120;
/// Below this nothing could be read, so a narrower terminal has to wrap.
const FEWEST_COLUMNS: usize = 16;
/// Columns before the underline that are shown however long that is.
const LEAST_CONTEXT: usize = 4;
/// Characters that are kept on each side of the span's start. A line of JSON can be the whole file.
const KEPT_CHARS: usize = 300;

/// A source line, as it is shown, in three parts.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Excerpt {
    before: String,
    underlined: String,
    after: String,
}

impl Excerpt {
    /// `line` is the text of the span's line.
    pub fn new(line: &str, at: Span) -> Self {
        let start = at.column.saturating_sub(1) as usize;
        let skipped = start.saturating_sub(KEPT_CHARS);
        let length = match at.width {
            0 => KEPT_CHARS,
            width => KEPT_CHARS.min(width as usize),
        };
        let mut chars = line.trim_end().chars().skip(skipped);
        let mut take = |count| chars.by_ref().take(count).filter_map(printable).collect();
        let mut excerpt = Self {
            before: take(start - skipped),
            underlined: take(length),
            after: take(KEPT_CHARS - length),
        };
        if skipped > 0 {
            excerpt.before.insert(0, '…');
        }
        if chars.next().is_some() {
            excerpt.after.push('…');
        }
        excerpt
    }

    /// The line itself.
    pub fn source(&self) -> String {
        [&*self.before, &self.underlined, &self.after].concat()
    }

    /// The line to show below [`Excerpt::source`].
    pub fn underline(&self) -> String {
        " ".repeat(width(&self.before)) + &"^".repeat(width(&self.underlined).max(1))
    }

    /// Applies `edit` to the text, and keeps the underline below the same part of it.
    pub fn edit_text(&mut self, edit: &impl Fn(&mut String)) {
        let mut whole = self.source();
        edit(&mut whole);
        edit(&mut self.before);
        edit(&mut self.underlined);
        edit(&mut self.after);
        // What was replaced lay across an end of the underline.
        if self.source() != whole {
            self.before.clear();
            self.underlined = whole;
            self.after.clear();
        }
    }

    /// The part around the underline that fits in `columns`, with `…` where it was cut.
    pub fn fitted(&self, columns: usize) -> Self {
        let columns = columns.max(FEWEST_COLUMNS);
        let before = last_columns(&self.before, self.room_before(columns));
        let room = columns - width(&before);
        let rest = first_columns(&[&*self.underlined, &self.after].concat(), room);
        let (underlined, after) = match rest.strip_prefix(&self.underlined) {
            Some(after) => (&*self.underlined, after),
            None => rest.split_at(rest.len() - "…".len()),
        };
        Self {
            before,
            underlined: underlined.to_owned(),
            after: after.to_owned(),
        }
    }

    /// The underlined text comes first, then the start of the line, and then its end.
    fn room_before(&self, columns: usize) -> usize {
        let underlined = width(&self.underlined).max(1);
        // If the end is cut, its `…` takes a column.
        let least_after = width(&self.after).min(1);
        let spare = columns.saturating_sub(underlined + least_after);
        if width(&self.before) <= spare {
            return spare;
        }
        let unused_by_the_end = columns.saturating_sub(underlined + width(&self.after));
        let context = spare.clamp(LEAST_CONTEXT, columns / 3);
        context.max(unused_by_the_end)
    }
}

/// The start of `text` that fits in `columns`, with `…` if it was cut.
fn first_columns(text: &str, columns: usize) -> String {
    cut(text.chars(), columns).into_iter().collect()
}

/// The end of `text` that fits in `columns`, with `…` if it was cut.
fn last_columns(text: &str, columns: usize) -> String {
    cut(text.chars().rev(), columns).into_iter().rev().collect()
}

fn cut(chars: impl Iterator<Item = char>, columns: usize) -> Vec<char> {
    let mut kept: Vec<char> = chars.collect();
    let mut used: usize = kept.iter().copied().map(char_width).sum();
    if used > columns {
        while used >= columns
            && let Some(dropped) = kept.pop()
        {
            used -= char_width(dropped);
        }
        kept.push('…');
    }
    kept
}

fn width(text: &str) -> usize {
    text.chars().map(char_width).sum()
}

fn char_width(character: char) -> usize {
    character.width().unwrap_or(1)
}

/// A character whose width every terminal agrees on, or none.
fn printable(character: char) -> Option<char> {
    match character {
        '\t' => Some('→'),
        // The joiner, the selectors and the skin tones, which some draw into one emoji.
        '\u{200d}' | '\u{fe0e}' | '\u{fe0f}' | '\u{1f3fb}'..='\u{1f3ff}' => None,
        // These would turn the rest of the line around.
        '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => Some(char::REPLACEMENT_CHARACTER),
        _ if character.is_control() => Some(char::REPLACEMENT_CHARACTER),
        _ => Some(character),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The excerpt of `line` that underlines the first `part` in it.
    fn marking(line: &str, part: &str) -> Excerpt {
        let before = &line[..line.find(part).unwrap()];
        let at = Span {
            file: 0,
            line: 1,
            column: before.chars().count() as u32 + 1,
            width: part.chars().count() as u32,
        };
        Excerpt::new(line, at)
    }

    fn shown(excerpt: &Excerpt) -> [String; 2] {
        [excerpt.source(), excerpt.underline()]
    }

    #[test]
    fn the_underline_follows_wide_characters_and_tabs() {
        assert_eq!(
            shown(&marking("名前:\t悪い # note", "悪い")),
            ["名前:→悪い # note", "      ^^^^"]
        );
    }

    #[test]
    fn emoji_are_taken_apart_so_that_their_width_is_certain() {
        assert_eq!(
            shown(&marking("👩\u{200d}👧 ❤\u{fe0f} bad", "bad")),
            ["👩👧 ❤ bad", "       ^^^"]
        );
    }

    #[test]
    fn a_long_line_is_cut_around_the_span_at_any_width() {
        for filler in ["a", "語"] {
            for (before, after) in [(0, 500), (30, 0), (30, 1), (100, 500), (5000, 3)] {
                let line = format!("{}here{}", filler.repeat(before), filler.repeat(after));
                for columns in 16..130 {
                    let fitted = marking(&line, "here").fitted(columns);
                    assert_eq!(fitted.underlined, "here", "{fitted:?}");
                    let used = width(&fitted.source());
                    assert!(used <= columns, "{fitted:?}");
                    // Each cut may fall in the middle of a wide character.
                    assert!(used + 2 >= columns.min(width(&line)), "{fitted:?}");
                }
            }
        }
    }

    #[test]
    fn indentation_gives_way_to_a_long_span() {
        let line = "          - { step: label, exactly: 2 }";
        assert_eq!(
            shown(&marking(line, "{ step: label, exactly: 2 }").fitted(20)),
            ["… - { step: label, …", "    ^^^^^^^^^^^^^^^"]
        );
    }

    #[test]
    fn masking_keeps_the_underline_below_its_text() {
        let mask = |text: &mut String| *text = text.replace("a-long-secret", "**");
        let mut beside = marking("key: a-long-secret, x: bad", "bad");
        beside.edit_text(&mask);
        assert_eq!(shown(&beside), ["key: **, x: bad", "            ^^^"]);

        let mut across = marking("key: a-long-secret", "long");
        across.edit_text(&mask);
        assert_eq!(shown(&across), ["key: **", "^^^^^^^"]);
    }
}
