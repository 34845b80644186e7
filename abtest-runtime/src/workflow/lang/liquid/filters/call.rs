//! What a filter is given.

use std::borrow::Cow;

use abtest_suite::Value;
use abtest_suite::workflow::liquid::Filter;

use crate::workflow::lang::liquid::host::Host;
use crate::workflow::lang::liquid::{EvalError, Evaluated, values};

/// The function of one filter.
pub(in crate::workflow::lang::liquid) type Apply = fn(&Call<'_>) -> Evaluated<Value>;

/// Filters by their names.
pub(super) type Table = &'static [(&'static str, Apply)];

/// One use of a filter, with its arguments evaluated.
pub(in crate::workflow::lang::liquid) struct Call<'a> {
    pub written: &'a Filter,
    pub input: &'a Value,
    pub args: &'a [Value],
    pub options: &'a [(&'a str, Value)],
    pub host: &'a dyn Host,
}

impl<'a> Call<'a> {
    /// `Undefined` if it is left out.
    pub fn arg(&self, index: usize) -> &'a Value {
        self.args.get(index).unwrap_or(&Value::Undefined)
    }

    pub fn arg_or(&self, index: usize, default: impl Into<Value>) -> Value {
        self.arg(index)
            .defined()
            .cloned()
            .unwrap_or_else(|| default.into())
    }

    /// An argument as an output would print it.
    pub fn text(&self, index: usize) -> Cow<'a, str> {
        values::text(self.arg(index))
    }

    pub fn input_text(&self) -> Cow<'a, str> {
        values::text(self.input)
    }

    pub fn items(&self) -> &'a [Value] {
        values::list(self.input)
    }

    pub fn option(&self, name: &str) -> &'a Value {
        let found = self.options.iter().find(|(key, _)| *key == name);
        found.map_or(&Value::Undefined, |(_, value)| value)
    }

    /// An error on data on which liquidjs throws too.
    pub fn raise(&self, problem: &str) -> EvalError {
        EvalError::Raised(format!("the filter `{}` {problem}", self.written.name))
    }

    /// An error in the template itself, or something that liquidjs can do and abtest cannot.
    pub fn refuse(&self, problem: &str) -> EvalError {
        EvalError::Broken(format!("the filter `{}` {problem}", self.written.name))
    }
}

/// The result of a filter that cannot fail.
pub(super) fn ok(value: impl Into<Value>) -> Evaluated<Value> {
    Ok(value.into())
}
