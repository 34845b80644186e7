//! The data that cases pass around. It follows JavaScript, as the workflow formats do:
//! `undefined` is not `null`, maps keep their order, and numbers are doubles, though a whole one
//! keeps every digit.

mod json;
mod number;
mod read_json;
mod serde_impl;

use std::borrow::Cow;
use std::sync::Arc;

pub use number::number_text;

/// Entries in the order in which they were set.
pub type Map = indexmap::IndexMap<Arc<str>, Value, rustc_hash::FxBuildHasher>;

/// JSON-like data, cheap to clone. Equality is deep, ignores the order of keys, and never coerces.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum Value {
    #[default]
    Undefined,
    Null,
    Bool(bool),
    Number(f64),
    /// The digits of a whole number that a double cannot hold. JavaScript sees the nearest double.
    LargeInteger(Arc<str>),
    String(Arc<str>),
    List(Arc<Vec<Value>>),
    Map(Arc<Map>),
}

/// Builds a [`Value::Map`]: `object! { "name" => name, "count" => 2 }`.
#[macro_export]
macro_rules! object {
    ($($key:expr => $value:expr),* $(,)?) => {
        $crate::Value::from($crate::Map::from_iter([
            $((::std::sync::Arc::<str>::from($key), $crate::Value::from($value))),*
        ]))
    };
}

impl Value {
    pub fn empty_map() -> Self {
        Map::default().into()
    }

    pub fn empty_list() -> Self {
        Vec::new().into()
    }

    /// A map's entry; `Undefined` if there is none, or if this is no map.
    pub fn get(&self, key: &str) -> &Value {
        self.as_map()
            .and_then(|map| map.get(key))
            .unwrap_or(&Value::Undefined)
    }

    /// What a reference such as `#/definitions/user` points to within this value.
    pub fn pointer(&self, reference: &str) -> Option<&Value> {
        let path = crate::path::ValuePath::from_pointer(reference.strip_prefix('#')?);
        path.keys().iter().try_fold(self, |here, key| match here {
            Self::List(items) => items.get(key.parse::<usize>().ok()?),
            _ => here.get(key).defined(),
        })
    }

    /// Sets a map's entry. Any other value becomes a map first.
    pub fn set(&mut self, key: &str, value: impl Into<Value>) {
        self.make_map().insert(key.into(), value.into());
    }

    /// The map, for changing. Any other value becomes an empty map first.
    pub fn make_map(&mut self) -> &mut Map {
        match self {
            Self::Map(map) => Arc::make_mut(map),
            other => {
                *other = Self::empty_map();
                other.make_map()
            }
        }
    }

    /// The list, for changing. Any other value becomes an empty list first.
    pub fn make_list(&mut self) -> &mut Vec<Value> {
        match self {
            Self::List(items) => Arc::make_mut(items),
            other => {
                *other = Self::empty_list();
                other.make_list()
            }
        }
    }

    pub fn is_undefined(&self) -> bool {
        matches!(self, Self::Undefined)
    }

    /// `null` or `undefined`.
    pub fn is_nil(&self) -> bool {
        matches!(self, Self::Undefined | Self::Null)
    }

    /// `None` for `undefined`.
    pub fn defined(&self) -> Option<&Value> {
        (!self.is_undefined()).then_some(self)
    }

    /// As JavaScript's `Boolean(value)`.
    pub fn is_truthy(&self) -> bool {
        match self {
            Self::Undefined | Self::Null => false,
            Self::Bool(value) => *value,
            Self::Number(number) => *number != 0.0 && !number.is_nan(),
            Self::String(text) => !text.is_empty(),
            Self::LargeInteger(_) | Self::List(_) | Self::Map(_) => true,
        }
    }

    pub fn as_bool(&self) -> Option<bool> {
        if let Self::Bool(value) = self {
            Some(*value)
        } else {
            None
        }
    }

    pub fn as_f64(&self) -> Option<f64> {
        match self {
            Self::Number(number) => Some(*number),
            Self::LargeInteger(digits) => digits.parse().ok(),
            _ => None,
        }
    }

    pub fn as_str(&self) -> Option<&str> {
        if let Self::String(text) = self {
            Some(text)
        } else {
            None
        }
    }

    pub fn as_list(&self) -> Option<&[Value]> {
        if let Self::List(items) = self {
            Some(items)
        } else {
            None
        }
    }

    pub fn as_map(&self) -> Option<&Map> {
        if let Self::Map(map) = self {
            Some(map)
        } else {
            None
        }
    }

    /// A list's elements; none for any other value.
    pub fn items(&self) -> &[Value] {
        self.as_list().unwrap_or_default()
    }

    /// A map's entries; none for any other value.
    pub fn entries(&self) -> impl Iterator<Item = (&Arc<str>, &Value)> {
        self.as_map().into_iter().flatten()
    }

    /// The type, as a message names it.
    pub fn kind(&self) -> &'static str {
        match self {
            Self::Undefined => "undefined",
            Self::Null => "null",
            Self::Bool(_) => "a boolean",
            Self::Number(_) | Self::LargeInteger(_) => "a number",
            Self::String(_) => "text",
            Self::List(_) => "a list",
            Self::Map(_) => "a map",
        }
    }

    /// What a text matcher sees: a string as it is, anything else as compact JSON.
    pub fn text(&self) -> Cow<'_, str> {
        match self {
            Self::String(text) => Cow::Borrowed(text),
            other => Cow::Owned(other.to_json()),
        }
    }

    /// As JavaScript's `String(value)`.
    pub fn js_text(&self) -> Cow<'_, str> {
        match self {
            Self::Number(number) => number_text(*number).into(),
            Self::Map(_) => "[object Object]".into(),
            Self::List(items) => {
                let texts = items.iter().map(|item| match item {
                    Self::Undefined | Self::Null => "".into(),
                    _ => item.js_text(),
                });
                texts.collect::<Vec<_>>().join(",").into()
            }
            other => other.text(),
        }
    }

    /// Lays `over` on top: maps merge key by key, and anything else replaces.
    pub fn merge(&mut self, over: &Value) {
        match (self, over) {
            (Self::Map(base), Self::Map(over)) => {
                let base = Arc::make_mut(base);
                for (key, value) in over.iter() {
                    base.entry(key.clone()).or_default().merge(value);
                }
            }
            (base, over) => *base = over.clone(),
        }
    }
}

macro_rules! conversions {
    ($($source:ty => |$value:ident| $result:expr,)*) => {
        $(impl From<$source> for Value {
            fn from($value: $source) -> Self {
                $result
            }
        })*
    };
}

conversions! {
    bool => |value| Self::Bool(value),
    f64 => |number| Self::Number(number),
    i32 => |number| Self::Number(number.into()),
    u32 => |number| Self::Number(number.into()),
    i64 => |number| Self::from_whole(number.into()),
    u64 => |number| Self::from_whole(number.into()),
    usize => |number| Self::Number(number as f64),
    &str => |text| Self::String(text.into()),
    String => |text| Self::String(text.into()),
    Cow<'_, str> => |text| Self::String(text.into()),
    Arc<str> => |text| Self::String(text),
    Vec<Value> => |items| Self::List(Arc::new(items)),
    Map => |map| Self::Map(Arc::new(map)),
    &Value => |value| value.clone(),
}

/// `None` is `undefined`.
impl<T: Into<Value>> From<Option<T>> for Value {
    fn from(value: Option<T>) -> Self {
        value.map(Into::into).unwrap_or_default()
    }
}

/// Collects a list.
impl<T: Into<Value>> FromIterator<T> for Value {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        items.into_iter().map(Into::into).collect::<Vec<_>>().into()
    }
}
