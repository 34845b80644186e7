//! JavaScript's regular expressions, with flags in a leading `(?i)`-style group.

use std::fmt;
use std::sync::mpsc;

use serde::{Deserialize, Serialize};

use crate::limits;

/// Backtracking steps that surely fit within the time limit.
const SAFE_STEPS: f64 = 1e7;
/// The compiler recurses, so a pattern's size is bounded before it sees one.
const LONGEST: usize = 10_000;

/// A pattern that is known to compile.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Pattern(String);

/// Why a pattern gave no answer.
#[derive(Debug, thiserror::Error)]
pub enum PatternError {
    #[error("invalid regular expression `{pattern}`: {reason}")]
    Invalid { pattern: String, reason: String },
    #[error("the regular expression is past the limit of {LONGEST} characters")]
    TooLong,
    #[error("the regular expression `{0}` ran past the limit of {seconds} s", seconds = limits::SNIPPET_TIME.as_secs())]
    TooSlow(String),
}

impl Pattern {
    pub fn new(source: &str) -> Result<Self, PatternError> {
        if source.chars().count() > LONGEST {
            return Err(PatternError::TooLong);
        }
        let pattern = Self(source.to_owned());
        pattern.compile()?;
        Ok(pattern)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Whether the pattern matches anywhere in `text`.
    pub fn is_match(&self, text: &str) -> Result<bool, PatternError> {
        let (regex, sticky) = self.compile()?;
        let search = move |text: &str| {
            regex
                .find(text)
                .is_some_and(|found| !sticky || found.start() == 0)
        };
        if self.worst_steps(text) < SAFE_STEPS {
            return Ok(search(text));
        }
        within_time_limit(&self.0, text, search)
    }

    /// `text`, with `replacement` in place of each match that is not empty.
    pub fn replace_all(
        &self,
        text: &str,
        replacement: &'static str,
    ) -> Result<String, PatternError> {
        let (regex, _) = self.compile()?;
        let replace = move |text: &str| {
            let mut replaced = String::new();
            let mut copied = 0;
            for found in regex.find_iter(text).filter(|own| !own.range.is_empty()) {
                replaced.extend([&text[copied..found.start()], replacement]);
                copied = found.end();
            }
            replaced + &text[copied..]
        };
        if self.worst_steps(text) < SAFE_STEPS {
            return Ok(replace(text));
        }
        within_time_limit(&self.0, text, replace)
    }

    /// Whether no text can fail to match.
    pub fn matches_any_text(&self) -> bool {
        let Ok((regex, _)) = self.compile() else {
            return false;
        };
        passes_every_probe(&self.0, |text| regex.find(text).is_some())
    }

    /// A rough upper bound on the backtracking that a search of `text` can need.
    fn worst_steps(&self, text: &str) -> f64 {
        let count = |marks: &[char]| self.0.matches(marks).count() as f64;
        if [")*", ")+", "){"]
            .iter()
            .any(|repeated_group| self.0.contains(repeated_group))
        {
            return f64::INFINITY;
        }
        (text.len() as f64 + 1.0).powf(1.0 + count(&['*', '+', '{'])) * count(&['?', '|']).exp2()
    }

    /// The expression, and whether it must match at the very start.
    fn compile(&self) -> Result<(regress::Regex, bool), PatternError> {
        let group = self
            .0
            .strip_prefix("(?")
            .and_then(|rest| rest.split_once(')'));
        let (flags, source) = group
            .filter(|(flags, _)| {
                !flags.is_empty() && flags.chars().all(|flag| "gimsuy".contains(flag))
            })
            .unwrap_or(("", &self.0));
        let regex =
            regress::Regex::with_flags(source, flags).map_err(|error| PatternError::Invalid {
                pattern: self.0.clone(),
                reason: error.to_string(),
            })?;
        Ok((regex, flags.contains('y')))
    }
}

/// Whether a pattern holds for any text, judged by short texts of every kind of character.
pub(crate) fn passes_every_probe(source: &str, is_match: impl Fn(&str) -> bool) -> bool {
    // These can refuse a text that is longer than any probe.
    let looks_around = ["(?!", "(?<!", "(?=", "(?<="]
        .iter()
        .any(|mark| source.contains(mark));
    let spans_the_text = source.contains('^') && source.contains('$');
    let has_structure =
        source.contains(['{', '|', '?']) && spans_the_text && !source.starts_with("(?s)^.*");
    if !is_match("") || looks_around || has_structure {
        return false;
    }
    let mut characters = ('\0'..='\x7f').chain(['é', '日']);
    characters.all(|c| is_match(&c.to_string()) && is_match(&format!("a{c}1 ")))
}

/// Neither engine can be interrupted, so a search that may run away gets a thread to abandon.
pub(crate) fn within_time_limit<T: Send + 'static>(
    pattern: &str,
    text: &str,
    search: impl FnOnce(&str) -> T + Send + 'static,
) -> Result<T, PatternError> {
    let (sender, receiver) = mpsc::channel();
    let text = text.to_owned();
    std::thread::spawn(move || sender.send(search(&text)));
    receiver
        .recv_timeout(limits::SNIPPET_TIME)
        .map_err(|_| PatternError::TooSlow(pattern.to_owned()))
}

impl fmt::Display for Pattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn matches(pattern: &str, text: &str) -> bool {
        Pattern::new(pattern).unwrap().is_match(text).unwrap()
    }

    #[test]
    fn a_leading_group_sets_flags() {
        assert!(matches(r"(?is)\/BOT.help", "a /bot\nhelp"));
        assert!(!matches(r"\/BOT", "/bot"));
        assert!(!matches("(?y)b", "ab"));
        assert!(matches("(?:ab)+(?=c)", "ababc"));
    }

    #[test]
    fn a_pattern_that_cannot_fail_is_known() {
        let cannot_fail = |source| Pattern::new(source).unwrap().matches_any_text();
        for source in [".*", "x*", "error|", "^", "(ok)?", r"^[\s\S]*$", "(?s)^.*$"] {
            assert!(cannot_fail(source), "{source}");
        }
        for source in [
            "^$",
            ".+",
            "^.*$",
            "^[^#]*$",
            "^(?!.*error)",
            r"^[\s\S]{0,80}$",
        ] {
            assert!(!cannot_fail(source), "{source}");
        }
    }

    #[test]
    fn a_bad_pattern_is_refused() {
        assert!(matches!(
            Pattern::new("(a"),
            Err(PatternError::Invalid { .. })
        ));
    }
}
