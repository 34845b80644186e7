//! The filters on numbers. What is no number counts as 0.

use abtest_suite::Value;

use super::call::{Call, Table, ok};
use crate::workflow::lang::liquid::Evaluated;
use crate::workflow::lang::liquid::values::number;

pub(super) const FILTERS: Table = &[
    ("abs", |call| ok(number(call.input).abs())),
    ("ceil", |call| ok(number(call.input).ceil())),
    ("floor", |call| ok(number(call.input).floor())),
    ("plus", |call| ok(number(call.input) + operand(call))),
    ("minus", |call| ok(number(call.input) - operand(call))),
    ("times", |call| ok(number(call.input) * operand(call))),
    ("modulo", |call| ok(number(call.input) % operand(call))),
    ("divided_by", divided_by),
    ("round", round),
    ("at_least", |call| fold(call, f64::max)),
    ("at_most", |call| fold(call, f64::min)),
    ("to_integer", |call| ok(call.input.js_number())),
];

/// An argument that is left out is not 0.
fn operand(call: &Call<'_>) -> f64 {
    call.args.first().map_or(f64::NAN, number)
}

fn fold(call: &Call<'_>, choose: fn(f64, f64) -> f64) -> Evaluated<Value> {
    ok(call
        .args
        .iter()
        .map(number)
        .fold(number(call.input), choose))
}

fn divided_by(call: &Call<'_>) -> Evaluated<Value> {
    let quotient = number(call.input) / operand(call);
    let is_whole = number(call.arg(1)) != 0.0;
    ok(if is_whole { quotient.floor() } else { quotient })
}

/// JavaScript rounds a half upwards, where Rust rounds it away from zero.
fn round(call: &Call<'_>) -> Evaluated<Value> {
    let scale = 10f64.powf(number(call.arg(0)));
    let scaled = number(call.input) * scale;
    let is_nearer_below = scaled - scaled.floor() < 0.5;
    let whole = if is_nearer_below {
        scaled.floor()
    } else {
        scaled.ceil()
    };
    ok(whole / scale)
}
