//! Serde support. Text formats get the natural shape; the binary one that tests embed needs tags.

use std::fmt;
use std::sync::Arc;

use serde::de::{MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{Map, Value};

/// Whole numbers up to this size are exact in a double.
const EXACT: f64 = 9_007_199_254_740_992.0;

/// With its `arbitrary_precision` feature, which a user's crate may turn on, serde_json gives a
/// number as a map with this one key.
const PRECISE_NUMBER: &str = "$serde_json::private::Number";

/// A [`Value`] for a format that does not describe itself.
#[derive(Serialize, Deserialize)]
enum Tagged {
    Undefined,
    Null,
    Bool(bool),
    Number(f64),
    LargeInteger(Arc<str>),
    String(Arc<str>),
    List(Arc<Vec<Value>>),
    Map(Vec<(Arc<str>, Value)>),
}

impl Serialize for Value {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if !serializer.is_human_readable() {
            return Tagged::from(self).serialize(serializer);
        }
        match self {
            Self::Undefined | Self::Null => serializer.serialize_unit(),
            Self::Bool(value) => serializer.serialize_bool(*value),
            Self::Number(number) if number.fract() == 0.0 && number.abs() <= EXACT => {
                serializer.serialize_i64(*number as i64)
            }
            Self::Number(_) | Self::LargeInteger(_) => {
                let digits = self.digits().unwrap_or_default();
                if let Ok(signed) = digits.parse() {
                    serializer.serialize_i64(signed)
                } else if let Ok(unsigned) = digits.parse() {
                    serializer.serialize_u64(unsigned)
                } else {
                    serializer.serialize_f64(self.as_f64().unwrap_or_default())
                }
            }
            Self::String(text) => serializer.serialize_str(text),
            Self::List(items) => serializer.collect_seq(items.iter()),
            Self::Map(map) => {
                let defined = map.iter().filter(|(_, value)| !value.is_undefined());
                serializer.collect_map(defined)
            }
        }
    }
}

impl<'de> Deserialize<'de> for Value {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        if deserializer.is_human_readable() {
            deserializer.deserialize_any(NaturalVisitor)
        } else {
            Tagged::deserialize(deserializer).map(Self::from)
        }
    }
}

impl From<&Value> for Tagged {
    fn from(value: &Value) -> Self {
        match value.clone() {
            Value::Undefined => Self::Undefined,
            Value::Null => Self::Null,
            Value::Bool(value) => Self::Bool(value),
            Value::Number(number) => Self::Number(number),
            Value::LargeInteger(digits) => Self::LargeInteger(digits),
            Value::String(text) => Self::String(text),
            Value::List(items) => Self::List(items),
            Value::Map(map) => Self::Map(Arc::unwrap_or_clone(map).into_iter().collect()),
        }
    }
}

impl From<Tagged> for Value {
    fn from(tagged: Tagged) -> Self {
        match tagged {
            Tagged::Undefined => Self::Undefined,
            Tagged::Null => Self::Null,
            Tagged::Bool(value) => Self::Bool(value),
            Tagged::Number(number) => Self::Number(number),
            Tagged::LargeInteger(digits) => Self::LargeInteger(digits),
            Tagged::String(text) => Self::String(text),
            Tagged::List(items) => Self::List(items),
            Tagged::Map(entries) => Map::from_iter(entries).into(),
        }
    }
}

/// Reads a value from a format that describes itself.
struct NaturalVisitor;

impl<'de> Visitor<'de> for NaturalVisitor {
    type Value = Value;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a JSON value")
    }

    fn visit_unit<E>(self) -> Result<Value, E> {
        Ok(Value::Null)
    }

    fn visit_bool<E>(self, value: bool) -> Result<Value, E> {
        Ok(value.into())
    }

    fn visit_i64<E>(self, number: i64) -> Result<Value, E> {
        Ok(number.into())
    }

    fn visit_u64<E>(self, number: u64) -> Result<Value, E> {
        Ok(number.into())
    }

    fn visit_f64<E>(self, number: f64) -> Result<Value, E> {
        Ok(number.into())
    }

    fn visit_str<E>(self, text: &str) -> Result<Value, E> {
        Ok(text.into())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut access: A) -> Result<Value, A::Error> {
        std::iter::from_fn(|| access.next_element::<Value>().transpose()).collect()
    }

    fn visit_map<A: MapAccess<'de>>(self, mut access: A) -> Result<Value, A::Error> {
        let entries = std::iter::from_fn(|| access.next_entry().transpose());
        let map = entries.collect::<Result<Map, _>>()?;
        match map.get(PRECISE_NUMBER).and_then(Value::as_str) {
            Some(literal) if map.len() == 1 => {
                Value::from_json(literal).map_err(serde::de::Error::custom)
            }
            _ => Ok(map.into()),
        }
    }
}
