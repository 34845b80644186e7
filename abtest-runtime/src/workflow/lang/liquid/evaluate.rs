//! Evaluates expressions, and passes their values through filters.

use abtest_suite::workflow::liquid::{Expr, Filter, Filtered, Keyword};
use abtest_suite::{Lint, Span, Value, limits, suggest};
use rustc_hash::FxHashSet;

use super::budget::{self, Budget, VALUE_BYTES};
use super::compare::{self, Operand};
use super::filters::{self, Call, Implementation, Selector};
use super::host::{Host, Slip};
use super::variables::Variables;
use super::{EvalError, Evaluated, values};

/// An expression that is given as text can reach itself, so the variables that it adds are bounded.
const MOST_LOCALS: usize = limits::DEPTH * 3;

/// All that the expressions of one rendering share.
pub(super) struct Evaluator<'a> {
    pub host: &'a dyn Host,
    pub variables: Variables<'a>,
    pub budget: Budget,
    /// Where the template is.
    at: Span,
    /// What the host has been warned of, so that a loop does not repeat it.
    warned: FxHashSet<String>,
}

impl<'a> Evaluator<'a> {
    pub fn new(host: &'a dyn Host, at: Span) -> Self {
        Self {
            host,
            variables: Variables::default(),
            budget: Budget::start(),
            at,
            warned: FxHashSet::default(),
        }
    }

    pub fn warn(&mut self, lint: Lint, text: String) {
        if self.warned.insert(text.clone()) {
            self.host.warn(Slip {
                lint,
                text,
                at: self.at,
            });
        }
    }

    pub fn filtered(&mut self, expression: &Filtered) -> Evaluated<Value> {
        let mut value = self.value(&expression.input)?;
        for filter in &expression.filters {
            value = self.filter(filter, &value)?;
            self.budget.check(budget::weigh(&value)?)?;
        }
        Ok(value)
    }

    pub fn value(&mut self, expression: &Expr) -> Evaluated<Value> {
        Ok(match expression {
            Expr::Literal(value) => value.clone(),
            Expr::Keyword(Keyword::Nil) => Value::Null,
            Expr::Keyword(Keyword::Empty | Keyword::Blank) => "".into(),
            Expr::Variable(path) => {
                let path = self.values(path)?;
                self.variable(&path)
            }
            Expr::Property(owner, keys) => descend(self.value(owner)?, &self.values(keys)?),
            Expr::Range(from, to) => self.range(from, to)?,
            Expr::Not(inner) => (!values::is_truthy(&self.value(inner)?)).into(),
            Expr::Binary(left, operator, right) => {
                let left_value = self.value(left)?;
                let right_value = self.value(right)?;
                let left = Operand::new(left, &left_value);
                compare::apply(left, *operator, Operand::new(right, &right_value)).into()
            }
        })
    }

    fn values(&mut self, expressions: &[Expr]) -> Evaluated<Vec<Value>> {
        expressions
            .iter()
            .map(|expression| self.value(expression))
            .collect()
    }

    fn variable(&mut self, path: &[Value]) -> Value {
        let Some((name, keys)) = path.split_first() else {
            return Value::Undefined;
        };
        let name = name.js_text();
        // `size` needs all of the variable.
        let only_key = keys
            .first()
            .and_then(Value::as_str)
            .filter(|key| *key != "size");
        if let Some(made) = self.variables.get(&name) {
            return descend(made, keys);
        }
        let value = self.host.variable(&name, only_key);
        if let Some(text) = self.host.near_miss(&name, &value, only_key) {
            self.warn(Lint::UnknownName, text);
        }
        descend(value, keys)
    }

    fn range(&mut self, from: &Expr, to: &Expr) -> Evaluated<Value> {
        let from = self.value(from)?.js_number();
        let to = self.value(to)?.js_number();
        let length = (to + 1.0 - from).ceil() as usize;
        self.budget.check(length.saturating_mul(VALUE_BYTES))?;
        Ok((0..length).map(|step| from + step as f64).collect())
    }

    fn filter(&mut self, filter: &Filter, input: &Value) -> Evaluated<Value> {
        let args = self.values(&filter.args)?;
        let mut options = Vec::new();
        for (name, value) in &filter.options {
            options.push((name.as_str(), self.value(value)?));
        }
        let call = Call {
            written: filter,
            input,
            args: &args,
            options: &options,
            host: self.host,
        };
        match filters::named(&filter.name) {
            Some(Implementation::Plain(apply)) => apply(&call),
            Some(Implementation::ByPath(selector)) => selector.by_path(&call),
            Some(Implementation::ByExpression(selector)) => self.select(selector, &call),
            None => {
                self.warn_of_unknown_filter(&filter.name);
                Ok(input.clone())
            }
        }
    }

    fn warn_of_unknown_filter(&mut self, name: &str) {
        let mut text =
            format!("there is no filter `{name}`, so its input passes through unchanged");
        if let Some(near) = suggest::closest(name, filters::names()) {
            text.push_str(&format!(": did you mean `{near}`?"));
        }
        self.warn(Lint::UnknownName, text);
    }

    /// Applies a filter such as `find_exp: 'item', 'item.size > 1'`.
    fn select(&mut self, selector: Selector, call: &Call<'_>) -> Evaluated<Value> {
        let expression = Filtered::parse(&call.text(1));
        let expression = expression.map_err(|error| EvalError::Broken(error.to_string()))?;
        if self.variables.local_count() > MOST_LOCALS {
            return Err(EvalError::TooLarge);
        }
        let variable = call.text(0);
        selector.by_expression(call.input, |item| {
            self.budget.check(0)?;
            self.variables.push_local(&variable, item.clone());
            let value = self.filtered(&expression);
            self.variables.pop_local();
            value
        })
    }
}

fn descend(owner: Value, keys: &[Value]) -> Value {
    keys.iter()
        .fold(owner, |here, key| values::property(&here, &key.js_text()))
}
