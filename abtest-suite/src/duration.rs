//! Times as users write them: `30s`, `2m`, `500ms`, or a bare number in the key's own unit.

use std::time::Duration;

/// What a bare number counts, which each key inherits from its format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unit {
    Milliseconds,
    Seconds,
}

/// Each suffix, with its seconds. `ms` comes before `s`, which it ends in.
const SUFFIXES: [(&str, f64); 5] = [
    ("ms", 0.001),
    ("s", 1.0),
    ("min", 60.0),
    ("m", 60.0),
    ("h", 3600.0),
];

/// The forms with a suffix, as a JSON Schema's `pattern`.
pub const PATTERN: &str = r"^\s*[0-9.]+\s*(ms|s|m|min|h)?\s*$";

impl Unit {
    pub fn name(self) -> &'static str {
        match self {
            Self::Milliseconds => "milliseconds",
            Self::Seconds => "seconds",
        }
    }

    fn seconds(self) -> f64 {
        match self {
            Self::Milliseconds => 0.001,
            Self::Seconds => 1.0,
        }
    }
}

/// Reads a time of zero or more. One too long for a `Duration` is the longest that there is.
pub fn parse(text: &str, bare: Unit) -> Option<Duration> {
    let text = text.trim();
    let suffixed = SUFFIXES
        .iter()
        .find_map(|(suffix, seconds)| Some((text.strip_suffix(suffix)?, *seconds)));
    let (number, scale) = suffixed.unwrap_or((text, bare.seconds()));
    let count: f64 = number.trim_end().parse().ok()?;
    if !count.is_finite() || count < 0.0 {
        return None;
    }
    Some(Duration::try_from_secs_f64(count * scale).unwrap_or(Duration::MAX))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn millis(text: &str, bare: Unit) -> Option<u128> {
        parse(text, bare).map(|time| time.as_millis())
    }

    #[test]
    fn a_suffix_wins_over_the_unit_of_the_key() {
        assert_eq!(millis("2", Unit::Seconds), Some(2000));
        assert_eq!(millis("2", Unit::Milliseconds), Some(2));
        assert_eq!(millis("0.25", Unit::Seconds), Some(250));
        assert_eq!(millis("500ms", Unit::Seconds), Some(500));
        assert_eq!(millis("1.5 m", Unit::Milliseconds), Some(90_000));
    }

    #[test]
    fn what_is_no_time_is_refused() {
        for text in ["", "s", "-1", "soon", "inf", "NaN", "3 days"] {
            assert_eq!(parse(text, Unit::Seconds), None, "{text}");
        }
    }
}
