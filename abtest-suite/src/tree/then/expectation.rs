//! What `then` expects of one value, in the terms of the one matcher.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::quotes::{self, Arguments, Escapes};
use crate::loader::Loader;
use crate::matcher::{Comparison, Matcher, warn_matches_any_text};
use crate::pattern::Pattern;
use crate::tree::fixtures::Fixtures;
use crate::yaml::Node;
use crate::{Lint, Span, Value};

/// A predicate, or a map or a list that has some among its members.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Expectation {
    Predicate(Predicate),
    /// A map with exactly these keys.
    Map(Vec<(String, Expectation)>),
    /// A list of exactly this length.
    List(Vec<Expectation>),
}

/// A literal, or words such as `starts with "A" or "B"`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Predicate {
    /// As it was typed.
    pub text: String,
    pub at: Span,
    /// One of these must hold.
    pub any_of: Vec<Matcher>,
    /// Whether it is a plain value, which `--update` may replace.
    pub is_literal: bool,
    /// Words after the predicate, which nothing can check.
    pub unchecked: Option<String>,
}

/// What a plain value means for the thing under check.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Literals {
    Equal,
    /// A part of a file's text.
    Contained,
    /// A number of bytes, where `non-empty` means more than none.
    Size,
    /// `true` or `false`, where `non-empty` means nothing.
    Flag,
}

/// Reads the value of the assertion called `name`.
pub(super) struct ExpectationReader<'r, 'o> {
    pub loader: &'r mut Loader<'o>,
    pub fixtures: &'r Fixtures,
    pub name: &'r str,
    pub literals: Literals,
}

/// The words of a predicate, before they are known to be valid.
enum Words<'a> {
    NonEmpty { rest: &'a str },
    StartsWith(Arguments<'a>),
    Matches(Arguments<'a>),
    OneOf(Vec<String>),
    Fixture(&'a str),
}

impl<'a> Words<'a> {
    /// `None` for a literal.
    fn of(node: &'a Node) -> Option<Self> {
        if !node.is_string() {
            return None;
        }
        let text = node.text()?.trim();
        let after = |verb: &str, escapes| {
            let rest = text.strip_prefix(verb)?;
            Some(
                quotes::arguments(rest, verb, escapes).unwrap_or_else(|| Arguments {
                    alternatives: vec![rest.trim_start().to_owned()],
                    rest: "",
                }),
            )
        };
        if let Some(rest) = text.strip_prefix("non-empty")
            && !rest.starts_with(|c: char| c.is_alphanumeric() || "-_".contains(c))
        {
            return Some(Self::NonEmpty { rest: rest.trim() });
        }
        if let Some(path) = text.strip_prefix("equals ")
            && path.starts_with("fixtures.")
        {
            return Some(Self::Fixture(path));
        }
        if let Some(choice) = quotes::arguments(text, "", Escapes::OfText)
            && choice.alternatives.len() > 1
            && choice.rest.is_empty()
        {
            return Some(Self::OneOf(choice.alternatives));
        }
        after("starts with ", Escapes::OfText)
            .map(Self::StartsWith)
            .or_else(|| after("matches ", Escapes::OfPattern).map(Self::Matches))
    }

    fn unchecked(&self) -> Option<String> {
        let rest = match self {
            Self::NonEmpty { rest } => rest,
            Self::StartsWith(arguments) | Self::Matches(arguments) => arguments.rest,
            Self::OneOf(_) | Self::Fixture(_) => "",
        };
        (!rest.is_empty()).then(|| rest.to_owned())
    }
}

impl ExpectationReader<'_, '_> {
    pub fn read(&mut self, node: &Node) -> Option<Expectation> {
        match Words::of(node) {
            Some(words) => self.predicate(node, &words).map(Expectation::Predicate),
            None if self.literals == Literals::Equal => Some(self.member(node)),
            None => Some(self.literal(node)),
        }
    }

    /// A value that may have predicates inside. There, words that make none are plain text.
    fn member(&mut self, node: &Node) -> Expectation {
        if !self.has_predicate(node) {
            return self.literal(node);
        }
        if node.is_list() {
            return Expectation::List(node.items().iter().map(|item| self.member(item)).collect());
        }
        if node.is_map() {
            let entries = node.entries().iter();
            let members = entries.map(|entry| (entry.key.to_string(), self.member(&entry.value)));
            return Expectation::Map(members.collect());
        }
        let Some(mut predicate) = Words::of(node).and_then(|words| self.predicate(node, &words))
        else {
            return self.literal(node);
        };
        // Data may hold a sentence that only happens to start like a predicate.
        predicate.any_of.push(Matcher::Equals(node.to_value()));
        Expectation::Predicate(predicate)
    }

    fn has_predicate(&self, node: &Node) -> bool {
        match Words::of(node) {
            Some(Words::NonEmpty { .. } | Words::OneOf(_)) => true,
            Some(Words::StartsWith(starts)) => !starts.alternatives.contains(&String::new()),
            Some(Words::Matches(sources)) => {
                let mut sources = sources.alternatives.iter();
                sources.all(|source| Pattern::new(source).is_ok())
            }
            Some(Words::Fixture(path)) => self.fixtures.find(path).is_some(),
            None => {
                let values = node.entries().iter().map(|entry| &entry.value);
                values
                    .chain(node.items())
                    .any(|member| self.has_predicate(member))
            }
        }
    }

    fn literal(&mut self, node: &Node) -> Expectation {
        let matcher = match (self.literals, node.text()) {
            // As typed, so that `1.10` is not found in `1.1`.
            (Literals::Contained, Some(text)) => Matcher::Contains(text.to_owned()),
            // It has no text to look for, which the matcher refuses.
            (Literals::Contained, None) if !node.is_list() || node.items().is_empty() => {
                Matcher::Contains(String::new())
            }
            _ => self.equal_to(node.to_value()),
        };
        if node.text() == Some("") && self.literals == Literals::Contained {
            self.loader.error(node.at, "this entry checks nothing");
        }
        Expectation::Predicate(Predicate {
            text: as_typed(node),
            at: node.at,
            any_of: vec![matcher],
            is_literal: true,
            unchecked: None,
        })
    }

    fn equal_to(&self, value: Value) -> Matcher {
        match self.literals {
            Literals::Contained => Matcher::Contains(value.text().into_owned()),
            _ => Matcher::Equals(value),
        }
    }

    fn predicate(&mut self, node: &Node, words: &Words<'_>) -> Option<Predicate> {
        let any_of = match words {
            Words::NonEmpty { .. } => vec![self.non_empty(node.at)],
            Words::StartsWith(starts) => {
                if starts.alternatives == [""] {
                    self.loader.error(node.at, "this entry checks nothing");
                }
                starts
                    .alternatives
                    .iter()
                    .cloned()
                    .map(Matcher::StartsWith)
                    .collect()
            }
            Words::Matches(sources) => {
                let sources = sources.alternatives.iter();
                sources
                    .map(|source| self.pattern(source, node.at))
                    .collect::<Option<_>>()?
            }
            Words::OneOf(texts) => {
                let texts = texts.iter().map(|text| Value::from(text.as_str()));
                texts
                    .chain([node.to_value()])
                    .map(|text| self.equal_to(text))
                    .collect()
            }
            Words::Fixture(path) => {
                let value = self.fixtures.resolve(self.loader, path, node.at)?;
                vec![self.equal_to(value)]
            }
        };
        Some(Predicate {
            text: as_typed(node),
            at: node.at,
            any_of,
            is_literal: false,
            unchecked: words.unchecked(),
        })
    }

    fn non_empty(&mut self, at: Span) -> Matcher {
        if self.literals == Literals::Flag {
            let text = format!("`{}` is true or false, so it is never empty", self.name);
            self.loader
                .warn(Lint::CannotFail, at, text)
                .help("write `true` or `false`");
        }
        match self.literals {
            Literals::Size => Matcher::Compare(Comparison::Greater, 0.into()),
            _ => Matcher::NonEmpty,
        }
    }

    fn pattern(&mut self, source: &str, at: Span) -> Option<Matcher> {
        // Between YAML's own double quotes, `\b` has already become a backspace.
        let pattern = match Pattern::new(&source.replace('\u{8}', r"\b")) {
            Ok(pattern) => pattern,
            Err(error) => {
                self.loader.error(at, error.to_string());
                return None;
            }
        };
        if !pattern.is_empty() && pattern.matches_any_text() {
            warn_matches_any_text(self.loader, at);
        }
        Some(Matcher::Matches(pattern))
    }
}

fn as_typed(node: &Node) -> String {
    node.text()
        .map_or_else(|| node.to_value().to_json(), str::to_owned)
}

/// Much as it was typed.
impl fmt::Display for Expectation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Predicate(predicate) => f.write_str(&predicate.text),
            Self::Map(members) => {
                let members: Vec<String> = members
                    .iter()
                    .map(|(key, member)| format!("{key}: {member}"))
                    .collect();
                write!(f, "{{{}}}", members.join(", "))
            }
            Self::List(members) => {
                let members: Vec<String> = members.iter().map(Self::to_string).collect();
                write!(f, "[{}]", members.join(", "))
            }
        }
    }
}
