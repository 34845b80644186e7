//! Splits a template into text, outputs and tags.

use super::SyntaxError;

#[derive(Clone, Copy)]
pub(super) enum Token<'a> {
    Text(&'a str),
    Output(&'a str),
    Tag { name: &'a str, args: &'a str },
}

pub(super) fn tokens(source: &str) -> Result<Vec<Token<'_>>, SyntaxError> {
    let mut tokens = Vec::new();
    let mut rest = source;
    while let Some(start) = opening(rest) {
        let (text, from) = rest.split_at(start);
        let is_output = from.starts_with("{{");
        let end = if is_output {
            output_end(from)
        } else {
            from[2..].find("%}").map(|i| i + 2)
        };
        let end = end.ok_or_else(|| {
            let shown: String = from.chars().take_while(|c| *c != '\n').take(40).collect();
            SyntaxError(format!("`{shown}` is not closed"))
        })?;
        let inside = &from[2..end];
        tokens.push(Token::Text(if inside.starts_with('-') {
            text.trim_end()
        } else {
            text
        }));
        rest = &from[end + 2..];
        let content = inside.strip_prefix('-').unwrap_or(inside);
        let trims = content.ends_with('-');
        let content = content.strip_suffix('-').unwrap_or(content).trim();
        match if is_output {
            Token::Output(content)
        } else {
            tag(content)
        } {
            Token::Tag { name: "raw", .. } => {
                let (raw, after) = raw(rest)?;
                tokens.push(Token::Text(raw));
                rest = after;
            }
            token => {
                match token {
                    Token::Tag {
                        name: "liquid",
                        args,
                    } => tokens.extend(
                        args.lines()
                            .map(str::trim)
                            .filter(|line| !line.is_empty())
                            .map(tag),
                    ),
                    token => tokens.push(token),
                }
                rest = if trims { rest.trim_start() } else { rest };
            }
        }
    }
    tokens.push(Token::Text(rest));
    Ok(tokens)
}

fn opening(text: &str) -> Option<usize> {
    let opens = |index: &usize| matches!(text.as_bytes().get(index + 1), Some(b'{' | b'%'));
    text.match_indices('{').map(|(index, _)| index).find(opens)
}

/// The index of the `}}` that is not inside quotes.
fn output_end(text: &str) -> Option<usize> {
    let (bytes, mut quote, mut index) = (text.as_bytes(), None, 2);
    while let Some(&byte) = bytes.get(index) {
        match (quote, byte) {
            (Some(_), b'\\') => index += 1,
            (Some(open), _) if open == byte => quote = None,
            (None, b'\'' | b'"') => quote = Some(byte),
            (None, b'}') if bytes.get(index + 1) == Some(&b'}') => return Some(index),
            _ => {}
        }
        index += 1;
    }
    None
}

fn tag(content: &str) -> Token<'_> {
    let in_name = |c: char| c.is_alphanumeric() || c == '_';
    let end = content.find(|c| !in_name(c)).unwrap_or(content.len());
    let (name, args) = content.split_at(if content.starts_with('#') { 1 } else { end });
    Token::Tag {
        name,
        args: args.trim(),
    }
}

/// The text before `{% endraw %}`, and the text after it.
fn raw(text: &str) -> Result<(&str, &str), SyntaxError> {
    let ends = text.match_indices("{%").find_map(|(start, _)| {
        let inside = text[start + 2..].trim_start_matches('-').trim_start();
        let tail = inside.strip_prefix("endraw")?.trim_start();
        let after = tail
            .strip_prefix("-%}")
            .map(str::trim_start)
            .or(tail.strip_prefix("%}"))?;
        Some((&text[..start], after))
    });
    ends.ok_or_else(|| SyntaxError("`raw` has no `endraw`".to_owned()))
}
