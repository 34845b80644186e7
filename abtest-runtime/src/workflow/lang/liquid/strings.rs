//! The standard filters on text.

use std::fmt::Write;

use abtest_suite::Value;

use super::expression::Call;
use super::values::{self, text};

pub(super) fn apply(call: &Call<'_>) -> Option<Value> {
    if let Some(value) = on_any_value(call) {
        return Some(value);
    }
    let (input, first, second) = (text(call.input), text(call.arg(0)), text(call.arg(1)));
    let count = |default| {
        call.arg(0)
            .defined()
            .map_or(default, |count| values::number(count) as usize)
    };
    let ending = || call.arg(1).defined().map_or("...".into(), text);
    let stripped = |c: char| {
        if first.is_empty() {
            c.is_whitespace()
        } else {
            first.contains(c)
        }
    };
    let replace_last = |with: &str| {
        input
            .rsplit_once(&*first)
            .map_or(input.to_string(), |(a, b)| [a, with, b].concat())
    };
    Some(Value::from(match call.name {
        "append" => [input, first].concat(),
        "prepend" => [first, input].concat(),
        "upcase" => input.to_uppercase(),
        "downcase" => input.to_lowercase(),
        "capitalize" => {
            let mut chars = input.chars();
            let initial: String = chars
                .next()
                .into_iter()
                .flat_map(char::to_uppercase)
                .collect();
            initial + &chars.as_str().to_lowercase()
        }
        "strip" => input.trim_matches(stripped).to_owned(),
        "lstrip" => input.trim_start_matches(stripped).to_owned(),
        "rstrip" => input.trim_end_matches(stripped).to_owned(),
        "strip_newlines" => input.replace("\r\n", "").replace('\n', ""),
        "newline_to_br" => input.replace("\r\n", "\n").replace('\n', "<br />\n"),
        "normalize_whitespace" => words(&input).join(" "),
        "remove" => input.replace(&*first, ""),
        "remove_first" => input.replacen(&*first, "", 1),
        "remove_last" => replace_last(""),
        // liquidjs hands a missing replacement to JavaScript's `join`, which then puts a comma.
        "replace" => {
            pieces(&input, &first).join(&call.arg(1).defined().map_or(",".into(), Value::js_text))
        }
        "replace_first" => input.replacen(&*first, &second, 1),
        "replace_last" => replace_last(&second),
        "split" => {
            let mut parts = pieces(&input, &first);
            parts.truncate(
                parts
                    .iter()
                    .rposition(|part| !part.is_empty())
                    .map_or(0, |last| last + 1),
            );
            return Some(parts.into_iter().collect());
        }
        "truncate" if input.chars().count() <= count(50) => return Some(call.input.clone()),
        "truncate" => {
            let kept = count(50).saturating_sub(ending().chars().count());
            input.chars().take(kept).collect::<String>() + &ending()
        }
        "truncatewords" => {
            let (all, most) = (words(&input), count(15).max(1));
            all[..most.min(all.len())].join(" ")
                + &if all.len() >= most {
                    ending()
                } else {
                    "".into()
                }
        }
        "number_of_words" => return Some(input.split_whitespace().count().into()),
        "escape" | "xml_escape" => escape(&input),
        "escape_once" => escape(
            &ENTITIES
                .iter()
                .rev()
                .fold(input.to_string(), |t, (c, e)| t.replace(e, c)),
        ),
        "strip_html" => strip_html(&input),
        "url_encode" => percent_encode(&input, "-_.!~*'()").replace("%20", "+"),
        "cgi_escape" => percent_encode(&input, "-_.~").replace("%20", "+"),
        "uri_escape" => percent_encode(&input, "-_.!~*'();/?:@&=+$,#[]"),
        "url_decode" => percent_decode(&input).replace('+', " "),
        "slugify" => {
            let parts = input
                .split(|c: char| !c.is_alphanumeric())
                .filter(|part| !part.is_empty());
            parts.collect::<Vec<_>>().join("-").to_lowercase()
        }
        _ => return None,
    }))
}

fn on_any_value(call: &Call<'_>) -> Option<Value> {
    let input = call.input;
    Some(match call.name {
        "default" => {
            let allowed = *input == Value::Bool(false) && call.option("allow_false").is_truthy();
            let empty = input.as_map().is_none() && values::size(input) == Some(0);
            if allowed || (values::is_truthy(input) && !empty) {
                input
            } else {
                call.arg(0)
            }
            .clone()
        }
        "json" | "jsonify" | "inspect" => {
            let indent = " ".repeat((values::number(call.arg(0)) as usize).min(10));
            input
                .defined()
                .map(|value| value.to_json_indented(&indent))
                .into()
        }
        _ => return None,
    })
}

/// As JavaScript's `split`, where an empty separator gives the characters.
fn pieces<'t>(text: &'t str, separator: &str) -> Vec<&'t str> {
    text.split(separator)
        .filter(|piece| !separator.is_empty() || !piece.is_empty())
        .collect()
}

/// Split at runs of whitespace, with an empty word for a run at either end.
fn words(text: &str) -> Vec<&str> {
    let parts: Vec<&str> = text.split(char::is_whitespace).collect();
    let kept = |&(index, part): &(usize, &&str)| {
        !part.is_empty() || index == 0 || index + 1 == parts.len()
    };
    parts
        .iter()
        .enumerate()
        .filter(kept)
        .map(|(_, part)| *part)
        .collect()
}

const ENTITIES: [(&str, &str); 5] = [
    ("&", "&amp;"),
    ("<", "&lt;"),
    (">", "&gt;"),
    ("\"", "&#34;"),
    ("'", "&#39;"),
];

fn escape(text: &str) -> String {
    ENTITIES
        .iter()
        .fold(text.to_owned(), |text, (plain, entity)| {
            text.replace(plain, entity)
        })
}

fn strip_html(mut html: &str) -> String {
    const BLOCKS: [(&str, &str); 3] = [
        ("<script", "</script>"),
        ("<style", "</style>"),
        ("<!--", "-->"),
    ];
    let mut text = String::new();
    while let Some(start) = html.find('<') {
        let tag = &html[start..];
        let end = BLOCKS
            .iter()
            .find(|(open, _)| tag.starts_with(open))
            .map_or(">", |(_, end)| end);
        let Some((_, rest)) = tag.split_once(end) else {
            break;
        };
        text.push_str(&html[..start]);
        html = rest;
    }
    text + html
}

pub(in crate::workflow) fn percent_encode(text: &str, kept: &str) -> String {
    text.bytes().fold(String::new(), |mut out, byte| {
        if byte.is_ascii_alphanumeric() || kept.as_bytes().contains(&byte) {
            out.push(byte.into());
        } else {
            let _ = write!(out, "%{byte:02X}");
        }
        out
    })
}

fn percent_decode(text: &str) -> String {
    let mut parts = text.split('%');
    let mut bytes = parts.next().unwrap_or_default().as_bytes().to_vec();
    for part in parts {
        match part
            .get(..2)
            .and_then(|hex| u8::from_str_radix(hex, 16).ok())
        {
            Some(byte) => bytes.extend([byte].into_iter().chain(part.bytes().skip(2))),
            None => bytes.extend([b'%'].into_iter().chain(part.bytes())),
        }
    }
    String::from_utf8_lossy(&bytes).into_owned()
}
