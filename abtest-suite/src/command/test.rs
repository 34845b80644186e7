//! One test, once its fragment is merged in.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::Text;
use super::variables::Variables;
use crate::case::{self, CaseHead};
use crate::ere::Ere;
use crate::loader::Loader;
use crate::matcher::{self, PathCheck};
use crate::yaml::Node;
use crate::{Lint, Span, Spanned, source, suggest};

const LONGEST_NAME: usize = 255;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Case {
    /// From 1.
    pub number: usize,
    pub command: Text,
    pub stdin: Option<Text>,
    pub env: Vec<(String, Text)>,
    pub cwd: Option<Text>,
    pub files: Vec<(PathBuf, Text)>,
    pub timeout_seconds: Option<u64>,
    pub exit_code: Spanned<i32>,
    pub checks: Vec<OutputCheck>,
    pub json: Vec<PathCheck>,
    /// The strings in `json` that have references, each as it was typed.
    pub json_texts: Vec<(String, Text)>,
    pub snapshot: Option<Span>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct OutputCheck {
    pub key: String,
    pub stream: Stream,
    pub matcher: TextMatcher,
    pub expected: Text,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Stream {
    Output,
    Stderr,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum TextMatcher {
    Equals,
    Contains,
    NotContains,
    Matches,
    IsEmpty,
}

pub(super) fn read(
    loader: &mut Loader<'_>,
    variables: &mut Variables<'_>,
    node: &Node,
    number: usize,
    is_bashi: bool,
) -> case::Case<Case> {
    let head = CaseHead::read(loader, node);
    let at = head.at;
    let name = &head.name;
    if node.get("name").is_some() && (name.trim().is_empty() || name.chars().count() > LONGEST_NAME)
    {
        loader.error(
            at,
            format!("`name` must have from 1 to {LONGEST_NAME} characters"),
        );
    }
    let is_misspelt = node
        .entries()
        .iter()
        .any(|entry| suggest::closest(&entry.key, ["command"]).is_some());
    match node.get("command") {
        Some(command) if command.text().is_some_and(|text| text.trim().is_empty()) => {
            _ = loader.error(command.at, "`command` is empty")
        }
        None if !is_misspelt => _ = loader.error(at, "missing required key `command` in a test"),
        _ => {}
    }
    if let (Some(_), Some(both), false) = (
        node.entry("outputEquals"),
        node.entry("outputMatches"),
        is_bashi,
    ) {
        loader.error(
            both.key_at,
            "cannot specify both `outputEquals` and `outputMatches`",
        );
    }
    let mut json_texts = Vec::new();
    node.items_of("outputJson")
        .iter()
        .for_each(|entry| collect_texts(loader, variables, entry, &mut json_texts));
    let (checks, json) = (checks(loader, variables, node), json_checks(loader, node));
    let mut files = Vec::new();
    for entry in node.entries_of("files") {
        match source::confined(&entry.key) {
            Some(path) => files.push((path, variables.text(loader, &entry.value))),
            None => {
                _ = loader.error(
                    entry.key_at,
                    format!("`{}` is outside TEST_TEMP_DIR", entry.key),
                )
            }
        }
    }
    for entry in node
        .entries_of("env")
        .iter()
        .filter(|entry| entry.key.is_empty() || entry.key.contains('='))
    {
        loader.error(
            entry.key_at,
            format!("`{}` cannot name an environment variable", entry.key),
        );
    }
    let mut text = |node: &Node| variables.text(loader, node);
    let command = text(node.get("command").unwrap_or(node));
    let code = node.get("exitCode");
    let case = Case {
        number,
        exit_code: Spanned {
            value: code.and_then(Node::as_u64).unwrap_or(0) as i32,
            at: code.map_or(command.at, |code| code.at),
        },
        command,
        stdin: node.get("stdin").map(&mut text),
        env: node
            .entries_of("env")
            .iter()
            .map(|entry| (entry.key.to_string(), text(&entry.value)))
            .collect(),
        cwd: node.get("cwd").map(&mut text),
        files,
        timeout_seconds: node.u64_of("timeout"),
        checks,
        json,
        json_texts,
        snapshot: node
            .get("snapshot")
            .filter(|wanted| wanted.as_bool() == Some(true))
            .map(|wanted| wanted.at),
    };
    head.with_body(loader, Vec::new(), case)
}

fn checks(loader: &mut Loader<'_>, variables: &mut Variables<'_>, node: &Node) -> Vec<OutputCheck> {
    let mut checks = Vec::new();
    for entry in node.entries() {
        let (stream, matcher) = match &*entry.key {
            "outputEquals" => (Stream::Output, TextMatcher::Equals),
            "outputContains" => (Stream::Output, TextMatcher::Contains),
            "outputNotContains" => (Stream::Output, TextMatcher::NotContains),
            "outputMatches" => (Stream::Output, TextMatcher::Matches),
            "stderr" if entry.value.text() == Some("") => (Stream::Stderr, TextMatcher::IsEmpty),
            "stderr" => (Stream::Stderr, TextMatcher::Contains),
            "stderrMatches" => (Stream::Stderr, TextMatcher::Matches),
            _ => continue,
        };
        if entry.value.is_list() && entry.value.items().is_empty() {
            loader.error(
                entry.value.at,
                format!("`{}` is an empty list, so it checks nothing", entry.key),
            );
        }
        for item in entry
            .value
            .one_or_many()
            .iter()
            .filter(|item| item.text().is_some())
        {
            let expected = variables.text(loader, item);
            match (matcher, expected.fixed()) {
                (TextMatcher::Equals | TextMatcher::IsEmpty, _) | (_, None) => {}
                (_, Some(text)) if text.is_empty() && !loader.has_errors() || item.text() == Some("") => {
                    loader.error(item.at, format!("`{}` must be non-empty text, or it checks nothing", entry.key));
                }
                (TextMatcher::Matches, Some(pattern)) => match Ere::new(&pattern).map(|ere| ere.plain_escape) {
                    Ok(None) => {}
                    Ok(Some(c)) => loader
                        .warn(Lint::PlainEscape, item.at, format!("in a POSIX pattern, `\\{c}` is the letter {c}"))
                        .help("for a digit write `[0-9]`; for a newline or tab, put the character itself"),
                    Err(error) => _ = loader.error(item.at, error.to_string()),
                },
                _ => {}
            }
            checks.push(OutputCheck {
                key: entry.key.to_string(),
                stream,
                matcher,
                expected,
            });
        }
    }
    checks
}

fn json_checks(loader: &mut Loader<'_>, node: &Node) -> Vec<PathCheck> {
    if let Some(list) = node
        .get("outputJson")
        .filter(|list| list.is_list() && list.items().is_empty())
    {
        loader.error(
            list.at,
            "`outputJson` is an empty list, so it checks nothing",
        );
    }
    let read = |entry: &Node| {
        if matcher::checks_nothing(entry) {
            loader
                .error(entry.at, "this entry checks nothing")
                .help("add `equals`, `matches`, `contains` or another matcher");
        }
        PathCheck::read(loader, entry)
    };
    node.items_of("outputJson").iter().map(read).collect()
}

fn collect_texts(
    loader: &mut Loader<'_>,
    variables: &mut Variables<'_>,
    node: &Node,
    texts: &mut Vec<(String, Text)>,
) {
    if let Some(source) = node.text().filter(|text| text.contains("{{")) {
        texts.push((source.to_owned(), variables.text(loader, node)));
    }
    let children = node
        .items()
        .iter()
        .chain(node.entries().iter().map(|entry| &entry.value));
    children.for_each(|child| collect_texts(loader, variables, child, texts));
}
