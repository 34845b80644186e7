//! Breaks prose into lines that fit a terminal.

use unicode_width::UnicodeWidthChar;

/// Breaks `line` at spaces, so that each row fits in `columns`. Later rows start `hang` columns in.
///
/// Text in backticks or double quotes is never broken, so that it can be copied. What is too long
/// for any row is left for the terminal to wrap. Colour codes take no room.
pub fn wrap(line: &str, columns: usize, hang: usize) -> Vec<String> {
    let mut rows = Vec::new();
    let mut row = String::new();
    let mut used = 0;
    for word in words(line) {
        let overflows = used + visible_width(word) > columns;
        if overflows && used > hang && word.starts_with(' ') {
            rows.push(row);
            row = " ".repeat(hang) + word.trim_start_matches(' ');
            used = visible_width(&row);
        } else {
            row.push_str(word);
            used += visible_width(word);
        }
    }
    rows.push(row);
    rows
}

/// The parts of `line` that stay whole, each with the spaces before it.
fn words(line: &str) -> Vec<&str> {
    let mut words = Vec::new();
    let mut start = 0;
    let mut open_quote = None;
    let mut previous = ' ';
    for (index, character) in line.char_indices() {
        match (open_quote, character) {
            (None, ' ') if previous != ' ' => {
                words.push(&line[start..index]);
                start = index;
            }
            (None, '`' | '"') if line[index + 1..].contains(character) => {
                open_quote = Some(character);
            }
            (Some('`'), '`') => open_quote = None,
            (Some('"'), '"') if previous != '\\' => open_quote = None,
            _ => {}
        }
        previous = character;
    }
    words.push(&line[start..]);
    words
}

/// The columns that `text` takes. A colour code runs from an escape to an `m`.
pub fn visible_width(text: &str) -> usize {
    let mut width = 0;
    let mut is_in_code = false;
    for character in text.chars() {
        if is_in_code || character == '\x1b' {
            is_in_code = character != 'm';
        } else {
            width += character.width().unwrap_or(1);
        }
    }
    width
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn later_rows_hang() {
        assert_eq!(
            wrap("  help: one two three four", 15, 8),
            ["  help: one two", "        three", "        four"]
        );
    }

    #[test]
    fn what_is_quoted_stays_whole() {
        assert_eq!(
            wrap(r#"run `cargo abtest record`, not "a \" b" 5" now"#, 10, 2),
            [
                "run",
                "  `cargo abtest record`,",
                "  not",
                r#"  "a \" b""#,
                r#"  5" now"#
            ]
        );
    }

    #[test]
    fn wide_characters_count_twice_and_colours_not_at_all() {
        assert_eq!(wrap("日本語 です", 10, 0), ["日本語", "です"]);
        let red = "\x1b[31mred\x1b[0m text";
        assert_eq!(wrap(red, 8, 0), [red]);
    }
}
