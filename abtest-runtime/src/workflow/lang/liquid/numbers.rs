//! The standard filters on numbers.

use abtest_suite::Value;

use super::expression::Call;
use super::values::{self, number};

pub(super) fn apply(call: &Call<'_>) -> Option<Value> {
    let (input, other) = (number(call.input), number(call.arg(0)));
    Some(Value::from(match call.name {
        "plus" => input + other,
        "minus" => input - other,
        "times" => input * other,
        "divided_by" if call.arg(1).is_truthy() => (input / other).floor(),
        "divided_by" => input / other,
        "modulo" => input % other,
        "abs" => input.abs(),
        "ceil" => input.ceil(),
        "floor" => input.floor(),
        // JavaScript rounds a half upwards, where Rust rounds it away from zero.
        "round" => (input * 10f64.powf(other) + 0.5).floor() / 10f64.powf(other),
        "at_least" => input.max(other),
        "at_most" => input.min(other),
        "to_integer" => values::js_number(call.input),
        _ => return None,
    }))
}
