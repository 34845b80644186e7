//! The filters that write or read JSON, HTML and URLs.

use abtest_suite::Value;
use abtest_suite::pattern::Pattern;
use rustc_hash::FxHashMap;

use super::call::{Call, Table, ok};
use crate::workflow::lang::liquid::{Evaluated, values};
use crate::workflow::lang::percent;

pub(super) const FILTERS: Table = &[
    ("json", json),
    ("jsonify", json),
    ("inspect", json),
    ("raw", |call| ok(call.input)),
    ("escape", |call| ok(escape(&call.input_text()))),
    ("xml_escape", |call| ok(escape(&call.input_text()))),
    ("escape_once", |call| {
        ok(escape(&unescape(&call.input_text())))
    }),
    ("newline_to_br", |call| {
        ok(call
            .input_text()
            .replace("\r\n", "\n")
            .replace('\n', "<br />\n"))
    }),
    ("strip_html", |call| ok(strip_html(&call.input_text()))),
    ("url_encode", |call| {
        ok(percent::encode(&call.input_text(), "-_.!~*'() ").replace(' ', "+"))
    }),
    ("cgi_escape", |call| {
        ok(percent::encode(&call.input_text(), "-_.~ ").replace(' ', "+"))
    }),
    ("uri_escape", |call| {
        ok(percent::encode(
            &call.input_text(),
            "-_.!~*'();/?:@&=+$,#[]",
        ))
    }),
    ("url_decode", url_decode),
    ("slugify", slugify),
];

const ENTITIES: [(&str, &str); 5] = [
    ("&", "&amp;"),
    ("<", "&lt;"),
    (">", "&gt;"),
    ("\"", "&#34;"),
    ("'", "&#39;"),
];

/// The letters that `slugify: 'latin'` spells plainly.
const ACCENTED: [(&str, &str); 16] = [
    ("àáâãäå", "a"),
    ("æ", "ae"),
    ("ç", "c"),
    ("ð", "d"),
    ("èéêë", "e"),
    ("ìíîï", "i"),
    ("ñ", "n"),
    ("òóôõöø", "o"),
    ("œ", "oe"),
    ("Œ", "OE"),
    ("ß", "ss"),
    ("ẞ", "SS"),
    ("þ", "th"),
    ("Þ", "TH"),
    ("ùúûü", "u"),
    ("ýÿ", "y"),
];

/// The argument is a number of spaces to indent by, or the indent itself.
fn json(call: &Call<'_>) -> Evaluated<Value> {
    const WIDEST: usize = 10;
    let indent = match call.arg(0) {
        Value::String(text) => values::substring(text, 0..WIDEST),
        other => " ".repeat(WIDEST.min(other.as_f64().unwrap_or(0.0) as usize)),
    };
    ok(call
        .input
        .defined()
        .map(|value| value.to_json_indented(&indent)))
}

fn escape(text: &str) -> String {
    let entities = ENTITIES.iter();
    entities.fold(text.to_owned(), |text, (plain, entity)| {
        text.replace(plain, entity)
    })
}

/// `&amp;` goes last, or what it leaves would be read again.
fn unescape(text: &str) -> String {
    let entities = ENTITIES.iter().rev();
    entities.fold(text.to_owned(), |text, (plain, entity)| {
        text.replace(entity, plain)
    })
}

/// Scripts and styles go with their content. Any other tag must end on its line, unless it is a comment.
fn strip_html(html: &str) -> String {
    let mut search = Search {
        text: html,
        found: FxHashMap::default(),
    };
    let mut stripped = String::new();
    let mut kept_from = 0;
    for (start, _) in html.match_indices('<') {
        if start >= kept_from
            && let Some(end) = search.end_of_tag(start)
        {
            stripped.push_str(&html[kept_from..start]);
            kept_from = end;
        }
    }
    stripped + &html[kept_from..]
}

/// Finds closing signs from left to right, and never reads a stretch twice for the same sign.
struct Search<'t> {
    text: &'t str,
    /// Where each sign was last found.
    found: FxHashMap<&'static str, Option<usize>>,
}

impl Search<'_> {
    fn end_of_tag(&mut self, start: usize) -> Option<usize> {
        self.end_of_block(start, "<script", "</script>")
            .or_else(|| self.end_of_block(start, "<style", "</style>"))
            .or_else(|| self.end_on_same_line(start))
            .or_else(|| self.end_of_block(start, "<!--", "-->"))
    }

    fn end_of_block(
        &mut self,
        start: usize,
        opening: &str,
        closing: &'static str,
    ) -> Option<usize> {
        self.text[start..].strip_prefix(opening)?;
        Some(self.next(start + opening.len(), closing)? + closing.len())
    }

    fn end_on_same_line(&mut self, start: usize) -> Option<usize> {
        let end = self.end_of_block(start, "<", ">")?;
        let mut line_ends = ["\n", "\r"]
            .into_iter()
            .filter_map(|sign| self.next(start, sign));
        line_ends.all(|line_end| line_end >= end).then_some(end)
    }

    fn next(&mut self, from: usize, sign: &'static str) -> Option<usize> {
        if let Some(&known) = self.found.get(sign)
            && known.is_none_or(|place| place >= from)
        {
            return known;
        }
        let place = self.text[from..].find(sign).map(|distance| from + distance);
        self.found.insert(sign, place);
        place
    }
}

fn url_decode(call: &Call<'_>) -> Evaluated<Value> {
    match percent::decode(&call.input_text()) {
        Some(text) => ok(text.replace('+', " ")),
        None => Err(call.raise("met a `%` that starts no character")),
    }
}

/// The arguments are the mode, and whether capitals stay.
fn slugify(call: &Call<'_>) -> Evaluated<Value> {
    let text = call.input_text();
    let mut letters = Letters::default();
    let slug = match &*call.arg_or(0, "default").js_text() {
        "default" => slug(&text, |c| letters.has(c)),
        "latin" => slug(&without_accents(&text), |c| letters.has(c)),
        "pretty" => slug(&text, |c| letters.has(c) || "._~!$&'()+,;=@".contains(c)),
        "ascii" => slug(&text, |c| c.is_ascii_alphanumeric()),
        "raw" => slug(&text, |c| !values::is_space(c)),
        _ => text.into_owned(),
    };
    ok(if call.arg(1).is_truthy() {
        slug
    } else {
        slug.to_lowercase()
    })
}

/// One dash stands for each run of the characters that are not kept, except at the ends.
fn slug(text: &str, mut is_kept: impl FnMut(char) -> bool) -> String {
    let mut slug = String::new();
    let mut is_in_gap = false;
    for c in text.chars() {
        let was_in_gap = std::mem::replace(&mut is_in_gap, !is_kept(c));
        if !is_in_gap {
            slug.push(c);
        } else if !was_in_gap {
            slug.push('-');
        }
    }
    let slug = slug.strip_prefix('-').unwrap_or(&slug);
    slug.strip_suffix('-').unwrap_or(slug).to_owned()
}

fn without_accents(text: &str) -> String {
    ACCENTED
        .iter()
        .fold(text.to_owned(), |text, (accented, plain)| {
            text.replace(|c| accented.contains(c), plain)
        })
}

/// Unicode's letters, marks and digits. Rust has no test for these classes, so a pattern is asked,
/// once for each character.
#[derive(Default)]
struct Letters(FxHashMap<char, bool>);

impl Letters {
    fn has(&mut self, c: char) -> bool {
        if c.is_ascii() {
            return c.is_ascii_alphanumeric();
        }
        *self.0.entry(c).or_insert_with(|| {
            let class = Pattern::new(r"(?u)[\p{L}\p{M}\p{Nd}]");
            class
                .and_then(|class| class.is_match(&c.to_string()))
                .unwrap_or(false)
        })
    }
}
