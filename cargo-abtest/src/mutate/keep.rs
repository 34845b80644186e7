//! `# abtest: keep REASON`, the comment that skips the mutants of a line or a step.

use std::ops::RangeInclusive;
use std::sync::LazyLock;

use abtest_suite::{Diagnostic, Lint, Location, Severity};
use regex::Regex;

use super::site::Document;

/// The reason ends with the line, or with the tag of a Liquid comment.
static COMMENT: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r"(?m)(?:^|[ \t])(#[ \t]*abtest:[ \t]*keep\b:?(.*?))(?:-?%\}.*)?$")
        .expect("the pattern is valid")
});

/// One such comment.
pub(super) struct Keep {
    location: Location,
    /// Empty if it gives none, and then it skips nothing.
    reason: String,
    lines: RangeInclusive<usize>,
    is_used: bool,
}

pub(super) fn find_all(document: &Document<'_>) -> Vec<Keep> {
    let mut keeps = Vec::new();
    for found in COMMENT.captures_iter(document.text.whole) {
        let Some(comment) = found.get(1) else {
            continue;
        };
        let is_in_liquid_tag = found[0].contains("%}");
        let scalar = document.scalar_around(comment.start());
        let is_users_text = scalar.is_some_and(|text| text.contains(&comment.start()));
        if is_in_liquid_tag || !is_users_text {
            keeps.push(Keep {
                location: document.location(&comment.range()),
                reason: found[2].trim().to_owned(),
                lines: covered_lines(document, comment.start()),
                is_used: false,
            });
        }
    }
    keeps
}

/// A comment covers its line, or if it stands alone the next with code, and all that starts there.
fn covered_lines(document: &Document<'_>, comment: usize) -> RangeInclusive<usize> {
    let text = &document.text;
    let mut lines = std::iter::once(text.line_around(comment)).chain(text.lines_below(comment));
    let code = lines.find_map(|line| {
        let code = text.whole[line.clone()].trim_start();
        let is_comment = code
            .trim_start_matches(['{', '%', '-', ' '])
            .starts_with('#');
        let is_code = !code.is_empty() && !is_comment;
        is_code.then(|| line.end - code.len())
    });
    let start = code.unwrap_or(comment);
    let places = document.places_around(start);
    let mut members = places.iter().map(|place| place.member().range());
    let started_here = members.find(|member| member.start == start);
    document.lines_of(&started_here.unwrap_or(start..start))
}

impl Keep {
    /// Its reason, if it skips a mutant on this line.
    pub fn claim(&mut self, line: usize) -> Option<String> {
        if self.reason.is_empty() || !self.lines.contains(&line) {
            return None;
        }
        self.is_used = true;
        Some(self.reason.clone())
    }

    /// `None` if it has skipped something.
    pub fn into_warning(self) -> Option<Diagnostic> {
        if self.is_used {
            return None;
        }
        let (message, help) = if self.reason.is_empty() {
            (
                "this `keep` gives no reason, so it skips nothing",
                "say why no test should notice: `# abtest: keep REASON`",
            )
        } else {
            (
                "this `keep` skips no mutant",
                "remove it, or move it to a line that `cargo abtest mutate --list` names",
            )
        };
        Some(Diagnostic {
            severity: Severity::Warning(Lint::UnusedKeep),
            message: message.to_owned(),
            location: Some(self.location),
            path: None,
            help: Some(help.to_owned()),
        })
    }
}
