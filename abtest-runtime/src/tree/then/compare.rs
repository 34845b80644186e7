//! Holds what was found against what `then` expects, through the one matcher.

use abtest_suite::matcher::Matcher;
use abtest_suite::tree::{Assertion, Expectation, Predicate};
use abtest_suite::{Lint, Span, Spanned, Value};

use crate::matcher::{Actual, Subject, brief, holds};
use crate::outcome::{Check, CheckKind, Message, Outcome};
use crate::text::cut;

/// Characters of a value that a report's table keeps.
const ACTUAL_CHARS: usize = 2000;

/// A value to compare.
pub(super) struct Found {
    value: Value,
    origin: Origin,
    /// Which of a glob's files it is of.
    pub file: Option<String>,
}

/// Where a value came from, as far as that changes how it is shown.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Origin {
    Run,
    Observed,
    Fixture,
    /// The whole text of a file.
    FileText,
}

/// Why there is no value to compare.
#[derive(Clone)]
pub(super) struct Unavailable {
    /// What a report's table shows in its place.
    label: &'static str,
    reason: String,
    help: Option<String>,
}

impl Found {
    pub fn new(value: Value, origin: Origin) -> Self {
        Self {
            value,
            origin,
            file: None,
        }
    }

    pub fn plain(value: impl Into<Value>) -> Self {
        Self::new(value.into(), Origin::Run)
    }
}

impl Origin {
    /// abtree's mark for the value of a side effect.
    fn mark(self) -> &'static str {
        match self {
            Self::Observed => "(live) ",
            Self::Fixture => "(fixture) ",
            Self::Run | Self::FileText => "",
        }
    }
}

impl Unavailable {
    /// The run cannot tell.
    pub fn not_captured(reason: impl Into<String>) -> Self {
        Self::new("not captured", reason.into())
    }

    /// The name means nothing.
    pub fn unknown(reason: impl Into<String>) -> Self {
        Self::new("unknown", reason.into())
    }

    /// The thing is not there.
    pub fn missing(reason: impl Into<String>) -> Self {
        Self::new("missing", reason.into())
    }

    fn new(label: &'static str, reason: String) -> Self {
        Self {
            label,
            reason,
            help: None,
        }
    }

    pub fn help(self, help: impl Into<String>) -> Self {
        let help = Some(help.into());
        Self { help, ..self }
    }
}

/// Adds a check for each of the values that were found, or one that fails.
pub(super) fn judge(
    assertion: &Assertion,
    found: Result<Vec<Found>, Unavailable>,
    outcome: &mut Outcome,
) {
    let name = &assertion.name;
    match found {
        Ok(all) => {
            for found in all {
                let name = match &found.file {
                    Some(file) => format!("{name} ({file})"),
                    None => name.clone(),
                };
                let mut comparison = Comparison {
                    origin: found.origin,
                    at: assertion.at,
                    outcome,
                };
                comparison.expectation(&name, &found.value, &assertion.expectation);
            }
        }
        Err(Unavailable {
            label,
            reason,
            help,
        }) => {
            let mut failure =
                Message::new(format!("`{name}` is {label}: {reason}")).at(assertion.at);
            failure.help = help;
            let check = Check::new(
                CheckKind::Then,
                name,
                assertion.expectation.to_string(),
                label,
            );
            outcome.checks.push(check.unless(false, || failure));
        }
    }
}

/// The checks of one value and its members.
struct Comparison<'o> {
    origin: Origin,
    at: Span,
    outcome: &'o mut Outcome,
}

impl Comparison<'_> {
    fn expectation(&mut self, name: &str, value: &Value, expected: &Expectation) {
        match (expected, value) {
            (Expectation::Predicate(predicate), _) => self.predicate(name, value, predicate),
            (Expectation::List(members), Value::List(items)) if items.len() == members.len() => {
                for (index, (item, member)) in items.iter().zip(members).enumerate() {
                    self.expectation(&format!("{name}[{index}]"), item, member);
                }
            }
            (Expectation::Map(members), Value::Map(map))
                if map.len() == members.len()
                    && members.iter().all(|(key, _)| map.contains_key(&**key)) =>
            {
                for (key, member) in members {
                    self.expectation(&format!("{name}.{key}"), value.get(key), member);
                }
            }
            _ => {
                let failure = Message::new(format!("`{name}` is {}, expected {expected}", brief(value)))
                    .at(self.at)
                    .help("a map or a list is compared whole; to check one part, name it with dots, as in `review.url`");
                let check = Check::new(
                    CheckKind::Then,
                    name,
                    expected.to_string(),
                    self.shown(value),
                );
                self.outcome.checks.push(check.unless(false, || failure));
            }
        }
    }

    fn predicate(&mut self, name: &str, value: &Value, predicate: &Predicate) {
        let label = format!("`{name}` {}", self.origin.mark());
        let mut check = self.any_of(label.trim_end(), value, predicate);
        check.name = name.to_owned();
        check.expected.clone_from(&predicate.text);
        check.actual = self.shown(value);
        if !predicate.is_literal {
            check.correction = None;
        }
        self.outcome.checks.push(check);
        if let Some(words) = &predicate.unchecked {
            let text = format!("in `{name}`, these words are not checked: {words}");
            self.outcome
                .warn(Lint::UncheckedWords, Message::new(text).at(predicate.at));
        }
    }

    fn any_of(&self, label: &str, value: &Value, predicate: &Predicate) -> Check {
        let actual = match value.as_str() {
            Some(text) if self.origin == Origin::FileText => Actual::Text(text),
            _ => Actual::Data(value),
        };
        let mut matchers: Vec<&Matcher> = predicate.any_of.iter().collect();
        matchers.retain(|matcher| applies_to(matcher, value));
        // One that cannot decide spoils the whole choice, as an empty alternative would pass for any text.
        let deciding = match matchers[..] {
            [only] if predicate.any_of.len() == 1 => Some(only),
            _ => (matchers
                .iter()
                .find(|matcher| holds(actual, matcher).is_err()))
            .or_else(|| {
                matchers
                    .iter()
                    .find(|matcher| matches!(holds(actual, matcher), Ok(true)))
            })
            .copied(),
        };
        let Some(matcher) = deciding else {
            let is_text_wanted = matchers.len() < predicate.any_of.len();
            let aside = if is_text_wanted {
                ", which is not text"
            } else {
                ""
            };
            let text = format!(
                "{label} is {}{aside}, expected: {}",
                brief(value),
                predicate.text
            );
            return Check::error(CheckKind::Then, Message::new(text).at(predicate.at));
        };
        let subject = Subject {
            kind: CheckKind::Then,
            name: label,
        };
        let matcher = Spanned {
            value: matcher.clone(),
            at: predicate.at,
        };
        subject.check(actual, &matcher)
    }

    fn shown(&self, value: &Value) -> String {
        let text = match value.as_str() {
            Some(text) => cut(text, ACTUAL_CHARS).into_owned(),
            None => value.to_json_cut("", ACTUAL_CHARS),
        };
        format!("{}{text}", self.origin.mark())
    }
}

/// `matches "approved"` must not hold for `{approved: false}`, though its JSON has that word.
fn applies_to(matcher: &Matcher, value: &Value) -> bool {
    let wants_text = matches!(matcher, Matcher::Matches(_) | Matcher::StartsWith(_));
    !wants_text || value.as_str().is_some() || value.as_f64().is_some()
}
