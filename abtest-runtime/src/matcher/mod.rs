//! The one matcher. Every format turns its checks into [`Matcher`]s, and asks here.
//!
//! [`holds`] gives the verdict alone. A [`Subject`] gives it as a [`Check`], with the failure worded.

pub mod diff;
mod explain;
mod verdict;
mod wildcards;

use abtest_suite::matcher::{Matcher, PathCheck};
use abtest_suite::{Spanned, Value};
pub use explain::{brief, describe, missing_path, quoted, readable};
pub use verdict::{Actual, Undecided, holds, lacking};
pub use wildcards::literal;

use crate::outcome::{Check, CheckKind, Correction, Message};

/// Something under check, and what to call it.
#[derive(Clone, Copy)]
pub struct Subject<'a> {
    pub kind: CheckKind,
    /// Such as "stdout" or "output `overview`".
    pub name: &'a str,
}

impl Subject<'_> {
    /// Judges `actual`, which is a `&str` or a `&Value`. A matcher that cannot decide fails.
    pub fn check<'v>(&self, actual: impl Into<Actual<'v>>, matcher: &Spanned<Matcher>) -> Check {
        let actual = actual.into();
        let verdict = holds(actual, &matcher.value);
        let check = Check::new(
            self.kind,
            self.name,
            describe(&matcher.value),
            actual.brief(),
        );
        let check = check.unless(matches!(verdict, Ok(true)), || {
            let failure = match verdict {
                Ok(_) => explain::mismatch(self.name, actual, &matcher.value),
                Err(reason) => Message::new(format!("{}: {reason}", self.name)),
            };
            failure.at(matcher.at)
        });
        if check.failure.is_none() {
            return check;
        }
        match right_value(actual, &matcher.value) {
            Some(value) => check.corrected_by(|| Correction::Replace {
                at: matcher.at,
                value,
            }),
            None => check,
        }
    }

    /// A check for each matcher, or one that fails because `root` has nothing at the path.
    pub fn check_path(&self, root: &Value, wanted: &PathCheck) -> Vec<Check> {
        let path = &wanted.path.value;
        let name = if path.is_empty() {
            self.name.to_owned()
        } else {
            format!("{} at `{path}`", self.name)
        };
        match path.find(root) {
            Ok(value) => {
                let subject = Subject {
                    name: &name,
                    ..*self
                };
                wanted
                    .matchers
                    .iter()
                    .map(|matcher| subject.check(&value, matcher))
                    .collect()
            }
            Err(missing) => {
                let expected: Vec<String> = wanted
                    .matchers
                    .iter()
                    .map(|matcher| describe(&matcher.value))
                    .collect();
                let check = Check::new(self.kind, &name, expected.join(", "), "missing");
                vec![check.unless(false, || missing_path(&name, &missing).at(wanted.path.at))]
            }
        }
    }
}

/// Whether the path exists and every matcher holds, as a `where` selector asks.
pub fn satisfies(root: &Value, wanted: &PathCheck) -> bool {
    let Ok(value) = wanted.path.value.find(root) else {
        return false;
    };
    wanted
        .matchers
        .iter()
        .all(|matcher| matches!(holds(&value, &matcher.value), Ok(true)))
}

/// What an exact matcher would have to expect, to hold. `None` for any other, or a huge value.
fn right_value(actual: Actual<'_>, matcher: &Matcher) -> Option<Value> {
    /// Bytes of a value that still belongs in a suite, and not in a snapshot.
    const LARGEST: usize = 1 << 20;
    let fits = match actual {
        Actual::Text(text) => text.len() <= LARGEST,
        Actual::Data(value) => {
            !value.is_undefined() && value.to_json_cut("", LARGEST).len() <= LARGEST
        }
    };
    match (matcher, actual) {
        _ if !fits => None,
        (Matcher::Equals(_), Actual::Text(text)) => Some(text.into()),
        (Matcher::Equals(_), Actual::Data(value)) => Some(value.clone()),
        (Matcher::Lines(_), _) => Some(verdict::lines_of(&actual.text()).into_iter().collect()),
        _ => None,
    }
}
