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

/// A pattern that is ready to search with.
struct Compiled {
    regex: regress::Regex,
    /// The flag `y`: it matches only at the very start.
    is_sticky: bool,
}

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
        let Compiled { regex, is_sticky } = self.compile()?;
        self.search(text, move |text| {
            let found = regex.find(text);
            found.is_some_and(|found| !is_sticky || found.start() == 0)
        })
    }

    /// `text`, with `replacement` in place of each match that is not empty.
    pub fn replace_all(
        &self,
        text: &str,
        replacement: &'static str,
    ) -> Result<String, PatternError> {
        let regex = self.compile()?.regex;
        self.search(text, move |text| {
            let mut replaced = String::new();
            let mut copied_up_to = 0;
            for found in regex.find_iter(text) {
                if !found.range.is_empty() {
                    replaced.push_str(&text[copied_up_to..found.start()]);
                    replaced.push_str(replacement);
                    copied_up_to = found.end();
                }
            }
            replaced + &text[copied_up_to..]
        })
    }

    /// Whether no text can fail to match.
    pub fn matches_any_text(&self) -> bool {
        self.compile().is_ok_and(|Compiled { regex, .. }| {
            passes_every_probe(&self.0, |text| regex.find(text).is_some())
        })
    }

    /// Calls `search`, under the time limit unless it is sure to be quick.
    fn search<T: Send + 'static>(
        &self,
        text: &str,
        search: impl FnOnce(&str) -> T + Send + 'static,
    ) -> Result<T, PatternError> {
        if self.worst_steps(text) < SAFE_STEPS {
            Ok(search(text))
        } else {
            within_time_limit(&self.0, text, search)
        }
    }

    /// A rough upper bound on the backtracking that a search of `text` can need.
    fn worst_steps(&self, text: &str) -> f64 {
        let repeats_a_group = [")*", ")+", "){"].iter().any(|end| self.0.contains(end));
        if repeats_a_group {
            return f64::INFINITY;
        }
        let repeats = self.0.matches(['*', '+', '{']).count() as f64;
        let choices = self.0.matches(['?', '|']).count() as f64;
        // The match, and each repeat in it, may start anywhere. Each choice doubles the work.
        let places = text.len() as f64 + 1.0;
        places.powf(1.0 + repeats) * choices.exp2()
    }

    fn compile(&self) -> Result<Compiled, PatternError> {
        let (flags, source) = split_flags(&self.0).unwrap_or(("", &self.0));
        match regress::Regex::with_flags(source, flags) {
            Ok(regex) => Ok(Compiled {
                regex,
                is_sticky: flags.contains('y'),
            }),
            Err(error) => Err(PatternError::Invalid {
                pattern: self.0.clone(),
                reason: error.to_string(),
            }),
        }
    }
}

/// The flags of a leading group such as `(?is)`, and the rest of the pattern.
fn split_flags(pattern: &str) -> Option<(&str, &str)> {
    let (flags, source) = pattern.strip_prefix("(?")?.split_once(')')?;
    let are_flags = !flags.is_empty() && flags.chars().all(|flag| "gimsuy".contains(flag));
    are_flags.then_some((flags, source))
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
