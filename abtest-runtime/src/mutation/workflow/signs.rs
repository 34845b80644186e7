//! Finds the operators of a piece of JavaScript, outside its strings, patterns and comments.

use std::ops::Range;

const SIGN_CHARS: &[u8] = b"<>=&|";

/// The bytes of each run of `<`, `>`, `=`, `&` and `|`, so that `=>` and `>>` are not taken for `>`.
pub(super) fn find(code: &str) -> Vec<Range<usize>> {
    let bytes = code.as_bytes();
    let mut signs = Vec::new();
    let mut offset = 0;
    while let rest @ [first, ..] = &bytes[offset..] {
        let length = match rest {
            [b'/', b'/', ..] => length_through(rest, b"\n"),
            [b'/', b'*', ..] => length_through(rest, b"*/"),
            [b'/', ..] if starts_a_pattern(&code[..offset]) => pattern_length(rest),
            [b'\'' | b'"' | b'`', ..] => quoted_length(rest, *first),
            _ if SIGN_CHARS.contains(first) => {
                let length = rest
                    .iter()
                    .take_while(|byte| SIGN_CHARS.contains(byte))
                    .count();
                signs.push(offset..offset + length);
                length
            }
            _ => 1,
        };
        offset = bytes.len().min(offset + length);
    }
    signs
}

fn length_through(text: &[u8], end: &[u8]) -> usize {
    let place = text.windows(end.len()).position(|window| window == end);
    place.map_or(text.len(), |place| place + end.len())
}

/// After a value, a `/` divides.
fn starts_a_pattern(before: &str) -> bool {
    let before = before.trim_end();
    let ends_a_value = |c: char| c.is_alphanumeric() || "_$)]}'\"`".contains(c);
    !before.ends_with(ends_a_value) || before.ends_with("return")
}

fn quoted_length(text: &[u8], quote: u8) -> usize {
    let mut length = 1;
    while let Some(&byte) = text.get(length) {
        length += if byte == b'\\' { 2 } else { 1 };
        if byte == quote {
            break;
        }
    }
    length
}

/// Within brackets, a `/` does not end the pattern.
fn pattern_length(text: &[u8]) -> usize {
    let mut length = 1;
    while let Some(&byte) = text.get(length) {
        length += match byte {
            b'/' | b'\n' => return length + 1,
            b'[' => quoted_length(&text[length..], b']'),
            b'\\' => 2,
            _ => 1,
        };
    }
    length
}

#[cfg(test)]
mod tests {
    fn signs(code: &str) -> Vec<&str> {
        super::find(code)
            .into_iter()
            .map(|bytes| &code[bytes])
            .collect()
    }

    #[test]
    fn a_sign_is_taken_whole() {
        assert_eq!(
            signs("é.some(x => x>=1 && y >> 2 < 3)"),
            ["=>", ">=", "&&", ">>", "<"]
        );
    }

    #[test]
    fn strings_patterns_and_comments_hold_no_signs() {
        let code = r#"a == '>\'<' || /[/>]\/<é/.test("&&") /* > */ || `<` // &&"#;
        assert_eq!(signs(code), ["==", "||", "||"]);
    }

    #[test]
    fn a_division_starts_no_pattern() {
        assert_eq!(signs("a / b > c / d"), [">"]);
    }
}
