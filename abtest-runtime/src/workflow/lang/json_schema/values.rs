//! How JSON Schema sees values: their types, their equality and their arithmetic.

use abtest_suite::Value;
use rustc_hash::FxHashSet;

/// A name that `type` takes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Type {
    Null,
    Boolean,
    Integer,
    Number,
    String,
    Array,
    Object,
}

impl Type {
    pub fn named(name: &str) -> Option<Self> {
        Some(match name {
            "null" => Self::Null,
            "boolean" => Self::Boolean,
            "integer" => Self::Integer,
            "number" => Self::Number,
            "string" => Self::String,
            "array" => Self::Array,
            "object" => Self::Object,
            _ => return None,
        })
    }

    /// The types that a schema's `type` lists.
    pub fn all_in(schema: &Value) -> impl Iterator<Item = Self> {
        let names = schema.get("type");
        let names = names.as_list().unwrap_or(std::slice::from_ref(names));
        names.iter().filter_map(|name| Self::named(name.as_str()?))
    }

    pub fn includes(self, value: &Value) -> bool {
        match self {
            Self::Null => matches!(value, Value::Null),
            Self::Boolean => matches!(value, Value::Bool(_)),
            Self::Integer => is_integer(value),
            Self::Number => matches!(value, Value::Number(_) | Value::LargeInteger(_)),
            Self::String => matches!(value, Value::String(_)),
            Self::Array => matches!(value, Value::List(_)),
            Self::Object => matches!(value, Value::Map(_)),
        }
    }
}

pub(super) fn is_integer(value: &Value) -> bool {
    match value {
        Value::Number(number) => number.fract() == 0.0,
        Value::LargeInteger(_) => true,
        _ => false,
    }
}

/// A map's entries, without those that JSON would leave out.
pub(super) fn fields(value: &Value) -> impl Iterator<Item = (&str, &Value)> {
    let defined = value.entries().filter(|(_, field)| !field.is_undefined());
    defined.map(|(name, field)| (&**name, field))
}

/// A text that two values share exactly when they are equal.
pub(super) fn fingerprint(value: &Value) -> String {
    match value {
        Value::Number(number) if *number != 0.0 && number.fract() == 0.0 => number.to_string(),
        Value::List(items) => {
            let items: Vec<String> = items.iter().map(fingerprint).collect();
            format!("[{}]", items.join(","))
        }
        Value::Map(_) => {
            let mut entries: Vec<String> = fields(value)
                .map(|(name, field)| format!("{name:?}:{}", fingerprint(field)))
                .collect();
            entries.sort_unstable();
            format!("{{{}}}", entries.join(","))
        }
        scalar => scalar.to_json(),
    }
}

pub(super) fn first_duplicate(items: &[Value]) -> Option<&Value> {
    let mut seen = FxHashSet::default();
    items.iter().find(|item| !seen.insert(fingerprint(item)))
}

/// Exact for whole numbers. Fractions are divided as doubles, as Ajv does, so 19.99 is no
/// multiple of 0.01.
pub(super) fn is_multiple(value: &Value, divisor: &Value) -> bool {
    if is_integer(value)
        && is_integer(divisor)
        && let Ok(divisor) = fingerprint(divisor).parse::<u64>()
    {
        let mut remainder = 0;
        for digit in fingerprint(value).chars().filter_map(|c| c.to_digit(10)) {
            remainder = (remainder * 10 + u128::from(digit)) % u128::from(divisor);
        }
        return remainder == 0;
    }
    let numbers = value.as_f64().zip(divisor.as_f64());
    numbers.is_some_and(|(value, divisor)| (value / divisor).fract() == 0.0)
}
