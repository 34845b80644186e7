//! The filters on text.

use abtest_suite::Value;

use super::call::{Call, Table, ok};
use crate::workflow::lang::liquid::Evaluated;
use crate::workflow::lang::liquid::budget::{self, VALUE_BYTES};
use crate::workflow::lang::liquid::values::{self, is_space};

pub(super) const FILTERS: Table = &[
    ("append", |call| {
        ok([&*call.input_text(), &only_argument(call)?].concat())
    }),
    ("prepend", |call| {
        ok([&*only_argument(call)?, &call.input_text()].concat())
    }),
    ("upcase", |call| ok(call.input_text().to_uppercase())),
    ("downcase", |call| ok(call.input_text().to_lowercase())),
    ("capitalize", capitalize),
    ("strip", |call| {
        ok(call.input_text().trim_matches(stripped(call)))
    }),
    ("lstrip", |call| {
        ok(call.input_text().trim_start_matches(stripped(call)))
    }),
    ("rstrip", |call| {
        ok(call.input_text().trim_end_matches(stripped(call)))
    }),
    ("strip_newlines", |call| {
        ok(call.input_text().replace("\r\n", "").replace('\n', ""))
    }),
    ("normalize_whitespace", |call| {
        ok(words(&call.input_text()).join(" "))
    }),
    ("remove", |call| {
        ok(call.input_text().replace(&*call.text(0), ""))
    }),
    ("remove_first", |call| {
        ok(call.input_text().replacen(&*call.text(0), "", 1))
    }),
    ("remove_last", |call| replace_last(call, "")),
    ("replace", replace),
    ("replace_first", replace_first),
    ("replace_last", |call| replace_last(call, &call.text(1))),
    ("split", split),
    ("truncate", truncate),
    ("truncatewords", truncate_words),
    ("number_of_words", number_of_words),
];

fn only_argument(call: &Call<'_>) -> Evaluated<String> {
    match call.args {
        [only] => Ok(values::text(only).into_owned()),
        _ => Err(call.refuse("takes exactly one argument")),
    }
}

fn capitalize(call: &Call<'_>) -> Evaluated<Value> {
    let text = call.input_text();
    let mut chars = text.chars();
    let initial: String = chars
        .next()
        .into_iter()
        .flat_map(char::to_uppercase)
        .collect();
    ok(initial + &chars.as_str().to_lowercase())
}

/// The characters in the argument, or else whitespace.
fn stripped<'a>(call: &Call<'a>) -> impl Fn(char) -> bool + use<'a> {
    let listed = call.arg(0).is_truthy().then(|| call.text(0));
    move |c| {
        listed
            .as_ref()
            .map_or(is_space(c), |listed| listed.contains(c))
    }
}

/// As JavaScript's `split`, where an empty separator gives the characters.
fn pieces<'t>(text: &'t str, separator: &str) -> Evaluated<Vec<&'t str>> {
    budget::allow(text.matches(separator).count() * size_of::<&str>())?;
    if separator.is_empty() {
        return Ok(text.split_inclusive(|_| true).collect());
    }
    Ok(text.split(separator).collect())
}

/// liquidjs hands a missing replacement to JavaScript's `join`, which then puts a comma.
fn replace(call: &Call<'_>) -> Evaluated<Value> {
    let text = call.input_text();
    let pieces = pieces(&text, &call.text(0))?;
    let replacement = call.arg_or(1, ",");
    let replacement = replacement.js_text();
    budget::allow(
        pieces
            .len()
            .saturating_sub(1)
            .saturating_mul(replacement.len()),
    )?;
    ok(pieces.join(&replacement))
}

/// The replacement is JavaScript's, in which `$&` is the match, and `$$` a dollar.
fn replace_first(call: &Call<'_>) -> Evaluated<Value> {
    let text = call.input_text();
    let pattern = call.text(0);
    let Some((before, after)) = text.split_once(&*pattern) else {
        return ok(text);
    };
    let mut replaced = before.to_owned();
    let replacement = call.arg(1).js_text();
    let mut rest = &*replacement;
    while let Some((plain, from_sign)) = rest.split_once('$') {
        let mut chars = from_sign.chars();
        let meant = match chars.next() {
            Some('$') => Some("$"),
            Some('&') => Some(&*pattern),
            Some('`') => Some(before),
            Some('\'') => Some(after),
            _ => None,
        };
        rest = if meant.is_some() {
            chars.as_str()
        } else {
            from_sign
        };
        replaced.extend([plain, meant.unwrap_or("$")]);
        budget::allow(replaced.len())?;
    }
    replaced.extend([rest, after]);
    ok(replaced)
}

fn replace_last(call: &Call<'_>, replacement: &str) -> Evaluated<Value> {
    let text = call.input_text();
    match text.rsplit_once(&*call.text(0)) {
        Some((before, after)) => ok([before, replacement, after].concat()),
        None => ok(text),
    }
}

/// Empty pieces at the end are dropped.
fn split(call: &Call<'_>) -> Evaluated<Value> {
    let text = call.input_text();
    let mut pieces = pieces(&text, &call.text(0))?;
    budget::allow(pieces.len() * VALUE_BYTES * 2)?;
    while pieces.last() == Some(&"") {
        pieces.pop();
    }
    Ok(pieces.into_iter().collect())
}

fn truncate(call: &Call<'_>) -> Evaluated<Value> {
    let text = call.input_text();
    let most = call.arg_or(0, 50).js_number();
    if values::text_length(&text) as f64 <= most {
        return ok(call.input);
    }
    let ending = call.arg_or(1, "...");
    if ending.is_nil() {
        return Err(call.raise("cannot end a text with null"));
    }
    let kept = most - values::property(&ending, "length").js_number();
    ok(values::substring(&text, 0..kept as usize) + &ending.js_text())
}

fn truncate_words(call: &Call<'_>) -> Evaluated<Value> {
    let text = call.input_text();
    let words = words(&text);
    let most = call.arg_or(0, 15).js_number();
    let most = if most <= 0.0 { 1.0 } else { most };
    let mut kept = words[..words.len().min(most as usize)].join(" ");
    if words.len() as f64 >= most {
        kept.push_str(&call.arg_or(1, "...").js_text());
    }
    ok(kept)
}

/// Split at runs of whitespace, with an empty word for a run at either end.
fn words(text: &str) -> Vec<&str> {
    let mut words = Vec::new();
    let mut rest = text;
    while let Some((word, after)) = rest.split_once(is_space) {
        words.push(word);
        rest = after.trim_start_matches(is_space);
    }
    words.push(rest);
    words
}

/// With `cjk` or `auto`, each Chinese, Japanese or Korean character is a word.
fn number_of_words(call: &Call<'_>) -> Evaluated<Value> {
    let counts_characters = matches!(call.arg(0).as_str(), Some("cjk" | "auto"));
    let is_word_alone = |c: char| {
        counts_characters
            && matches!(u32::from(c), 0x3040..=0x30ff | 0x3400..=0x4dbf | 0x4e00..=0x9fff | 0xac00..=0xd7af | 0xf900..=0xfaff)
    };
    let text = call.input_text();
    let spaced = text
        .split(|c| is_space(c) || is_word_alone(c))
        .filter(|word| !word.is_empty());
    ok(spaced.count() + text.matches(is_word_alone).count())
}
