//! What is understood of a guard, and how the state decides it.

use serde::{Deserialize, Serialize};

use crate::Value;
use crate::matcher::Comparison;
use crate::tree::state::StatePath;

/// Clauses, joined by `and` and `or`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) enum Condition {
    Any(Vec<Condition>),
    All(Vec<Condition>),
    Clause(Clause),
    /// Prose, which only an agent can judge.
    Unknown,
}

/// One statement about one value.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Clause {
    pub subject: Operand,
    pub test: Test,
    pub negated: bool,
}

/// One side of a clause.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) enum Operand {
    State(StatePath),
    Literal(Value),
}

/// What a clause says of its subject.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) enum Test {
    Set,
    Empty,
    NonEmptyString,
    Equals(Operand),
    Compare(Comparison, Operand),
}

/// Gives the value at a place in the state, or `None` if it is not known.
type Lookup<'a> = dyn FnMut(&StatePath) -> Option<Value> + 'a;

impl Condition {
    /// `None` if the state does not decide it.
    pub fn decide(&self, lookup: &mut Lookup<'_>) -> Option<bool> {
        match self {
            Self::Any(parts) => decide_joined(parts, true, lookup),
            Self::All(parts) => decide_joined(parts, false, lookup),
            Self::Clause(clause) => clause.decide(lookup),
            Self::Unknown => None,
        }
    }

    pub fn is_prose(&self) -> bool {
        match self {
            Self::Any(parts) | Self::All(parts) => parts.iter().all(Self::is_prose),
            Self::Clause(_) => false,
            Self::Unknown => true,
        }
    }

    /// The first two values that a clause finds unequal, though they read alike.
    pub fn nearly_equal(&self, lookup: &mut Lookup<'_>) -> Option<[Value; 2]> {
        match self {
            Self::Any(parts) | Self::All(parts) => {
                parts.iter().find_map(|part| part.nearly_equal(lookup))
            }
            Self::Clause(Clause {
                subject,
                test: Test::Equals(other),
                ..
            }) => {
                let left = subject.value(lookup)?;
                let right = other.value(lookup)?;
                let is_scalar =
                    |value: &Value| value.as_map().is_none() && value.as_list().is_none();
                let reads_alike = || left.text().trim().eq_ignore_ascii_case(right.text().trim());
                (left != right && is_scalar(&left) && is_scalar(&right) && reads_alike())
                    .then_some([left, right])
            }
            Self::Clause(_) | Self::Unknown => None,
        }
    }
}

/// One part with the `deciding` value decides the whole, even beside unknown ones.
fn decide_joined(parts: &[Condition], deciding: bool, lookup: &mut Lookup<'_>) -> Option<bool> {
    let mut whole = Some(!deciding);
    for part in parts {
        match part.decide(lookup) {
            Some(holds) if holds == deciding => return Some(deciding),
            Some(_) => {}
            None => whole = None,
        }
    }
    whole
}

impl Clause {
    fn decide(&self, lookup: &mut Lookup<'_>) -> Option<bool> {
        let subject = self.subject.value(lookup)?;
        let holds = match &self.test {
            Test::Set => !subject.is_nil(),
            Test::Empty => match &subject {
                Value::String(text) => text.is_empty(),
                Value::List(items) => items.is_empty(),
                Value::Map(entries) => entries.is_empty(),
                other => other.is_nil(),
            },
            Test::NonEmptyString => subject.as_str().is_some_and(|text| !text.is_empty()),
            Test::Equals(other) => subject == other.value(lookup)?,
            Test::Compare(comparison, bound) => {
                let order = subject.compare_numbers(&bound.value(lookup)?)?;
                match comparison {
                    Comparison::Greater => order.is_gt(),
                    Comparison::AtLeast => order.is_ge(),
                    Comparison::Less => order.is_lt(),
                    Comparison::AtMost => order.is_le(),
                }
            }
        };
        Some(holds != self.negated)
    }
}

impl Operand {
    fn value(&self, lookup: &mut Lookup<'_>) -> Option<Value> {
        match self {
            Self::State(place) => lookup(place),
            Self::Literal(value) => Some(value.clone()),
        }
    }
}
