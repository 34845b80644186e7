//! POSIX extended regular expressions as bash reads them, translated for a linear-time engine.

mod translate;

use std::collections::BTreeSet;

use translate::translate;

use crate::pattern::{PatternError, passes_every_probe, within_time_limit};

/// Bytes of text on which no pattern takes long.
const SHORT_TEXT: usize = 1000;
/// Bytes in a pattern.
const LONGEST: usize = 10_000;

/// A compiled pattern.
pub struct Ere {
    pattern: String,
    regex: regex_lite::Regex,
    /// An escape such as `\d`, which other dialects give a meaning and this one reads as a letter.
    pub plain_escape: Option<char>,
}

/// A pattern that bash would refuse, or that abtest cannot run.
#[derive(Debug, thiserror::Error)]
#[error("invalid POSIX ERE pattern `{pattern}`: {reason}")]
pub struct EreError {
    pattern: String,
    reason: String,
}

impl EreError {
    fn new(pattern: &str, reason: impl ToString) -> Self {
        Self {
            pattern: pattern.to_owned(),
            reason: reason.to_string(),
        }
    }
}

impl From<EreError> for PatternError {
    fn from(EreError { pattern, reason }: EreError) -> Self {
        Self::Invalid { pattern, reason }
    }
}

impl Ere {
    pub fn new(pattern: &str) -> Result<Self, EreError> {
        Self::compile(pattern, &BTreeSet::new())
    }

    /// Its classes hold ASCII, and their members among `non_ascii`.
    fn compile(pattern: &str, non_ascii: &BTreeSet<char>) -> Result<Self, EreError> {
        if pattern.len() > LONGEST {
            let reason = format!("it is past the limit of {LONGEST} bytes");
            return Err(EreError::new("…", reason));
        }
        let translation =
            translate(pattern, non_ascii).map_err(|error| EreError::new(pattern, error))?;
        let regex = regex_lite::Regex::new(&translation.source)
            .map_err(|error| EreError::new(pattern, error))?;
        Ok(Self {
            pattern: pattern.to_owned(),
            regex,
            plain_escape: translation.plain_escape,
        })
    }

    /// Whether no text can fail to match.
    pub fn matches_any_text(&self) -> bool {
        passes_every_probe(&self.pattern, |text| {
            matches!(self.is_match(text), Ok(true))
        })
    }

    /// Whether the pattern matches anywhere in `text`.
    pub fn is_match(&self, text: &str) -> Result<bool, PatternError> {
        let regex = if text.is_ascii() {
            self.regex.clone()
        } else {
            let non_ascii = text.chars().filter(|c| !c.is_ascii()).collect();
            Self::compile(&self.pattern, &non_ascii)?.regex
        };
        if text.len() <= SHORT_TEXT {
            return Ok(regex.is_match(text));
        }
        within_time_limit(&self.pattern, text, move |text| regex.is_match(text))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// bash is the reference, so each pattern is tried on both.
    #[test]
    fn patterns_match_as_they_do_in_bash() {
        let patterns = [
            "^v[[:digit:]]+.end$",
            "a+?b",
            "[]a]x",
            r"[\d]",
            r"\d",
            "[^a-c-]",
            "^(ab|c){2}$",
            "x{,2}y",
            "a)",
            r"\<end\>",
            r"\.$",
            "^$",
            r"\w+\s",
            "[[:upper:][:space:]]",
        ];
        let texts = [
            "v12\nend", "b", "]x", "\\", "d", "5", "-", "abc", "xxy", "a)", "the end.", "", "A",
        ];
        for pattern in patterns {
            for text in texts {
                let script = ["-c", "[[ $2 =~ $1 ]]", "bash", pattern, text];
                let status = std::process::Command::new("bash").args(script).status();
                let in_bash = status.unwrap().success();
                assert_eq!(
                    Ere::new(pattern).unwrap().is_match(text).unwrap(),
                    in_bash,
                    "{pattern} on {text:?}"
                );
            }
        }
    }

    /// bash agrees in a UTF-8 locale, which a test cannot count on.
    #[test]
    fn classes_reach_beyond_ascii() {
        let matches = |pattern, text| Ere::new(pattern).unwrap().is_match(text).unwrap();
        assert!(matches(
            "^[[:upper:]][[:lower:]]+ [[:punct:]]$",
            "Übergröße ✓"
        ));
        assert!(matches(r"^\w+\W\S$", "日本—é"));
        assert!(!matches("[^[:alpha:]]", "größe") && !matches("[[:upper:][:digit:]]", "é²"));
    }

    #[test]
    fn what_bash_refuses_is_refused() {
        for pattern in [
            "[unclosed",
            "(a",
            "(?i)a",
            "*a",
            "a{x}",
            "[[:nope:]]",
            "a\\",
        ] {
            assert!(Ere::new(pattern).is_err(), "{pattern}");
        }
    }
}
