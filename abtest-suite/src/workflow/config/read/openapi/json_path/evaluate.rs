//! Evaluates a filter's expression as JavaScript would.

use std::cmp::Ordering;

use super::expression::{Expression, Method, Operator, Variable};
use super::place::{Key, Place};
use super::scanner::PathError;
use crate::Value;
use crate::path::ValuePath;

/// Evaluates expressions within one document.
pub(super) struct Evaluator<'a> {
    pub document: &'a Value,
    /// The first thing that was asked of a value that lacks it, on which jsonpath-plus throws.
    /// Here it gives `undefined`, as in standard JSONPath.
    pub stumble: Option<String>,
}

/// What `@` stands for.
#[derive(Clone, Copy)]
pub(super) struct Current<'c> {
    pub value: &'c Value,
    pub key: Option<&'c Key>,
    /// The list or map that holds it.
    pub holder: &'c Place,
}

impl Evaluator<'_> {
    pub fn evaluate(
        &mut self,
        expression: &Expression,
        current: Current<'_>,
    ) -> Result<Value, PathError> {
        Ok(match expression {
            Expression::Literal(value) => value.clone(),
            Expression::Variable(variable) => self.variable(*variable, current),
            Expression::Not(inner) => (!self.evaluate(inner, current)?.is_truthy()).into(),
            Expression::Member(owner, name) => {
                let owner = self.evaluate(owner, current)?;
                let name = self.evaluate(name, current)?;
                self.member(&owner, &name.js_text())
            }
            Expression::AnyChild(owner, test) => {
                let owner = self.evaluate(owner, current)?;
                (!self.passing(&owner, current.holder, test)?.is_empty()).into()
            }
            Expression::Call(owner, method, argument) => {
                let owner = self.evaluate(owner, current)?;
                let argument = self.evaluate(argument, current)?;
                call(&owner, *method, &argument).unwrap_or_else(|| self.no_method(&owner))
            }
            Expression::Matches(owner, pattern) => match self.evaluate(owner, current)? {
                Value::String(text) => {
                    let found = pattern.is_match(&text);
                    found
                        .map_err(|error| PathError::Pattern(error.to_string()))?
                        .into()
                }
                other => self.no_method(&other),
            },
            Expression::Binary(left, operator, right) => {
                let left = self.evaluate(left, current)?;
                match operator {
                    Operator::Or if left.is_truthy() => left,
                    Operator::And if !left.is_truthy() => left,
                    _ => combine(&left, *operator, &self.evaluate(right, current)?),
                }
            }
        })
    }

    /// The keys of the children of `parent`, which is at `holder`, for which `test` is true.
    pub fn passing(
        &mut self,
        parent: &Value,
        holder: &Place,
        test: &Expression,
    ) -> Result<Vec<Key>, PathError> {
        let mut keys = Vec::new();
        for (key, value) in Key::children(parent) {
            let child = Current {
                value,
                key: Some(&key),
                holder,
            };
            if self.evaluate(test, child)?.is_truthy() {
                keys.push(key);
            }
        }
        Ok(keys)
    }

    /// In jsonpath-plus, `@parent` is the parent of the holder, and `@parentProperty` the holder's key.
    fn variable(&self, variable: Variable, current: Current<'_>) -> Value {
        match variable {
            Variable::Current => current.value.clone(),
            Variable::Property => current.key.map(Key::to_value).into(),
            Variable::Parent => match current.holder.parent() {
                Some(parent) => parent.get(self.document).clone(),
                None => Value::Null,
            },
            Variable::ParentProperty => current.holder.key().map_or(Value::Null, Key::to_value),
            Variable::Root => self.document.clone(),
        }
    }

    fn member(&mut self, owner: &Value, name: &str) -> Value {
        if owner.is_nil() {
            self.stumble
                .get_or_insert_with(|| format!("reads `{name}` of {owner}"));
        }
        let path = ValuePath::from_iter([name.to_owned()]);
        path.find(owner).unwrap_or_default()
    }

    fn no_method(&mut self, owner: &Value) -> Value {
        self.stumble
            .get_or_insert_with(|| format!("calls a method that {} lacks", owner.kind()));
        Value::Undefined
    }
}

/// `None` if `owner` has no such method.
fn call(owner: &Value, method: Method, argument: &Value) -> Option<Value> {
    let part = argument.js_text();
    let position = || match owner {
        Value::List(items) => Some(items.iter().position(|item| item == argument)),
        Value::String(text) => Some(
            text.find(&*part)
                .map(|end| text[..end].encode_utf16().count()),
        ),
        _ => None,
    };
    Some(match method {
        Method::Includes => position()?.is_some().into(),
        Method::IndexOf => position()?.map_or(Value::from(-1), Value::from),
        Method::StartsWith => owner.as_str()?.starts_with(&*part).into(),
        Method::EndsWith => owner.as_str()?.ends_with(&*part).into(),
        Method::ToLowerCase => owner.as_str()?.to_lowercase().into(),
        Method::ToUpperCase => owner.as_str()?.to_uppercase().into(),
    })
}

fn combine(left: &Value, operator: Operator, right: &Value) -> Value {
    let ordered = |test: fn(Ordering) -> bool| left.js_order(right).is_some_and(test).into();
    match operator {
        Operator::Or | Operator::And => right.clone(),
        Operator::Identical => (left == right).into(),
        Operator::NotIdentical => (left != right).into(),
        Operator::Equal => is_loosely_equal(left, right).into(),
        Operator::NotEqual => (!is_loosely_equal(left, right)).into(),
        Operator::AtMost => ordered(Ordering::is_le),
        Operator::AtLeast => ordered(Ordering::is_ge),
        Operator::Less => ordered(Ordering::is_lt),
        Operator::Greater => ordered(Ordering::is_gt),
        Operator::Plus => left.js_add(right),
        Operator::Minus => (left.js_number() - right.js_number()).into(),
        Operator::Times => (left.js_number() * right.js_number()).into(),
        Operator::Divide => (left.js_number() / right.js_number()).into(),
        Operator::Remainder => (left.js_number() % right.js_number()).into(),
    }
}

/// JavaScript's `==`.
fn is_loosely_equal(left: &Value, right: &Value) -> bool {
    match (left, right) {
        (Value::List(_) | Value::Map(_), Value::List(_) | Value::Map(_)) => left == right,
        _ if left.is_nil() || right.is_nil() => left.is_nil() && right.is_nil(),
        _ => left.js_order(right) == Some(Ordering::Equal),
    }
}
