//! JavaScript's conversions, which Liquid and the filters of JSONPath inherit from their libraries.

use std::cmp::Ordering;

use crate::Value;

impl Value {
    /// As JavaScript's `Number(value)`.
    pub fn js_number(&self) -> f64 {
        match self {
            Self::Number(_) | Self::LargeInteger(_) => self.as_f64().unwrap_or(f64::NAN),
            Self::Bool(value) => f64::from(*value),
            Self::Null => 0.0,
            Self::Undefined => f64::NAN,
            _ => parse_number(self.js_text().trim()).unwrap_or(f64::NAN),
        }
    }

    /// As JavaScript's `<`: two texts by their code units, and anything else as numbers.
    pub fn js_order(&self, other: &Self) -> Option<Ordering> {
        if self.converts_to_text() && other.converts_to_text() {
            let text = self.js_text();
            Some(text.encode_utf16().cmp(other.js_text().encode_utf16()))
        } else {
            self.js_number().partial_cmp(&other.js_number())
        }
    }

    /// As JavaScript's `+`.
    pub fn js_add(&self, other: &Self) -> Self {
        if self.converts_to_text() || other.converts_to_text() {
            [self.js_text(), other.js_text()].concat().into()
        } else {
            (self.js_number() + other.js_number()).into()
        }
    }

    fn converts_to_text(&self) -> bool {
        matches!(self, Self::String(_) | Self::List(_) | Self::Map(_))
    }
}

fn parse_number(text: &str) -> Option<f64> {
    for (prefix, radix) in [("0x", 16), ("0X", 16), ("0o", 8), ("0b", 2)] {
        if let Some(digits) = text.strip_prefix(prefix) {
            return u64::from_str_radix(digits, radix)
                .ok()
                .map(|whole| whole as f64);
        }
    }
    match text {
        "" => Some(0.0),
        "Infinity" | "+Infinity" => Some(f64::INFINITY),
        "-Infinity" => Some(f64::NEG_INFINITY),
        // Rust would read `inf` and `nan`.
        _ if text.contains(['n', 'N']) => None,
        _ => text.parse().ok(),
    }
}
