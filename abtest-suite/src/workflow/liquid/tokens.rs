//! Splits a template into text, outputs and tags.

use super::{Parsed, SyntaxError};

/// A piece of a template, with the whitespace that `-` trims already gone.
#[derive(Clone, Copy)]
pub(super) enum Token<'a> {
    Text(&'a str),
    Output {
        expression: &'a str,
        /// Where it starts and ends in the source, with its braces.
        start: usize,
        end: usize,
    },
    Tag(Tag<'a>),
}

/// `{% name args %}`, or a line within `{% liquid %}`.
#[derive(Clone, Copy)]
pub(super) struct Tag<'a> {
    pub name: &'a str,
    pub args: &'a str,
}

/// An output or a tag, as it stands at the start of a text.
struct Delimited<'a> {
    token: Token<'a>,
    trims_before: bool,
    trims_after: bool,
    rest: &'a str,
}

pub(super) fn split(source: &str) -> Parsed<Vec<Token<'_>>> {
    let mut tokens = Vec::new();
    let mut rest = source;
    while let Some(start) = opening(rest) {
        let (text, from_opening) = rest.split_at(start);
        let next = delimited(from_opening, source.len() - from_opening.len())?;
        tokens.push(Token::Text(if next.trims_before {
            text.trim_end()
        } else {
            text
        }));
        rest = if next.trims_after {
            next.rest.trim_start()
        } else {
            next.rest
        };
        match next.token {
            Token::Tag(Tag { name: "raw", .. }) => {
                let (text, after) = until_endraw(next.rest)?;
                tokens.push(Token::Text(text));
                rest = after;
            }
            Token::Tag(Tag {
                name: "liquid",
                args,
            }) => {
                let lines = args.lines().map(str::trim).filter(|line| !line.is_empty());
                tokens.extend(lines.map(tag));
            }
            token => tokens.push(token),
        }
    }
    tokens.push(Token::Text(rest));
    Ok(tokens)
}

fn opening(text: &str) -> Option<usize> {
    let mut braces = text.match_indices('{').map(|(index, _)| index);
    braces.find(|index| text[index + 1..].starts_with(['{', '%']))
}

/// `start` is where `text` stands in the source.
fn delimited(text: &str, start: usize) -> Parsed<Delimited<'_>> {
    const SHOWN: usize = 40;
    let (opening, after_opening) = text.split_at("{{".len());
    let is_output = opening == "{{";
    let parts = if is_output {
        until_output_ends(after_opening)
    } else {
        after_opening.split_once("%}")
    };
    let Some((inside, rest)) = parts else {
        let shown: String = text
            .chars()
            .take_while(|c| *c != '\n')
            .take(SHOWN)
            .collect();
        return Err(SyntaxError(format!("`{shown}` is not closed")));
    };
    let untrimmed = inside.strip_prefix('-').unwrap_or(inside);
    let content = untrimmed.strip_suffix('-').unwrap_or(untrimmed).trim();
    Ok(Delimited {
        token: if is_output {
            Token::Output {
                expression: content,
                start,
                end: start + text.len() - rest.len(),
            }
        } else {
            tag(content)
        },
        trims_before: inside.starts_with('-'),
        trims_after: untrimmed.ends_with('-'),
        rest,
    })
}

/// The text before the first `}}` that is not in quotes, and the text after it.
fn until_output_ends(text: &str) -> Option<(&str, &str)> {
    let mut quote = None;
    let mut chars = text.char_indices();
    while let Some((index, c)) = chars.next() {
        if quote == Some(c) {
            quote = None;
        } else if quote.is_some() {
            if c == '\\' {
                chars.next();
            }
        } else if c == '\'' || c == '"' {
            quote = Some(c);
        } else if let Some(rest) = text[index..].strip_prefix("}}") {
            return Some((&text[..index], rest));
        }
    }
    None
}

fn tag(content: &str) -> Token<'_> {
    let name_end = if content.starts_with('#') {
        Some(1)
    } else {
        content.find(|c: char| !c.is_alphanumeric() && c != '_')
    };
    let (name, args) = content.split_at(name_end.unwrap_or(content.len()));
    Token::Tag(Tag {
        name,
        args: args.trim(),
    })
}

/// The text before `{% endraw %}`, and the text after it.
fn until_endraw(text: &str) -> Parsed<(&str, &str)> {
    let ends = text.match_indices("{%").find_map(|(start, opening)| {
        let inside = text[start + opening.len()..]
            .trim_start_matches('-')
            .trim_start();
        let closing = inside.strip_prefix("endraw")?.trim_start();
        let trimmed = closing.strip_prefix("-%}").map(str::trim_start);
        Some((&text[..start], trimmed.or(closing.strip_prefix("%}"))?))
    });
    ends.ok_or_else(|| SyntaxError("`raw` has no `endraw`".to_owned()))
}
