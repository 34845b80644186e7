//! Liquid's comparisons.

use std::cmp::Ordering;
use std::sync::Arc;

use abtest_suite::Value;
use abtest_suite::workflow::liquid::{Expr, Keyword, Operator};

use super::values::{self, is_truthy};

/// One side of a comparison. `nil`, `empty` and `blank` compare in ways of their own.
#[derive(Clone, Copy)]
pub(super) struct Operand<'a> {
    value: &'a Value,
    keyword: Option<Keyword>,
}

impl<'a> Operand<'a> {
    pub fn new(expression: &Expr, value: &'a Value) -> Self {
        let keyword = match expression {
            Expr::Keyword(keyword) => Some(*keyword),
            _ => None,
        };
        Self { value, keyword }
    }

    pub fn plain(value: &'a Value) -> Self {
        Self {
            value,
            keyword: None,
        }
    }

    pub fn equals(self, other: Self) -> bool {
        match (self.keyword, other.keyword) {
            (Some(Keyword::Empty | Keyword::Blank), Some(Keyword::Empty | Keyword::Blank)) => false,
            (Some(keyword), _) => is_in_class(other.value, keyword),
            (None, Some(keyword)) => is_in_class(self.value, keyword),
            (None, None) => is_same(self.value, other.value),
        }
    }

    fn order(self, other: Self) -> Option<Ordering> {
        if self.keyword.is_some() || other.keyword.is_some() {
            return None;
        }
        self.value.js_order(other.value)
    }

    fn contains(self, part: Self) -> bool {
        match self.value {
            Value::String(text) => text.contains(&*part.value.js_text()),
            list => list
                .items()
                .iter()
                .any(|item| Self::plain(item).equals(part)),
        }
    }
}

pub(super) fn apply(left: Operand<'_>, operator: Operator, right: Operand<'_>) -> bool {
    match operator {
        Operator::Equal => left.equals(right),
        Operator::NotEqual => !left.equals(right),
        Operator::Less => left.order(right).is_some_and(Ordering::is_lt),
        Operator::AtMost => left.order(right).is_some_and(Ordering::is_le),
        Operator::Greater => left.order(right).is_some_and(Ordering::is_gt),
        Operator::AtLeast => left.order(right).is_some_and(Ordering::is_ge),
        Operator::Contains => left.contains(right),
        Operator::And => is_truthy(left.value) && is_truthy(right.value),
        Operator::Or => is_truthy(left.value) || is_truthy(right.value),
    }
}

/// As JavaScript's `===`, except that lists are compared by their elements.
fn is_same(left: &Value, right: &Value) -> bool {
    match (left, right) {
        (Value::List(left), Value::List(right)) => {
            left.len() == right.len() && left.iter().zip(right.iter()).all(|(l, r)| is_same(l, r))
        }
        (Value::Map(left), Value::Map(right)) => Arc::ptr_eq(left, right),
        (Value::LargeInteger(_), _) | (_, Value::LargeInteger(_)) => {
            left.as_f64() == right.as_f64()
        }
        _ => left == right,
    }
}

fn is_in_class(value: &Value, keyword: Keyword) -> bool {
    match (keyword, value) {
        (Keyword::Nil, _) => value.is_nil(),
        (Keyword::Blank, Value::String(text)) => text.chars().all(values::is_space),
        (Keyword::Blank, _) if !is_truthy(value) => true,
        (Keyword::Empty | Keyword::Blank, _) => values::size(value) == Some(0),
    }
}
