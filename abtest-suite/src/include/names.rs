//! Turns any name into a Rust identifier.

use std::path::Path;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::{Case, digest};

const KEYWORDS: &str = "abstract as async await become box break const continue crate do dyn else enum extern false \
    final fn for gen if impl in let loop macro match mod move mut override priv pub ref return self static struct \
    super trait true try type typeof unsafe unsized use virtual where while yield";
const LONGEST_KEYWORD: usize = "abstract".len();

/// What a case is called in Rust. Each level that has another below it is a module, and the last
/// is a test: `case`, `case::stage`, `case::row` or `case::row::stage`.
pub struct TestNames {
    /// The rows of one table share this.
    pub case: String,
    pub row: Option<String>,
    pub stages: Vec<String>,
}

impl TestNames {
    /// The path of one of the case's tests, within the suite's module.
    pub fn path(&self, test: usize) -> String {
        let mut path = self.case.clone();
        for level in self.row.iter().chain(self.stages.get(test)) {
            path += "::";
            path += level;
        }
        path
    }
}

/// The names of each case's tests.
pub fn of_cases(cases: &[Case]) -> Vec<TestNames> {
    let in_one_table =
        |one: &Case, other: &Case| one.row.is_some() && one.written_name() == other.written_name();
    let written: Vec<&[Case]> = cases.chunk_by(in_one_table).collect();
    let identifiers = distinct(written.iter().map(|it| it[0].written_name()), snake_case);

    let mut names = Vec::with_capacity(cases.len());
    for (cases, identifier) in written.into_iter().zip(identifiers) {
        let rows = cases.iter().filter_map(|case| case.row.as_ref());
        let mut rows = distinct(rows.map(|row| row.name.as_str()), snake_case).into_iter();
        for case in cases {
            let stages = case.stages.iter().map(|stage| stage.name.as_str());
            names.push(TestNames {
                case: identifier.clone(),
                row: rows.next(),
                stages: distinct(stages, snake_case),
            });
        }
    }
    names
}

/// The name of each file's module.
pub fn of_files(files: &[&Path]) -> Vec<String> {
    let texts: Vec<_> = files.iter().map(|file| file.to_string_lossy()).collect();
    distinct(texts.iter().map(|text| &**text), module_name)
}

/// A module's name is its file's, without `.tests.yaml` or the like.
fn module_name(file: &str) -> String {
    let stem = file.rsplit_once('.').map_or(file, |(stem, _)| stem);
    let mut kinds = [".tests", ".test", ".bashi"].into_iter();
    let without_kind = kinds.find_map(|kind| stem.strip_suffix(kind));
    snake_case(without_kind.unwrap_or(stem))
}

/// An identifier made of the words in `text`.
pub fn snake_case(text: &str) -> String {
    let name = joined_words(text);
    match name.chars().next() {
        None => format!("test_{}", digest::short(text)),
        Some(first) if !unicode_ident::is_xid_start(first) => format!("_{name}"),
        Some(_) if is_keyword(&name) => name + "_",
        Some(_) => name,
    }
}

fn joined_words(text: &str) -> String {
    let is_kept = |c: &char| c.is_alphanumeric() && unicode_ident::is_xid_continue(*c);
    let mut name = String::with_capacity(text.len());
    let mut previous = ' ';
    for c in text.chars().filter(|c| !matches!(c, '\'' | '’')) {
        if is_kept(&c) {
            let starts_word = !is_kept(&previous) || (c.is_uppercase() && previous.is_lowercase());
            if starts_word && !name.is_empty() {
                name.push('_');
            }
            name.extend(c.to_lowercase().filter(is_kept));
        }
        previous = c;
    }
    name
}

fn is_keyword(name: &str) -> bool {
    name.len() <= LONGEST_KEYWORD && KEYWORDS.split(' ').any(|keyword| keyword == name)
}

/// The identifier of each text. Those that collide get a suffix from their text, so that moving a
/// case renames nothing.
fn distinct<'a>(
    texts: impl Iterator<Item = &'a str>,
    identifier: fn(&str) -> String,
) -> Vec<String> {
    let names: Vec<(&str, String)> = texts.map(|text| (text, identifier(text))).collect();
    if names.is_empty() {
        return Vec::new();
    }
    let mut counts: FxHashMap<&str, usize> = FxHashMap::default();
    for (_, name) in &names {
        *counts.entry(name).or_default() += 1;
    }
    let mut suffixed = FxHashSet::default();
    let settle = |(text, name): &(&str, String)| {
        if counts[name.as_str()] == 1 || text == name {
            return name.clone();
        }
        let stem = name.trim_end_matches('_');
        let short = format!("{stem}_{}", digest::short(text));
        if counts.contains_key(short.as_str()) || !suffixed.insert(short.clone()) {
            return format!("{stem}_{}", digest::digest(&[text]));
        }
        short
    };
    names.iter().map(settle).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn names(texts: &[&str]) -> Vec<String> {
        distinct(texts.iter().copied(), snake_case)
    }

    #[test]
    fn any_text_gives_an_identifier() {
        let texts = [
            "label-flow",
            "outputEquals isn't HTTP",
            "match",
            "15 items",
            "Größe 日本語",
        ];
        assert_eq!(
            names(&texts),
            [
                "label_flow",
                "output_equals_isnt_http",
                "match_",
                "_15_items",
                "größe_日本語"
            ]
        );
        assert!(names(&["→ ?"])[0].starts_with("test_"));
    }

    #[test]
    fn a_collision_is_settled_by_text_and_not_by_place() {
        let forward = names(&["a b", "A-B", "a_b"]);
        let mut backward = names(&["a_b", "A-B", "a b"]);
        backward.reverse();
        assert_eq!(forward, backward);
        assert_eq!(forward[2], "a_b");
        assert_eq!(forward.iter().collect::<FxHashSet<_>>().len(), 3);
    }
}
