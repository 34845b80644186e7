//! What a step should give: its exit code, and its output.

use serde::{Deserialize, Serialize};

use super::files::{self, FileCheck};

use super::text::{Origin, Text};
use super::variables::Variables;
use crate::ere::Ere;
use crate::loader::Loader;

use crate::yaml::{Entry, Node};
use crate::{Lint, Span, Spanned, matcher};

use super::values::{self, ValueCheck};

/// All the checks of one step.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Expectations {
    pub exit_code: Spanned<i32>,
    /// In the order of the file.
    pub output: Vec<OutputCheck>,
    pub json: Vec<ValueCheck>,
    pub files: Vec<FileCheck>,
}

/// One question about the text of a stream.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct OutputCheck {
    pub stream: Stream,
    pub expected: ExpectedOutput,
}

/// What a check reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Stream {
    /// Stdout; in a bashi file, stderr too.
    Output,
    Stderr,
}

/// What the text of a stream should be.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum ExpectedOutput {
    Equals(Text),
    /// As `Equals`, with wildcards.
    Like(Text),
    Contains(Text),
    NotContains(Text),
    /// A POSIX extended regular expression.
    Matches(Text),
    /// Not even a newline, as `stderr: ""` at this place asks.
    Nothing(Span),
    /// Exactly these, in any order.
    Lines {
        lines: Vec<Text>,
        /// The list itself.
        at: Span,
        origin: Origin,
    },
}

impl Expectations {
    /// `action_at` is where a message about the default exit code points.
    pub(super) fn read(
        loader: &mut Loader<'_>,
        variables: &mut Variables<'_>,
        node: &Node,
        action_at: Span,
    ) -> Self {
        let code = node.get("exitCode");
        let exit_code = Spanned {
            value: code.and_then(Node::as_u64).unwrap_or(0) as i32,
            at: code.map_or(action_at, |code| code.at),
        };
        let mut output = Vec::new();
        for entry in node.entries() {
            output.extend(read_output_key(loader, variables, entry));
        }
        if let Some(entry) = node.entry("outputJson") {
            refuse_empty_list(loader, entry);
        }
        let json = node.items_of("outputJson").iter();
        Self {
            exit_code,
            output,
            json: json
                .map(|entry| ValueCheck::read(loader, variables, entry))
                .collect(),
            files: files::read_checks(loader, variables, node),
        }
    }

    pub fn reads_stderr(&self) -> bool {
        let mut streams = self.output.iter().map(|check| check.stream);
        streams.any(|stream| stream == Stream::Stderr)
    }
}

/// The checks that one key of a step asks for, if it is about a stream's text.
fn read_output_key(
    loader: &mut Loader<'_>,
    variables: &mut Variables<'_>,
    entry: &Entry,
) -> Vec<OutputCheck> {
    let stream = if entry.key.starts_with("stderr") {
        Stream::Stderr
    } else {
        Stream::Output
    };
    let expect: fn(Text) -> ExpectedOutput = match &*entry.key {
        "outputLines" => {
            let expected = read_lines(loader, variables, &entry.value);
            return vec![OutputCheck { stream, expected }];
        }
        "stderr" if entry.value.text() == Some("") => |text| ExpectedOutput::Nothing(text.at),
        "outputEquals" | "stderrEquals" => ExpectedOutput::Equals,
        "outputLike" | "stderrLike" => ExpectedOutput::Like,
        "outputContains" | "stderr" => ExpectedOutput::Contains,
        "outputNotContains" => ExpectedOutput::NotContains,
        "outputMatches" | "stderrMatches" => ExpectedOutput::Matches,
        _ => return Vec::new(),
    };
    refuse_empty_list(loader, entry);
    let mut checks = Vec::new();
    for item in entry.value.one_or_many() {
        if item.text().is_some() {
            let expected = expect(variables.text(loader, item));
            inspect(loader, &entry.key, item, &expected);
            checks.push(OutputCheck { stream, expected });
        }
    }
    checks
}

fn read_lines(
    loader: &mut Loader<'_>,
    variables: &mut Variables<'_>,
    list: &Node,
) -> ExpectedOutput {
    let items = list.items().iter();
    let lines: Vec<Text> = items.map(|item| variables.text(loader, item)).collect();
    let origin = if variables.is_in_fragment(list.at) {
        Origin::Fragment
    } else {
        let mut origins = lines.iter().map(|line| line.origin);
        let borrowed = origins.find(|origin| *origin != Origin::Test);
        borrowed.unwrap_or(Origin::Test)
    };
    ExpectedOutput::Lines {
        lines,
        at: list.at,
        origin,
    }
}

fn refuse_empty_list(loader: &mut Loader<'_>, entry: &Entry) {
    if entry.value.is_list() && entry.value.items().is_empty() {
        let message = format!("`{}` is an empty list, so it checks nothing", entry.key);
        loader.error(entry.value.at, message);
    }
}

/// Reports an expected text that cannot do what its key is for.
fn inspect(loader: &mut Loader<'_>, key: &str, item: &Node, expected: &ExpectedOutput) {
    match expected {
        ExpectedOutput::Contains(_)
        | ExpectedOutput::NotContains(_)
        | ExpectedOutput::Matches(_)
            if item.text() == Some("") =>
        {
            let message = format!("`{key}` must be non-empty text, or it checks nothing");
            loader.error(item.at, message);
        }
        ExpectedOutput::NotContains(forbidden) => inspect_forbidden(loader, item, forbidden),
        ExpectedOutput::Matches(pattern) => inspect_pattern(loader, pattern),
        ExpectedOutput::Like(pattern) => inspect_wildcards(loader, item, pattern),
        _ => {}
    }
}

fn inspect_forbidden(loader: &mut Loader<'_>, item: &Node, forbidden: &Text) {
    matcher::warn_of_block_newline(loader, item);
    if item.text().is_some_and(|typed| typed.contains("[..]")) {
        loader
            .warn(
                Lint::CannotFail,
                item.at,
                "`[..]` is no wildcard in a forbidden text",
            )
            .help("forbid only the part that stays the same");
    }
    let ends_in_variable = item.text().is_some_and(|typed| typed.ends_with("}}"));
    if ends_in_variable && forbidden.fixed().is_some_and(|text| text.ends_with('\n')) {
        let message = "this forbidden text ends in its variable's newline, so it counts only at the end of a line";
        loader
            .warn(Lint::TrailingNewline, item.at, message)
            .help("start the variable's block with `|-`, which leaves the newline out");
    }
}

fn inspect_pattern(loader: &mut Loader<'_>, pattern: &Text) {
    // One that a variable made empty fails its test when that runs.
    let Some(source) = pattern.fixed().filter(|source| !source.is_empty()) else {
        return;
    };
    let compiled = match Ere::new(values::without_block_newline(&source)) {
        Ok(compiled) => compiled,
        Err(error) => {
            loader.error(pattern.at, error.to_string());
            return;
        }
    };
    if compiled.matches_any_text() {
        matcher::warn_matches_any_text(loader, pattern.at);
    }
    if let Some(letter) = compiled.plain_escape {
        let message = format!("in a POSIX pattern, `\\{letter}` is the letter {letter}");
        loader
            .warn(Lint::PlainEscape, pattern.at, message)
            .help("for a digit write `[0-9]`; for a newline or tab, put the character itself");
    }
}

fn inspect_wildcards(loader: &mut Loader<'_>, item: &Node, pattern: &Text) {
    let source = pattern.fixed().unwrap_or_default();
    let has_any_lines = source.lines().any(|line| line == "...");
    let has_one_wildcard_each = source.lines().all(|line| line == "..." || line == "[..]");
    let has_variable = item.text() != Some(&source);
    if has_any_lines && has_one_wildcard_each && source.matches("[..]").count() <= 1 {
        let message = "this is all wildcards, so any text is like it";
        loader.warn(Lint::CannotFail, pattern.at, message);
    } else if has_variable && is_all_wildcards(&source) {
        loader
            .warn(
                Lint::CannotFail,
                pattern.at,
                "with its variables, this is all wildcards",
            )
            .help("look for a variable that is empty");
    }
}

/// Whether the text of an `outputLike` has wildcards, and nothing else to compare.
pub fn is_all_wildcards(pattern: &str) -> bool {
    let is_wild = |line: &str| line == "..." || line.split("[..]").all(str::is_empty);
    !pattern.trim().is_empty() && pattern.lines().all(is_wild)
}
