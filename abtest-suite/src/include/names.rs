//! Turns any name into a Rust identifier.

use std::path::Path;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::{Case, digest};

const KEYWORDS: &str = "abstract as async await become box break const continue crate do dyn else enum extern false \
    final fn for gen if impl in let loop macro match mod move mut override priv pub ref return self static struct \
    super trait true try type typeof unsafe unsized use virtual where while yield";

/// A case's function, or its module and the functions of its stages.
pub struct TestNames {
    pub case: String,
    pub stages: Vec<String>,
}

impl TestNames {
    /// The path of one of the case's tests, within the suite's module.
    pub fn path(&self, test: usize) -> String {
        self.stages.get(test).map_or_else(
            || self.case.clone(),
            |stage| format!("{}::{stage}", self.case),
        )
    }
}

pub fn of_cases(cases: &[Case]) -> Vec<TestNames> {
    let own = |names: Vec<&str>| {
        distinct(
            names
                .into_iter()
                .map(|name| (name, snake_case(name)))
                .collect(),
        )
    };
    let names = own(cases.iter().map(|case| case.name.as_str()).collect());
    let with_stages = |(case, name): (&Case, String)| TestNames {
        case: name,
        stages: own(case.stages.iter().map(|s| s.name.as_str()).collect()),
    };
    cases.iter().zip(names).map(with_stages).collect()
}

/// A module's name is its file's, without `.tests.yaml` or the like.
pub fn of_files(files: &[&Path]) -> Vec<String> {
    let texts: Vec<_> = files.iter().map(|file| file.to_string_lossy()).collect();
    let stem = |text: &str| {
        let name = text.rsplit_once('.').map_or(text, |(name, _)| name);
        snake_case(
            [".tests", ".test", ".bashi"]
                .iter()
                .find_map(|kind| name.strip_suffix(kind))
                .unwrap_or(name),
        )
    };
    distinct(texts.iter().map(|text| (&**text, stem(text))).collect())
}

pub fn snake_case(text: &str) -> String {
    let (mut name, mut last) = (String::with_capacity(text.len()), ' ');
    let is_kept = |c: &char| c.is_alphanumeric() && unicode_ident::is_xid_continue(*c);
    for c in text.chars().filter(|c| !matches!(c, '\'' | '’')) {
        let starts_word = !is_kept(&last) || (c.is_uppercase() && last.is_lowercase());
        if is_kept(&c) {
            name.extend((starts_word && !name.is_empty()).then_some('_'));
            name.extend(c.to_lowercase().filter(is_kept));
        }
        last = c;
    }
    match name.chars().next() {
        None => format!("test_{}", digest::short(text)),
        Some(first) if !unicode_ident::is_xid_start(first) => format!("_{name}"),
        Some(_) if name.len() <= 8 && KEYWORDS.split(' ').any(|keyword| keyword == name) => {
            name + "_"
        }
        Some(_) => name,
    }
}

/// Names that collide get a suffix from their text, so that moving a case renames nothing.
fn distinct(names: Vec<(&str, String)>) -> Vec<String> {
    let mut counts: FxHashMap<&str, usize> = FxHashMap::default();
    names
        .iter()
        .for_each(|(_, name)| *counts.entry(name).or_default() += 1);
    let mut suffixed = FxHashSet::default();
    let resolve = |(text, name): &(&str, String)| {
        if counts[name.as_str()] == 1 || text == name {
            return name.clone();
        }
        let with = |suffix: String| format!("{}_{suffix}", name.trim_end_matches('_'));
        let short = with(digest::short(text));
        if counts.contains_key(short.as_str()) || !suffixed.insert(short.clone()) {
            with(digest::digest(&[text]))
        } else {
            short
        }
    };
    names.iter().map(resolve).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn names(texts: &[&str]) -> Vec<String> {
        distinct(texts.iter().map(|text| (*text, snake_case(text))).collect())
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
        let (forward, mut backward) =
            (names(&["a b", "A-B", "a_b"]), names(&["a_b", "A-B", "a b"]));
        backward.reverse();
        assert_eq!(forward, backward);
        assert_eq!(forward[2], "a_b");
        assert_eq!(forward.iter().collect::<FxHashSet<_>>().len(), 3);
    }
}
