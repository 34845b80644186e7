//! Reads the numbers and quoted texts in an expression.

use std::str::Chars;

/// Whether `c` may be a part of a name.
pub(super) fn is_word(c: char) -> bool {
    c.is_ascii_alphanumeric() || "_-?".contains(c) || (!c.is_ascii() && !c.is_whitespace())
}

/// The number that `text` starts with, and the rest. `2nd` is a name, and `1..3` a range.
pub(super) fn number(text: &str) -> Option<(f64, &str)> {
    let is_digit = |c: char| c.is_ascii_digit();
    let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
    let mut rest = unsigned
        .strip_prefix(is_digit)?
        .trim_start_matches(is_digit);
    if let Some(fraction) = rest.strip_prefix('.')
        && !fraction.starts_with('.')
    {
        rest = fraction.trim_start_matches(is_digit);
    }
    if rest.starts_with(is_word) {
        return None;
    }
    Some((text.strip_suffix(rest)?.parse().ok()?, rest))
}

/// The quoted text that `text` starts with, and the rest.
pub(super) fn quoted(text: &str) -> Option<(String, &str)> {
    let mut chars = text.chars();
    let quote = chars.next().filter(|c| matches!(c, '\'' | '"'))?;
    // In UTF-16, since two `\u` escapes may make one character.
    let mut units = Vec::new();
    while let Some(c) = chars.next().filter(|c| *c != quote) {
        if c != '\\' {
            units.extend_from_slice(c.encode_utf16(&mut [0; 2]));
        } else if let Some(unit) = escape(&mut chars) {
            units.push(unit);
        } else if let Some(plain) = chars.next() {
            units.extend_from_slice(plain.encode_utf16(&mut [0; 2]));
        }
    }
    Some((String::from_utf16_lossy(&units), chars.as_str()))
}

/// Reads what follows a backslash, unless that only stands for itself.
fn escape(chars: &mut Chars<'_>) -> Option<u16> {
    let control = match chars.clone().next()? {
        '0'..='7' => return Some(digits(chars, 8, 3)),
        'u' => {
            chars.next();
            return Some(digits(chars, 16, 4));
        }
        'b' => 0x08,
        't' => b'\t',
        'n' => b'\n',
        'v' => 0x0b,
        'f' => 0x0c,
        'r' => b'\r',
        _ => return None,
    };
    chars.next();
    Some(control.into())
}

fn digits(chars: &mut Chars<'_>, radix: u32, most: usize) -> u16 {
    let mut number = 0;
    for digit in chars.clone().take(most).map_while(|c| c.to_digit(radix)) {
        number = number * radix + digit;
        chars.next();
    }
    number as u16
}
