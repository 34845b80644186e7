//! Judges a value against matchers, and words the failure.

use abtest_suite::matcher::{Comparison, Matcher, PathCheck};
use abtest_suite::path::Missing;
use abtest_suite::{Spanned, Value, suggest};

use crate::diff;
use crate::outcome::{Check, Message};
use crate::text::cut;

/// Characters of a value that fit in a message's first line.
const BRIEF_CHARS: usize = 80;

/// The value under check, and what to call it.
pub(crate) struct Subject<'a> {
    /// See [`Check::group`].
    pub group: &'a str,
    /// Such as "output `overview`".
    pub name: &'a str,
    /// Map entries that the engine added, which a comparison leaves out unless they are expected.
    pub added: &'a dyn Fn(&str, &Value) -> bool,
}

/// A value on one line, cut short.
pub(crate) fn brief(value: &Value) -> String {
    cut(&value.to_json(), BRIEF_CHARS).into_owned()
}

impl Subject<'_> {
    /// A check for each matcher, or one that fails because the path is missing.
    pub fn check_path(&self, root: &Value, check: &PathCheck) -> Vec<Check> {
        let path = &check.path.value;
        let name = if path.is_empty() {
            self.name.to_owned()
        } else {
            format!("{} at `{path}`", self.name)
        };
        match path.find(root) {
            Ok(value) => check
                .matchers
                .iter()
                .map(|matcher| self.check(&name, &value, matcher))
                .collect(),
            Err(missing) => {
                let expected: Vec<String> =
                    check.matchers.iter().map(|m| describe(&m.value)).collect();
                let failure = || missing_path(&name, &missing).at(check.path.at);
                vec![
                    Check::new(self.group, &name, expected.join(", "), "missing")
                        .unless(false, failure),
                ]
            }
        }
    }

    /// Whether the path exists and every matcher holds, as a `where` selector asks.
    #[cfg(feature = "workflow")]
    pub fn satisfies(&self, root: &Value, check: &PathCheck) -> bool {
        let all_hold = |value| {
            check
                .matchers
                .iter()
                .all(|matcher| self.holds(&value, &matcher.value) == Ok(true))
        };
        check.path.value.find(root).is_ok_and(all_hold)
    }

    pub fn check(&self, name: &str, value: &Value, matcher: &Spanned<Matcher>) -> Check {
        let check = Check::new(self.group, name, describe(&matcher.value), brief(value));
        match self.holds(value, &matcher.value) {
            Ok(holds) => check.unless(holds, || {
                self.mismatch(name, value, &matcher.value).at(matcher.at)
            }),
            Err(reason) => check.unless(false, || {
                Message::new(format!("{name}: {reason}")).at(matcher.at)
            }),
        }
    }

    /// An error means that the matcher could not decide.
    pub fn holds(&self, value: &Value, matcher: &Matcher) -> Result<bool, String> {
        Ok(match matcher {
            Matcher::Equals(expected) => self.equal(value, expected),
            Matcher::Matches(pattern) => pattern
                .is_match(&value.text())
                .map_err(|error| error.to_string())?,
            Matcher::Contains(text) => value.text().contains(text),
            Matcher::NotContains(text) => !value.text().contains(text),
            Matcher::ContainsUnordered(wanted) => value
                .as_list()
                .is_some_and(|items| self.lacking(items, wanted).is_empty()),
            Matcher::Compare(comparison, bound) => {
                value.as_f64().is_some_and(|number| match comparison {
                    Comparison::Greater => number > *bound,
                    Comparison::AtLeast => number >= *bound,
                    Comparison::Less => number < *bound,
                    Comparison::AtMost => number <= *bound,
                })
            }
        })
    }

    pub fn equal(&self, actual: &Value, expected: &Value) -> bool {
        match (actual, expected) {
            (Value::List(actual), Value::List(expected)) => {
                actual.len() == expected.len()
                    && actual
                        .iter()
                        .zip(expected.iter())
                        .all(|(a, e)| self.equal(a, e))
            }
            (Value::Map(entries), Value::Map(wanted)) => {
                let allowed = |key: &str, value: &Value| {
                    wanted.contains_key(key) || value.is_undefined() || (self.added)(key, value)
                };
                wanted
                    .iter()
                    .all(|(key, value)| self.equal(actual.get(key), value))
                    && entries.iter().all(|(key, value)| allowed(key, value))
            }
            _ => actual == expected,
        }
    }

    /// The wanted elements that `items` does not hold, each item counting once.
    pub fn lacking(&self, items: &[Value], wanted: &[Value]) -> Vec<Value> {
        let mut unused: Vec<&Value> = items.iter().collect();
        let mut take = |wanted: &Value| {
            unused
                .iter()
                .position(|item| self.equal(item, wanted))
                .map(|index| unused.swap_remove(index))
        };
        wanted
            .iter()
            .filter(|wanted| take(wanted).is_none())
            .cloned()
            .collect()
    }

    fn mismatch(&self, name: &str, value: &Value, matcher: &Matcher) -> Message {
        let shown = brief(value);
        let is_long = shown.ends_with('…');
        let whole = || {
            if is_long {
                readable(value)
            } else {
                String::new()
            }
        };
        match matcher {
            Matcher::Equals(expected) => self.unequal(name, value, expected),
            Matcher::Contains(text) => {
                let subject = value.text();
                let near = diff::nearest_line(&subject, text).filter(|_| is_long);
                let detail = near.map_or_else(whole, |(number, line)| {
                    format!("nearest, line {number}: {line}")
                });
                Message::new(format!(
                    "{name} is {shown}, which does not contain {text:?}"
                ))
                .detail(detail)
            }
            Matcher::NotContains(text) => Message::new(format!(
                "{name} is {shown}, which must not contain {text:?}"
            ))
            .detail(whole()),
            Matcher::Matches(pattern) => Message::new(format!(
                "{name} is {shown}, which does not match `{pattern}`"
            ))
            .detail(whole()),
            Matcher::ContainsUnordered(wanted) if value.as_list().is_some() => {
                let lacking = Value::from(self.lacking(value.items(), wanted));
                Message::new(format!("{name} is {shown}, which lacks {lacking}")).detail(whole())
            }
            Matcher::ContainsUnordered(_) | Matcher::Compare(..) => {
                Message::new(format!("{name} is {shown}, expected {}", describe(matcher)))
            }
        }
    }

    fn unequal(&self, name: &str, value: &Value, expected: &Value) -> Message {
        let value = &self.without_added(value);
        let (shown, wanted) = (brief(value), brief(expected));
        let mut message = Message::new(format!("{name} is {shown}, expected {wanted}"));
        let (actual_text, expected_text) = (readable(value), readable(expected));
        let spans_lines = |text: &str| text.trim_end().contains('\n');
        if shown.ends_with('…')
            || wanted.ends_with('…')
            || (spans_lines(&actual_text) && spans_lines(&expected_text))
        {
            message = message.detail(diff::lines(&expected_text, &actual_text));
        }
        match (value.as_list(), expected.as_list()) {
            (Some(items), Some(wanted))
                if items.len() == wanted.len() && self.lacking(items, wanted).is_empty() =>
            {
                message.help("only the order differs: `contains_unordered` ignores it")
            }
            _ if value.text() == expected.text() => message.help(format!(
                "it is {}, not {}: add or remove the quotes",
                value.kind(),
                expected.kind()
            )),
            _ => message,
        }
    }

    pub fn without_added(&self, value: &Value) -> Value {
        match value {
            Value::List(items) => items.iter().map(|item| self.without_added(item)).collect(),
            Value::Map(map) => {
                let own = map.iter().filter(|(key, value)| !(self.added)(key, value));
                own.map(|(key, value)| (key.clone(), self.without_added(value)))
                    .collect::<abtest_suite::Map>()
                    .into()
            }
            other => other.clone(),
        }
    }
}

/// Text as it is, and anything else as indented JSON, ending in a newline as a diff wants it.
pub(crate) fn readable(value: &Value) -> String {
    value
        .as_str()
        .map_or_else(|| value.to_json_indented("  "), str::to_owned)
        + "\n"
}

/// What a matcher expects, to follow the word "expected".
pub(crate) fn describe(matcher: &Matcher) -> String {
    match matcher {
        Matcher::Equals(expected) => brief(expected),
        Matcher::Matches(pattern) => format!("a match for `{pattern}`"),
        Matcher::Contains(text) => format!("text with {text:?}"),
        Matcher::NotContains(text) => format!("text without {text:?}"),
        Matcher::ContainsUnordered(wanted) => {
            format!("a list that holds {}", brief(&wanted.clone().into()))
        }
        Matcher::Compare(comparison, bound) => {
            let sign = match comparison {
                Comparison::Greater => ">",
                Comparison::AtLeast => ">=",
                Comparison::Less => "<",
                Comparison::AtMost => "<=",
            };
            format!("a number {sign} {}", Value::from(*bound))
        }
    }
}

pub(crate) fn missing_path(name: &str, missing: &Missing) -> Message {
    let place = if missing.found.is_empty() {
        "the value".to_owned()
    } else {
        format!("`{}`", missing.found)
    };
    let message = Message::new(format!(
        "{name} does not exist: {place} has no `{}`",
        missing.key
    ))
    .detail(format!("{place} is {}", readable(&missing.parent)));
    match suggest::closest(
        &missing.key,
        missing.parent.entries().map(|(key, _)| &**key),
    ) {
        Some(near) => message.help(format!("did you mean `{near}`?")),
        None => message,
    }
}
