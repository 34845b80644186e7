//! What a template can reach.

use abtest_suite::{Lint, Span, Value};

use super::Evaluated;
use crate::workflow::lang::state::State;

/// The world around a template.
pub(in crate::workflow) trait Host {
    /// `key` is the one property that is about to be read, where that is known.
    fn variable(&self, name: &str, key: Option<&str>) -> Value;

    /// What to warn of, if `value`, which [`Host::variable`] gave, is missing or lacks `key` by a slip.
    fn near_miss(&self, _name: &str, _value: &Value, _key: Option<&str>) -> Option<String> {
        None
    }

    fn state(&self) -> &State;

    fn read_file(&self, path: &str) -> Result<String, String>;

    /// The elements that a JavaScript predicate accepts.
    fn filter_js(&self, variable: &str, predicate: &str, items: &Value) -> Evaluated<Value>;

    /// A step's results so far, and whether a person gave them.
    fn history(&self, step: &str) -> (Value, bool);

    /// It is told each slip once in a rendering.
    fn warn(&self, slip: Slip);

    /// It is told what the `{{ … }}` at this byte of a template printed, which an error leaves empty.
    fn note_output(&self, _template: Span, _start: usize, _text: &str) {}
}

/// A part of a template that liquidjs passes over in silence, though it was meant to do something.
pub(in crate::workflow) struct Slip {
    pub lint: Lint,
    pub text: String,
    pub at: Span,
}
