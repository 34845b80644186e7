//! The arguments of a predicate: bare text, or quoted texts joined by `or`.

use crate::tree::guard::closing_quote;

/// What follows `starts with` or `matches`.
#[derive(Debug, PartialEq)]
pub(super) struct Arguments<'a> {
    /// Any one of these will do.
    pub alternatives: Vec<String>,
    /// The words after the last quote.
    pub rest: &'a str,
}

/// What `\b` is between double quotes.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Escapes {
    /// A backspace, as in JSON.
    OfText,
    /// A word boundary.
    OfPattern,
}

/// `verb` may be said again after an `or`. `None` unless `text` starts with a quoted text.
pub(super) fn arguments<'a>(text: &'a str, verb: &str, escapes: Escapes) -> Option<Arguments<'a>> {
    let (first, mut rest) = quoted(text, escapes)?;
    let mut alternatives = vec![first];
    // A list with commas offers a choice only if it ends in an `or`.
    let mut listed = Vec::new();
    let mut ahead = rest;
    loop {
        let after_comma = ahead.trim_start().strip_prefix(',');
        let after_or = after_comma
            .unwrap_or(ahead)
            .trim_start()
            .strip_prefix("or ");
        let Some(next) = after_or.or(after_comma).map(str::trim_start) else {
            break;
        };
        let next = next.strip_prefix(verb).unwrap_or(next);
        let Some((alternative, after)) = quoted(next, escapes) else {
            break;
        };
        listed.push(alternative);
        ahead = after;
        if after_or.is_some() {
            alternatives.append(&mut listed);
            rest = after;
        }
    }
    let rest = rest.trim();
    Some(Arguments { alternatives, rest })
}

/// The quoted text that `text` starts with, and what follows it.
fn quoted(text: &str, escapes: Escapes) -> Option<(String, &str)> {
    let text = text.trim_start();
    let opening = text.chars().next()?;
    let closing = closing_quote(opening)?;
    let inside = text.strip_prefix(opening)?;
    if opening == '"' {
        let (content, rest) = inside.split_at(unescaped_quote(inside)?);
        return Some((unescape(content, escapes), rest.strip_prefix('"')?));
    }
    // An apostrophe within a word closes nothing.
    let ends_a_word = |rest: &str| rest.is_empty() || rest.starts_with([' ', '\n', ',', '.', ';']);
    inside.match_indices(closing).find_map(|(end, quote)| {
        let rest = &inside[end + quote.len()..];
        ends_a_word(rest).then(|| (inside[..end].to_owned(), rest))
    })
}

fn unescaped_quote(text: &str) -> Option<usize> {
    let mut is_escaped = false;
    text.find(|c: char| {
        let closes = c == '"' && !is_escaped;
        is_escaped = c == '\\' && !is_escaped;
        closes
    })
}

/// Takes JSON's escapes where they all parse, and else leaves the text as it is.
fn unescape(content: &str, escapes: Escapes) -> String {
    let json = match escapes {
        Escapes::OfText => content.to_owned(),
        Escapes::OfPattern => {
            let between_backslashes = content.split(r"\\").map(|part| part.replace(r"\b", r"\\b"));
            between_backslashes.collect::<Vec<_>>().join(r"\\")
        }
    };
    serde_json::from_str(&format!("\"{json}\"")).unwrap_or_else(|_| content.to_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Option<String> {
        let found = arguments(text, "matches ", Escapes::OfPattern)?;
        Some(format!("{} / {}", found.alternatives.join("|"), found.rest))
    }

    #[test]
    fn quoted_texts_are_alternatives_up_to_the_last_or() {
        for (text, expected) in [
            (r#""a" or 'b' or matches “c” kindly"#, "a|b|c / kindly"),
            (r#""a", "b", or "c""#, "a|b|c / "),
            (r#""a", "b""#, r#"a / , "b""#),
            (r#""a" or so"#, "a / or so"),
            ("'it's fine'", "it's fine / "),
            (r#""\bx\\.\\b""#, r"\bx\.\b / "),
            (r#""\d\b""#, r"\d\b / "),
        ] {
            assert_eq!(read(text).as_deref(), Some(expected), "{text}");
        }
        assert_eq!(read("'tis bare"), None);
    }
}
