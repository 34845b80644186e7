//! Cuts a guard into words, quoted texts, runs of comparison signs, and single parentheses.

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

pub(super) fn split(mut text: &str) -> Vec<&str> {
    let mut tokens = Vec::new();
    loop {
        text = text.trim_start_matches(|c: char| c.is_whitespace() || c == '`');
        let Some(first) = text.chars().next() else {
            return tokens;
        };
        let (token, rest) = text.split_at(token_length(text, first).unwrap_or(text.len()));
        tokens.push(token);
        text = rest;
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
