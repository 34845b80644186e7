//! Evaluates expressions, and passes their values through filters.

use abtest_suite::Value;
use abtest_suite::workflow::liquid::{Expr, Filter, Filtered};

use super::values::{self, VALUE_BYTES};
use super::{
    BUDGET_BYTES, EvalError, Evaluated, Renderer, compare, custom, date, lists, numbers, strings,
};

/// A filter's input and arguments.
pub(super) struct Call<'a> {
    pub name: &'a str,
    pub input: &'a Value,
    pub args: &'a [Value],
    pub options: &'a [(&'a str, Value)],
}

impl Call<'_> {
    pub fn arg(&self, index: usize) -> &Value {
        self.args.get(index).unwrap_or(&Value::Undefined)
    }

    pub fn option(&self, name: &str) -> &Value {
        self.options
            .iter()
            .find(|(key, _)| *key == name)
            .map_or(&Value::Undefined, |(_, value)| value)
    }
}

impl Renderer<'_> {
    pub(super) fn filtered(&mut self, expression: &Filtered) -> Evaluated<Value> {
        expression
            .filters
            .iter()
            .try_fold(self.value(&expression.input)?, |input, filter| {
                let value = self.filter(filter, &input)?;
                self.reserve(values::weigh(&value, BUDGET_BYTES)?)?;
                Ok(value)
            })
    }

    pub(super) fn value(&mut self, expression: &Expr) -> Evaluated<Value> {
        Ok(match expression {
            Expr::Literal(value) => value.clone(),
            Expr::Nil => Value::Null,
            Expr::Empty | Expr::Blank => "".into(),
            Expr::Variable(path) => {
                let keys = self.values(path)?;
                let Some((name, keys)) = keys.split_first() else {
                    return Ok(Value::Undefined);
                };
                let key = keys
                    .first()
                    .and_then(Value::as_str)
                    .filter(|key| *key != "size");
                let root = self.variable(&name.js_text(), key);
                keys.iter()
                    .fold(root, |here, key| values::property(&here, key))
            }
            Expr::Property(root, path) => {
                let root = self.value(root)?;
                self.values(path)?
                    .iter()
                    .fold(root, |here, key| values::property(&here, key))
            }
            Expr::Range(from, to) => {
                let (from, to) = (
                    values::js_number(&self.value(from)?),
                    values::js_number(&self.value(to)?),
                );
                let length = (to + 1.0 - from).ceil() as usize;
                self.reserve(length.saturating_mul(VALUE_BYTES))?;
                (0..length).map(|step| from + step as f64).collect()
            }
            Expr::Not(inner) => (!values::is_truthy(&self.value(inner)?)).into(),
            Expr::Binary(left, operator, right) => compare::apply(
                *operator,
                (left, &self.value(left)?),
                (right, &self.value(right)?),
            )
            .into(),
        })
    }

    fn values(&mut self, expressions: &[Expr]) -> Evaluated<Vec<Value>> {
        expressions
            .iter()
            .map(|expression| self.value(expression))
            .collect()
    }

    fn variable(&self, name: &str, key: Option<&str>) -> Value {
        let local = self
            .locals
            .iter()
            .rev()
            .find(|(local, _)| local == name)
            .map(|(_, value)| value);
        let own = local
            .or_else(|| self.assigned.get(name).map(|(value, _)| value))
            .cloned();
        let counter = || self.counters.get(name).map(|count| Value::from(*count));
        own.or_else(counter)
            .unwrap_or_else(|| self.host.variable(name, key))
    }

    fn filter(&mut self, filter: &Filter, input: &Value) -> Evaluated<Value> {
        let args = self.values(&filter.args)?;
        let options = filter
            .options
            .iter()
            .map(|(name, value)| Ok((name.as_str(), self.value(value)?)));
        let options = options.collect::<Evaluated<Vec<_>>>()?;
        let call = Call {
            name: &filter.name,
            input,
            args: &args,
            options: &options,
        };
        self.reserve(growth(&call))?;
        if let Some(value) = custom::apply(&call, self.host)? {
            return Ok(value);
        }
        if let Some(base) = call
            .name
            .strip_suffix("_exp")
            .filter(|base| lists::SELECTORS.contains(base))
        {
            let keys = self.each(values::list(input), call.arg(0), call.arg(1))?;
            let selected = lists::select(base, values::list(input), &keys, values::is_truthy);
            return Ok(selected.unwrap_or_else(|| input.clone()));
        }
        let value = strings::apply(&call)
            .or_else(|| lists::apply(&call))
            .or_else(|| numbers::apply(&call));
        // An unknown filter passes its input through.
        Ok(value
            .or_else(|| date::apply(&call, &self.host.state().clock))
            .unwrap_or_else(|| input.clone()))
    }

    /// The value of a Liquid expression for each item.
    fn each(&mut self, items: &[Value], variable: &Value, source: &Value) -> Evaluated<Vec<Value>> {
        let expression =
            Filtered::parse(&values::text(source)).map_err(|e| EvalError::Raised(e.to_string()))?;
        if self.locals.len() > abtest_suite::limits::DEPTH * 3 {
            return Err(EvalError::TooLarge);
        }
        let evaluate = |item: &Value| {
            self.reserve(0)?;
            self.locals
                .push((values::text(variable).into_owned(), item.clone()));
            let value = self.filtered(&expression);
            self.locals.pop();
            value
        };
        items.iter().map(evaluate).collect()
    }
}

/// The size of a result that can be far larger than its input, so that it is refused unbuilt.
fn growth(call: &Call<'_>) -> usize {
    let text = |index| values::text(call.arg(index));
    let matches = || values::text(call.input).matches(&*text(0)).count();
    match call.name {
        "replace" => matches().saturating_mul(text(1).len()),
        "split" => matches().saturating_mul(VALUE_BYTES * 2),
        "join" => call.input.items().len().saturating_mul(text(0).len()),
        _ => 0,
    }
}
