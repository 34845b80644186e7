//! GitHub Actions' workflow commands, which put each failure and warning on its YAML line.

use std::collections::HashSet;
use std::fmt;
use std::path::Path;

use abtest_runtime::Outcome;
use abtest_runtime::text::printable;
use abtest_suite::{Location, source};

use crate::results::Results;
use crate::show;

/// One command. It displays as a whole line.
pub struct Annotation<'a> {
    /// `error` or `warning`.
    pub level: &'static str,
    /// As it works from here.
    pub file: &'a str,
    pub line: u32,
    pub column: u32,
    pub title: &'a str,
    pub text: &'a str,
}

/// Whether this is a run on GitHub Actions.
pub fn are_wanted() -> bool {
    std::env::var_os("GITHUB_ACTIONS").is_some_and(|value| value == "true")
}

impl<'a> Annotation<'a> {
    /// An error on the first line of `file`, with no words yet.
    pub fn of_file(file: &'a str) -> Self {
        Self {
            level: "error",
            file,
            line: 1,
            column: 1,
            title: "",
            text: "",
        }
    }

    /// Moves it to `location`, if there is one.
    pub fn at(self, location: Option<&'a Location>) -> Self {
        match location {
            Some(at) => Self {
                file: &at.file,
                line: at.line,
                column: at.column,
                ..self
            },
            None => self,
        }
    }
}

impl fmt::Display for Annotation<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let escape = |text: &str| printable(text).replace('%', "%25").replace('\n', "%0A");
        let property = |text: &str| escape(text).replace(':', "%3A").replace(',', "%2C");
        // GitHub wants the path from the repository's root.
        let full = source::normalize(&show::current_dir().join(self.file));
        let from_root =
            std::env::var_os("GITHUB_WORKSPACE").and_then(|root| full.strip_prefix(root).ok());
        let file = property(&from_root.unwrap_or(Path::new(self.file)).to_string_lossy());
        let Self {
            level,
            line,
            column,
            ..
        } = self;
        writeln!(
            f,
            "::{level} file={file},line={line},col={column},title={}::{}",
            property(self.title),
            escape(self.text)
        )
    }
}

pub(super) fn render(results: &Results) -> String {
    let mut lines = Vec::new();
    for suite in &results.suites {
        let file = || Annotation::of_file(&suite.file);
        for warning in &suite.load_warnings {
            let title = &warning.severity.to_string();
            let annotation = Annotation {
                level: "warning",
                title,
                text: &warning.body(),
                ..file()
            };
            lines.push(annotation.at(warning.location.as_ref()).to_string());
        }
        for test in suite.tests() {
            add_outcome(
                &mut lines,
                &test.outcome,
                &Annotation {
                    line: test.line,
                    title: &test.name,
                    ..file()
                },
            );
        }
        add_outcome(
            &mut lines,
            &suite.teardown,
            &Annotation {
                title: "teardown",
                ..file()
            },
        );
    }
    for invalid in &results.invalid {
        for error in &invalid.errors {
            let annotation = Annotation {
                title: "invalid suite",
                text: &error.body(),
                ..Annotation::of_file(&invalid.file)
            };
            lines.push(annotation.at(error.location.as_ref()).to_string());
        }
    }
    // Many tests may share one warning.
    let mut seen = HashSet::new();
    lines
        .iter()
        .filter(|line| seen.insert(*line))
        .map(String::as_str)
        .collect()
}

/// `test` says where a message goes that has no place of its own.
fn add_outcome(lines: &mut Vec<String>, outcome: &Outcome, test: &Annotation<'_>) {
    for (failure, text) in outcome.failures().zip(&outcome.error_texts()) {
        lines.push(
            Annotation { text, ..*test }
                .at(failure.location.as_deref())
                .to_string(),
        );
    }
    for warning in &outcome.warnings {
        let title = &format!("warning[{}]", warning.lint);
        let annotation = Annotation {
            level: "warning",
            title,
            text: &warning.message.to_string(),
            ..*test
        };
        lines.push(
            annotation
                .at(warning.message.location.as_deref())
                .to_string(),
        );
    }
}
