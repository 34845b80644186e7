//! Guards, as far as the state alone can decide them.

mod condition;
mod grammar;
mod tokens;

pub(super) use tokens::closing_quote;

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::state::{Scope, StatePath};
use crate::Value;
use crate::path::ValuePath;

/// What is understood of the text of an `evaluate` step.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Guard(condition::Condition);

/// What the state says of a guard.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Decision<'a> {
    Decided(bool),
    /// It comes out so only if a directive is taken for the value that it tells how to fetch.
    FromDirective {
        holds: bool,
        directive: &'a ValuePath,
    },
    /// Only an agent can judge it.
    Unknown,
}

impl Guard {
    pub fn parse(text: &str) -> Self {
        Self(grammar::parse(text))
    }

    /// The bytes of each word, quoted text, sign and parenthesis of a guard's text.
    pub fn tokens(text: &str) -> Vec<Range<usize>> {
        tokens::ranges(text)
    }

    /// Whether no part of it is understood, so that only an agent can judge it.
    pub fn is_prose(&self) -> bool {
        self.0.is_prose()
    }

    /// Two values that the guard finds unequal, though they read alike, as `"0"` and `0` do.
    pub fn nearly_equal(&self, local: &Value, global: &Value) -> Option<[Value; 2]> {
        self.0
            .nearly_equal(&mut |place| place.path.find(place.scope.pick(local, global)).ok())
    }

    /// `directives` are the places in `global` that hold a sentence in place of a value.
    pub fn decide<'a>(
        &self,
        local: &Value,
        global: &Value,
        directives: &'a [ValuePath],
    ) -> Decision<'a> {
        let value_at = |place: &StatePath| {
            let state = place.scope.pick(local, global);
            place.path.find(state).unwrap_or(Value::Null)
        };
        let mut withheld = None;
        let without_directives = self.0.decide(&mut |place| {
            let holds_place = |directive: &&ValuePath| {
                place.scope == Scope::Global && place.path.keys().starts_with(directive.keys())
            };
            match directives.iter().find(holds_place) {
                Some(directive) => {
                    withheld = Some(directive);
                    None
                }
                None => Some(value_at(place)),
            }
        });
        match (without_directives, withheld) {
            (Some(holds), _) => Decision::Decided(holds),
            (None, None) => Decision::Unknown,
            (None, Some(directive)) => match self.0.decide(&mut |place| Some(value_at(place))) {
                Some(holds) => Decision::FromDirective { holds, directive },
                None => Decision::Unknown,
            },
        }
    }
}

#[cfg(test)]
mod tests;
