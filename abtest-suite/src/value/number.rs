//! Numbers: how they print, and how a whole one of any size stays exact.

use std::cmp::Ordering;

use super::Value;

/// Every whole number of this many digits is exact in a double.
const SAFE_DIGITS: usize = 15;

/// A number as JavaScript prints it: no `.0`, and an exponent only for the very large and small.
pub fn number_text(number: f64) -> String {
    match number.abs() {
        0.0 => "0".to_owned(),
        f64::INFINITY if number > 0.0 => "Infinity".to_owned(),
        f64::INFINITY => "-Infinity".to_owned(),
        size if size >= 1e21 => format!("{number:e}").replace('e', "e+"),
        size if size < 1e-6 => format!("{number:e}"),
        _ => number.to_string(),
    }
}

impl Value {
    /// The whole number that `text` spells in decimal, with or without a sign.
    pub fn from_digits(text: &str) -> Option<Self> {
        let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
        if unsigned.is_empty() || !unsigned.bytes().all(|byte| byte.is_ascii_digit()) {
            return None;
        }
        let nearest = text
            .parse()
            .ok()
            .filter(|number: &f64| number.is_finite())?;
        let significant = unsigned.trim_start_matches('0');
        if significant.len() <= SAFE_DIGITS {
            return Some(Self::Number(nearest));
        }
        let sign = if nearest < 0.0 { "-" } else { "" };
        let digits = format!("{sign}{significant}");
        // One that a double prints with the same digits is that double, so each has one form.
        if number_text(nearest) == digits {
            Some(Self::Number(nearest))
        } else {
            Some(Self::LargeInteger(digits.into()))
        }
    }

    pub(super) fn from_whole(number: i128) -> Self {
        if number.unsigned_abs() <= 1 << f64::MANTISSA_DIGITS {
            return Self::Number(number as f64);
        }
        Self::from_digits(&number.to_string()).unwrap_or(Self::Number(number as f64))
    }

    /// All the digits of a whole number. `None` for anything else.
    pub(super) fn digits(&self) -> Option<String> {
        match self {
            Self::LargeInteger(digits) => Some(digits.to_string()),
            Self::Number(number) if number.fract() == 0.0 => Some(number.to_string()),
            _ => None,
        }
    }

    /// The order of two numbers, exact for whole ones of any size. `None` if either is no number.
    pub fn compare_numbers(&self, other: &Value) -> Option<Ordering> {
        let rough = self.as_f64()?.partial_cmp(&other.as_f64()?)?;
        if rough.is_ne() || matches!((self, other), (Self::Number(_), Self::Number(_))) {
            return Some(rough);
        }
        // Both round to the same large double, so they have the same sign.
        let left = self.digits()?;
        let right = other.digits()?;
        let by_size = left.len().cmp(&right.len()).then(left.cmp(&right));
        Some(if left.starts_with('-') {
            by_size.reverse()
        } else {
            by_size
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn whole(text: &str) -> Value {
        Value::from_digits(text).unwrap()
    }

    #[test]
    fn neighbours_beyond_a_double_differ_and_are_ordered() {
        let low = whole("9007199254740992");
        let high = whole("9007199254740993");
        assert_ne!(low, high);
        assert_eq!(high.compare_numbers(&low), Some(Ordering::Greater));
        let negative = whole("-9007199254740993");
        assert_eq!(
            negative.compare_numbers(&whole("-9007199254740992")),
            Some(Ordering::Less)
        );
    }

    #[test]
    fn a_large_double_equals_the_digits_that_it_prints() {
        assert_eq!(whole("10000000000000000000"), Value::Number(1e19));
        assert_eq!(Value::from(u64::MAX), whole("18446744073709551615"));
    }
}
