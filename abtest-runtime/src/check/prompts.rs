//! `prompts`.

use std::borrow::Cow;

use abtest_suite::calls::PromptCheck;
use abtest_suite::matcher::{Matcher, PathCheck};
use abtest_suite::{Lint, Spanned, Value};

use super::pick::{Picked, pick};
use crate::matcher::{Undecided, describe, diff, holds};
use crate::mock::Prompt;
use crate::outcome::{Check, CheckKind, Message, Section, Warning};
use crate::text::cut;

/// How prompts are compared and shown.
#[derive(Clone, Copy, Debug, Default)]
pub struct PromptRules {
    /// Whether whitespace and code fences count in `contains` and `not_contains`.
    pub exact: bool,
    /// Cuts what is shown and stored, never what is checked.
    pub max_chars: Option<usize>,
}

impl PromptRules {
    /// A prompt as it may be shown or stored.
    pub fn shown(self, prompt: &Prompt) -> Cow<'_, str> {
        cut(&prompt.text, self.max_chars.unwrap_or(usize::MAX))
    }

    /// Whether `matcher` holds for the text of a prompt.
    pub fn holds(self, prompt: &str, matcher: &Matcher) -> Result<bool, Undecided> {
        let as_written = holds(prompt, matcher)?;
        let has_otherwise = |part: &str| {
            has_in_tool_data(prompt, part) || (!self.exact && has_when_normalised(prompt, part))
        };
        Ok(match matcher {
            Matcher::Contains(part) => as_written || has_otherwise(part),
            Matcher::NotContains(part) => as_written && !has_otherwise(part),
            _ => as_written,
        })
    }
}

/// The prompts that one step, or the program under test, has sent.
pub struct Prompts<'a> {
    /// Such as "prompt of `review`".
    pub name: &'a str,
    pub history: &'a [Prompt],
    pub rules: PromptRules,
}

impl Prompts<'_> {
    /// Judges one entry of `prompts`. `absence` words the failure if there is no prompt at all.
    pub fn check(&self, wanted: &PromptCheck, absence: impl FnOnce() -> String) -> Vec<Check> {
        let satisfies = |prompt: &Prompt, filter: &PathCheck| {
            let mut matchers = filter.matchers.iter();
            matchers
                .all(|matcher| matches!(self.rules.holds(&prompt.text, &matcher.value), Ok(true)))
        };
        let picked = match self.history {
            [] => Err(Message::new(absence())),
            history => pick(self.name, history, &wanted.pick, satisfies),
        };
        let picked = match picked {
            Ok(picked) => picked,
            Err(failure) => return vec![self.unusable(wanted, failure)],
        };
        let mut checks = Vec::new();
        for prompt in &picked {
            if prompt.entry.is_blank {
                checks.push(self.unusable(wanted, blank(prompt)));
            } else if wanted.matchers.is_empty() {
                checks.push(Check::new(CheckKind::Prompts, self.name, "a prompt", "one"));
            } else {
                let matchers = wanted.matchers.iter();
                checks.extend(matchers.map(|matcher| self.judge(prompt, matcher)));
            }
        }
        checks
    }

    /// The warning for an entry with no `index`, whose forbidden text only an earlier prompt has.
    pub fn overlooked(&self, wanted: &PromptCheck) -> Option<Warning> {
        let (last, earlier) = self.history.split_last()?;
        if wanted.names_its_pick {
            return None;
        }
        wanted.matchers.iter().find_map(|matcher| {
            let Matcher::NotContains(part) = &matcher.value else {
                return None;
            };
            let has_part = |prompt: &Prompt| {
                matches!(self.rules.holds(&prompt.text, &matcher.value), Ok(false))
            };
            if has_part(last) {
                return None;
            }
            let index = earlier.iter().position(has_part)?;
            let name = self.name;
            let text = format!("{name} [{index}] contains {part:?}, but only the last is checked");
            let help = "add `index: all`; if only the last is meant, add `index: last`";
            Some(Warning {
                lint: Lint::CannotFail,
                message: Message::new(text).at(matcher.at).help(help),
            })
        })
    }

    /// The last prompt, for the screen of a failure.
    pub fn last_section(&self) -> Option<Section> {
        let prompt = self.history.last()?;
        let title = match self.history.len() {
            1 => self.name.to_owned(),
            _ => format!("last {}", self.name),
        };
        Some(Section::text(title, self.rules.shown(prompt)))
    }

    /// The failure of an entry that has no prompt to look at.
    fn unusable(&self, wanted: &PromptCheck, failure: Message) -> Check {
        let line = |(index, prompt)| format!("[{index}] {:?}\n", self.rules.shown(prompt));
        let listed: String = self.history.iter().enumerate().map(line).collect();
        Check::new(CheckKind::Prompts, self.name, "a prompt", "none")
            .unless(false, || failure.detail(listed).at(wanted.at))
    }

    fn judge(&self, prompt: &Picked<'_, Prompt>, matcher: &Spanned<Matcher>) -> Check {
        let name = &prompt.name;
        let verdict = self.rules.holds(&prompt.entry.text, &matcher.value);
        let passed = matches!(verdict, Ok(true));
        let actual = if passed { "it is" } else { "it is not" };
        let check = Check::new(CheckKind::Prompts, name, describe(&matcher.value), actual);
        check.unless(passed, || {
            let shown = self.rules.shown(prompt.entry);
            let failure = match (verdict, &matcher.value) {
                (Err(reason), _) => Message::new(format!("{name}: {reason}")),
                (_, Matcher::Contains(part)) => {
                    Message::new(format!("{name} does not contain {part:?}"))
                        .detail(nearest_line(&shown, part))
                }
                (_, Matcher::NotContains(part)) => {
                    Message::new(format!("{name} must not contain {part:?}"))
                        .detail(nearest_line(&shown, part))
                }
                (_, other) => Message::new(format!("{name} lacks {}", describe(other))),
            };
            failure.at(matcher.at)
        })
    }
}

/// `not_contains` would hold for a blank prompt, whatever its template was meant to say.
fn blank(prompt: &Picked<'_, Prompt>) -> Message {
    let name = &prompt.name;
    if prompt.entry.text.trim().is_empty() {
        return Message::new(format!("the {name} is empty"));
    }
    Message::new(format!(
        "the {name} is empty, but for what is put around every prompt"
    ))
    .help("its template rendered blank: look for a misspelt variable in it")
}

fn nearest_line(text: &str, part: &str) -> String {
    match diff::nearest_line(text, part) {
        Some((number, line)) => format!("nearest, line {number}: {}", line.trim()),
        None => String::new(),
    }
}

/// A tool's input and result are in the prompt as JSON, which escapes the texts inside them.
fn has_in_tool_data(prompt: &str, part: &str) -> bool {
    let matcher = Matcher::Contains(part.to_owned());
    prompt
        .lines()
        .filter(|line| line.starts_with("tool call: ") || line.starts_with("tool result: "))
        .filter_map(|line| Value::from_json(&line[line.find(['{', '['])?..]).ok())
        .any(|data| matches!(holds(&data, &matcher), Ok(true)))
}

fn has_when_normalised(prompt: &str, part: &str) -> bool {
    let mut words = normalise(part);
    if words.is_empty() {
        return false;
    }
    // A space at either end of the part still has to be there.
    if part.starts_with(char::is_whitespace) {
        words.insert(0, ' ');
    }
    if part.ends_with(char::is_whitespace) {
        words.push(' ');
    }
    let prompt = format!(" {} ", normalise(prompt));
    matches!(holds(prompt.as_str(), &Matcher::Contains(words)), Ok(true))
}

/// Each run of whitespace becomes one space, and the lines of code fences go.
fn normalise(text: &str) -> String {
    let is_fence = |line: &str| {
        let language = line.trim().strip_prefix("```");
        language.is_some_and(|language| !language.trim().contains([' ', '`']))
    };
    let lines = text.lines().filter(|line| !is_fence(line));
    let words: Vec<&str> = lines.flat_map(str::split_whitespace).collect();
    words.join(" ")
}
