//! POSIX extended regular expressions as bash reads them, translated for a linear-time engine.

use std::collections::BTreeSet;
use std::iter::Peekable;
use std::str::Chars;

use crate::pattern::{PatternError, passes_every_probe, within_time_limit};

/// No pattern takes long on this much.
const SHORT_TEXT: usize = 1000;
const LONGEST: usize = 10_000;

/// Each class, with a test for its members beyond ASCII, where the engine's own classes end.
const CLASSES: [(&str, Members); 12] = [
    ("alnum", char::is_alphabetic),
    ("alpha", char::is_alphabetic),
    ("blank", char::is_whitespace),
    ("cntrl", char::is_control),
    ("digit", |_| false),
    ("graph", |c| !c.is_control() && !c.is_whitespace()),
    ("lower", char::is_lowercase),
    ("print", |c| !c.is_control()),
    ("punct", |c| {
        !c.is_control() && !c.is_whitespace() && !c.is_alphabetic()
    }),
    ("space", char::is_whitespace),
    ("upper", char::is_uppercase),
    ("xdigit", |_| false),
];

type Members = fn(char) -> bool;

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

impl Ere {
    pub fn new(pattern: &str) -> Result<Self, EreError> {
        Self::knowing(pattern, &BTreeSet::new())
    }

    /// Its classes hold ASCII, and those of `others` that belong to them.
    fn knowing(pattern: &str, others: &BTreeSet<char>) -> Result<Self, EreError> {
        let error = |reason: String| EreError {
            pattern: pattern.to_owned(),
            reason,
        };
        if pattern.len() > LONGEST {
            return Err(EreError {
                pattern: "…".to_owned(),
                reason: format!("it is past the limit of {LONGEST} bytes"),
            });
        }
        let (source, plain_escape) =
            translate(pattern, others).map_err(|reason| error(reason.to_owned()))?;
        let regex = regex_lite::Regex::new(&source).map_err(|reason| error(reason.to_string()))?;
        Ok(Self {
            pattern: pattern.to_owned(),
            regex,
            plain_escape,
        })
    }

    /// Whether no text can fail to match.
    pub fn matches_any_text(&self) -> bool {
        passes_every_probe(&self.pattern, |text| {
            matches!(self.is_match(text), Ok(true))
        })
    }

    pub fn is_match(&self, text: &str) -> Result<bool, PatternError> {
        let regex = if text.is_ascii() {
            self.regex.clone()
        } else {
            let others = text.chars().filter(|c| !c.is_ascii()).collect();
            let invalid = |EreError { pattern, reason }| PatternError::Invalid { pattern, reason };
            Self::knowing(&self.pattern, &others)
                .map_err(invalid)?
                .regex
        };
        if text.len() <= SHORT_TEXT {
            return Ok(regex.is_match(text));
        }
        within_time_limit(&self.pattern, text, move |text| regex.is_match(text))
    }
}

fn literal(c: char) -> String {
    format!("\\x{{{:x}}}", u32::from(c))
}

/// The class, as it stands between brackets.
fn class(name: &str, others: &BTreeSet<char>) -> Result<String, &'static str> {
    let known = CLASSES.iter().find(|(known, _)| *known == name);
    let (_, is_member) = known.ok_or("it has an unknown character class")?;
    Ok(format!(
        "[:{name}:]{}",
        others.iter().filter(|c| is_member(**c)).collect::<String>()
    ))
}

fn translate(
    pattern: &str,
    others: &BTreeSet<char>,
) -> Result<(String, Option<char>), &'static str> {
    let mut out = String::from("(?s)");
    let mut chars = pattern.chars().peekable();
    let mut plain_escape = None;
    // Where the last thing that can be repeated starts.
    let mut atom = None;
    // Where each open group starts.
    let mut groups = Vec::new();
    while let Some(c) = chars.next() {
        let start = out.len();
        match c {
            '*' | '+' | '?' | '{' => {
                // Grouped, since `a+?` is `(a+)?` here and never a lazy `a+`.
                out.insert_str(atom.ok_or("a repeat has nothing before it")?, "(?:");
                out.push(')');
                out.push_str(&if c == '{' {
                    interval(&mut chars)?
                } else {
                    c.to_string()
                });
                continue;
            }
            '(' => {
                groups.push(start);
                out.push_str("(?:");
            }
            ')' if !groups.is_empty() => {
                out.push(')');
                atom = groups.pop();
                continue;
            }
            '|' | '^' | '$' | '.' => out.push(c),
            '[' => out.push_str(&bracket(&mut chars, others)?),
            '\\' => match chars.next().ok_or("it ends in a backslash")? {
                'w' => out.extend(["[_", &class("alnum", others)?, "]"]),
                'W' => out.extend(["[^_", &class("alnum", others)?, "]"]),
                's' => out.extend(["[", &class("space", others)?, "]"]),
                'S' => out.extend(["[^", &class("space", others)?, "]"]),
                c @ ('b' | 'B' | '<' | '>') => out.extend(['\\', c]),
                '1'..='9' => return Err("back-references are not supported"),
                c => {
                    plain_escape = plain_escape.or(c.is_ascii_alphabetic().then_some(c));
                    out.push_str(&literal(c));
                }
            },
            c => out.push_str(&literal(c)),
        }
        atom = (!matches!(c, '(' | '|' | '^')).then_some(start);
    }
    if groups.is_empty() {
        Ok((out, plain_escape))
    } else {
        Err("a `(` is never closed")
    }
}

fn interval(chars: &mut Peekable<Chars<'_>>) -> Result<String, &'static str> {
    let bounds: String =
        std::iter::from_fn(|| chars.next_if(|c| c.is_ascii_digit() || *c == ',')).collect();
    if chars.next() != Some('}') || bounds.is_empty() {
        return Err("a `{` must start a count such as {2,3}; write `\\{` for the character");
    }
    Ok(format!(
        "{{{}{bounds}}}",
        if bounds.starts_with(',') { "0" } else { "" }
    ))
}

/// Inside brackets a backslash is itself, and so is a `]` that comes first.
fn bracket(
    chars: &mut Peekable<Chars<'_>>,
    others: &BTreeSet<char>,
) -> Result<String, &'static str> {
    const UNCLOSED: &str = "a `[` is never closed";
    let mut out = String::from(if chars.next_if_eq(&'^').is_some() {
        "[^"
    } else {
        "["
    });
    let opening = out.len();
    loop {
        match chars.next().ok_or(UNCLOSED)? {
            ']' if out.len() > opening => return Ok(out + "]"),
            '[' if chars.peek().is_some_and(|c| ":.=".contains(*c)) => {
                let mark = chars.next().ok_or(UNCLOSED)?;
                let name: String = chars.by_ref().take_while(|c| *c != mark).collect();
                chars.next_if_eq(&']').ok_or(UNCLOSED)?;
                match mark {
                    ':' => out.push_str(&class(&name, others)?),
                    _ => out.extend(name.chars().map(literal)),
                }
            }
            '-' if out.len() > opening && chars.peek() != Some(&']') => out.push('-'),
            c => out.push_str(&literal(c)),
        }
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
                let in_bash = std::process::Command::new("bash")
                    .args(script)
                    .status()
                    .unwrap()
                    .success();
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
