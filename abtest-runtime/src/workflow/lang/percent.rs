//! Percent-encoding, as URLs have it.

use std::fmt::Write;

/// Encodes every byte but ASCII letters, digits and those in `kept`.
pub(super) fn encode(text: &str, kept: &str) -> String {
    let mut encoded = String::with_capacity(text.len());
    for byte in text.bytes() {
        if byte.is_ascii_alphanumeric() || kept.as_bytes().contains(&byte) {
            encoded.push(byte.into());
        } else {
            // Writing to a string cannot fail.
            write!(encoded, "%{byte:02X}").ok();
        }
    }
    encoded
}

/// `None` if a `%` lacks its two digits, or the bytes are not UTF-8.
pub(super) fn decode(text: &str) -> Option<String> {
    let mut parts = text.split('%');
    let mut bytes = parts.next()?.as_bytes().to_vec();
    for part in parts {
        let (byte, rest) = leading_byte(part)?;
        bytes.push(byte);
        bytes.extend(rest.bytes());
    }
    String::from_utf8(bytes).ok()
}

/// Whether `text` has only escapes, and characters that `allowed` accepts.
pub(super) fn consists_of(text: &str, allowed: impl Fn(char) -> bool) -> bool {
    let mut parts = text.split('%');
    let start = parts.next().unwrap_or_default();
    start.chars().all(&allowed)
        && parts.all(|part| leading_byte(part).is_some_and(|(_, rest)| rest.chars().all(&allowed)))
}

/// The byte that two hexadecimal digits spell, and the text after them.
fn leading_byte(text: &str) -> Option<(u8, &str)> {
    let (digits, rest) = text.split_at_checked(2)?;
    if digits.starts_with('+') {
        return None;
    }
    Some((u8::from_str_radix(digits, 16).ok()?, rest))
}
