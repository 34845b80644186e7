//! Liquid's comparisons.

use std::cmp::Ordering;
use std::sync::Arc;

use abtest_suite::Value;
use abtest_suite::workflow::liquid::{Expr, Operator};

use super::values::{self, is_truthy};

/// Strict, except that lists are compared by their elements.
pub(super) fn equal(left: &Value, right: &Value) -> bool {
    match (left, right) {
        (Value::List(left), Value::List(right)) => {
            left.len() == right.len() && left.iter().zip(right.iter()).all(|(l, r)| equal(l, r))
        }
        (Value::Map(left), Value::Map(right)) => Arc::ptr_eq(left, right),
        _ => left == right,
    }
}

/// As JavaScript's `<`: two texts by their code units, and anything else as numbers.
pub(super) fn order(left: &Value, right: &Value) -> Option<Ordering> {
    let is_text =
        |value: &Value| matches!(value, Value::String(_) | Value::List(_) | Value::Map(_));
    if is_text(left) && is_text(right) {
        Some(
            left.js_text()
                .encode_utf16()
                .cmp(right.js_text().encode_utf16()),
        )
    } else {
        values::js_number(left).partial_cmp(&values::js_number(right))
    }
}

/// Whether `value` equals `nil`, `empty` or `blank`, if `keyword` is one of them.
fn is(keyword: &Expr, value: &Value) -> Option<bool> {
    let empty = values::size(value) == Some(0);
    match keyword {
        Expr::Nil => Some(value.is_nil()),
        Expr::Empty => Some(empty),
        Expr::Blank => {
            Some(empty || !is_truthy(value) || value.as_str().is_some_and(|t| t.trim().is_empty()))
        }
        _ => None,
    }
}

/// Each side comes with its expression, as the keywords compare in ways of their own.
pub(super) fn apply(
    operator: Operator,
    (l, left): (&Expr, &Value),
    (r, right): (&Expr, &Value),
) -> bool {
    let by_keyword = is(l, right).or_else(|| is(r, left));
    let ordered =
        |test: fn(Ordering) -> bool| by_keyword.is_none() && order(left, right).is_some_and(test);
    match operator {
        Operator::Equal => by_keyword.unwrap_or_else(|| equal(left, right)),
        Operator::NotEqual => !by_keyword.unwrap_or_else(|| equal(left, right)),
        Operator::Less => ordered(Ordering::is_lt),
        Operator::AtMost => ordered(Ordering::is_le),
        Operator::Greater => ordered(Ordering::is_gt),
        Operator::AtLeast => ordered(Ordering::is_ge),
        Operator::Contains => match left {
            Value::String(text) => text.contains(&*right.js_text()),
            list => list
                .items()
                .iter()
                .any(|item| is(r, item).unwrap_or_else(|| equal(item, right))),
        },
        Operator::And => is_truthy(left) && is_truthy(right),
        Operator::Or => is_truthy(left) || is_truthy(right),
    }
}
