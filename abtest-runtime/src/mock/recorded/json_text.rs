//! Edits JSON as text, so that numbers, keys and escapes stay as the vendor sent them.

/// A stretch of text that holds JSON.
enum Token<'a> {
    /// With its quotes.
    String(&'a str),
    Other(char),
}

fn tokens(mut text: &str) -> impl Iterator<Item = Token<'_>> {
    std::iter::from_fn(move || {
        let first = text.chars().next()?;
        let (token, length) = match string_length(text) {
            Some(length) => (Token::String(&text[..length]), length),
            None => (Token::Other(first), first.len_utf8()),
        };
        text = &text[length..];
        Some(token)
    })
}

/// The length of the string that `text` starts with. None spans lines.
fn string_length(text: &str) -> Option<usize> {
    let mut is_escaped = false;
    for (index, byte) in text.strip_prefix('"')?.bytes().enumerate() {
        match byte {
            b'\n' => return None,
            b'"' if !is_escaped => return Some(index + "\"\"".len()),
            _ => is_escaped = byte == b'\\' && !is_escaped,
        }
    }
    None
}

/// `text`, which is JSON or events that hold it, with `edit` applied to each string in it.
pub(super) fn map_strings(text: &str, edit: impl Fn(&str) -> String) -> String {
    let edited = |raw: &str| {
        let decoded: String = serde_json::from_str(raw).ok()?;
        let edited = edit(&decoded);
        if edited == decoded {
            return None;
        }
        serde_json::to_string(&edited).ok()
    };
    let mut result = String::with_capacity(text.len());
    for token in tokens(text) {
        match token {
            Token::String(raw) => result.push_str(edited(raw).as_deref().unwrap_or(raw)),
            Token::Other(other) => result.push(other),
        }
    }
    result
}

/// Valid JSON, with a line for each member.
pub(super) fn indented(json: &str) -> String {
    let is_blank = |token: &Token<'_>| matches!(token, Token::Other(c) if c.is_whitespace());
    let mut tokens = tokens(json).filter(|token| !is_blank(token)).peekable();
    let mut result = String::with_capacity(json.len());
    let mut depth = 0_usize;
    let break_line = |result: &mut String, depth: usize| {
        result.push('\n');
        result.extend(std::iter::repeat_n("  ", depth));
    };
    while let Some(token) = tokens.next() {
        match token {
            Token::String(raw) => result.push_str(raw),
            Token::Other(open @ ('{' | '[')) => {
                result.push(open);
                if let Some(Token::Other(close)) =
                    tokens.next_if(|next| matches!(next, Token::Other('}' | ']')))
                {
                    result.push(close);
                } else {
                    depth += 1;
                    break_line(&mut result, depth);
                }
            }
            Token::Other(close @ ('}' | ']')) => {
                depth = depth.saturating_sub(1);
                break_line(&mut result, depth);
                result.push(close);
            }
            Token::Other(',') => {
                result.push(',');
                break_line(&mut result, depth);
            }
            Token::Other(':') => result.push_str(": "),
            Token::Other(other) => result.push(other),
        }
    }
    result + "\n"
}

/// Escapes the characters that are a line break to some YAML tools and not to others.
pub(super) fn with_plain_line_breaks(text: &str) -> String {
    text.replace('\u{85}', "\\u0085")
        .replace('\u{2028}', "\\u2028")
        .replace('\u{2029}', "\\u2029")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn indenting_keeps_every_token_as_it_was_sent() {
        let json = r#"{"a":[1.0, 12345678901234567890123],"b\"{":{ },"c":"\u00e9, \\"}"#;
        let lines = [
            "{",
            r#"  "a": ["#,
            "    1.0,",
            "    12345678901234567890123",
            "  ],",
            r#"  "b\"{": {},"#,
            r#"  "c": "\u00e9, \\""#,
            "}\n",
        ];
        assert_eq!(indented(json), lines.join("\n"));
    }

    #[test]
    fn only_strings_are_edited() {
        let events = ": it\"s 7\ndata: {\"n\":7,\"s\":\"7\\n\",\"t\":\"\\u00e9\"}\n";
        assert_eq!(
            map_strings(events, |text| text.replace('7', "\"")),
            ": it\"s 7\ndata: {\"n\":7,\"s\":\"\\\"\\n\",\"t\":\"\\u00e9\"}\n"
        );
    }
}
