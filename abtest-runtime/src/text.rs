//! Small helpers for showing users' text.

use std::borrow::Cow;

/// At most `chars` characters of `text`, with `…` where it was cut.
pub fn cut(text: &str, chars: usize) -> Cow<'_, str> {
    match text.char_indices().nth(chars) {
        Some((end, _)) => format!("{}…", &text[..end]).into(),
        None => text.into(),
    }
}

/// Escapes the control characters that could drive a terminal. Newlines and tabs stay.
pub fn printable(text: &str) -> Cow<'_, str> {
    let hidden = |character: char| character.is_control() && character != '\n' && character != '\t';
    if !text.contains(hidden) {
        return text.into();
    }
    let mut shown = String::with_capacity(text.len());
    for character in text.chars() {
        if hidden(character) {
            shown.extend(character.escape_debug())
        } else {
            shown.push(character)
        }
    }
    shown.into()
}

/// [`printable`] text, with its newlines escaped too.
pub fn one_line(text: &str) -> String {
    printable(text).replace('\n', "\\n")
}

/// One word for a POSIX shell, quoted only where it must be.
pub fn shell_quote(word: &str) -> Cow<'_, str> {
    let safe = |c: char| {
        c.is_ascii_alphanumeric() || "-_./:,+@%".contains(c) || (c == '=' && word.starts_with('-'))
    };
    if !word.is_empty() && word.chars().all(safe) {
        word.into()
    } else {
        format!("'{}'", word.replace('\'', r"'\''")).into()
    }
}

/// `count` with its noun: "1 time", "2 times".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// A value as a YAML document.
pub fn yaml(value: &abtest_suite::Value) -> String {
    // Maps, lists and scalars always serialise.
    serde_yaml::to_string(value).unwrap_or_default()
}

/// `text` with a symbol for each kind of whitespace.
pub fn visible(text: &str) -> String {
    let symbol = |character| match character {
        ' ' => '·',
        '\t' => '→',
        '\n' => '⏎',
        '\r' => '␍',
        character if character.is_whitespace() => '␣',
        character => character,
    };
    text.chars().map(symbol).collect()
}
