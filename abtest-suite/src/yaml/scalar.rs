//! What an unquoted scalar means, by YAML 1.2's core schema: `on`, `yes` and `no` are text.

use crate::Value;

/// The null, boolean or number that `text` spells, if it spells one.
pub(super) fn resolve(text: &str) -> Option<Value> {
    Some(match text {
        _ if is_null(text) => Value::Null,
        "true" | "True" | "TRUE" => Value::Bool(true),
        "false" | "False" | "FALSE" => Value::Bool(false),
        ".nan" | ".NaN" | ".NAN" => Value::Number(f64::NAN),
        _ => {
            return Value::from_digits(text)
                .or_else(|| radix(text))
                .or_else(|| number(text).map(Value::Number));
        }
    })
}

fn radix(text: &str) -> Option<Value> {
    let (digits, radix) = match text.split_at_checked(2)? {
        ("0x", digits) => (digits, 16),
        ("0o", digits) => (digits, 8),
        _ => return None,
    };
    if digits.starts_with('+') {
        return None;
    }
    u64::from_str_radix(digits, radix).ok().map(Value::from)
}

fn number(text: &str) -> Option<f64> {
    match text.strip_prefix(['-', '+']).unwrap_or(text) {
        ".inf" | ".Inf" | ".INF" if text.starts_with('-') => Some(f64::NEG_INFINITY),
        ".inf" | ".Inf" | ".INF" => Some(f64::INFINITY),
        // Rust would also take `inf` and `nan`, and round a hash such as `12e999` to infinity.
        digits if digits.starts_with(|c: char| c.is_ascii_digit() || c == '.') => {
            text.parse().ok().filter(|number: &f64| number.is_finite())
        }
        _ => None,
    }
}

/// Apart from [`resolve`], since every lookup of a key asks this.
pub(super) fn is_null(text: &str) -> bool {
    text.len() <= 4 && matches!(text, "" | "~" | "null" | "Null" | "NULL")
}
