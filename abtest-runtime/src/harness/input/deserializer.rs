//! Reads a suite's value as a type of the user's, and knows at each moment which field it is in.
//!
//! serde_json's own reader would not name the field, nor tell of keys that were passed over, and
//! its numbers change with a feature that any of the user's crates may turn on.

use std::cell::RefCell;

use abtest_suite::{Value, suggest};
use serde::de::value::MapAccessDeserializer;
use serde::de::{DeserializeSeed, Deserializer, Error, MapAccess, SeqAccess, Visitor};

use super::error::InputError;
use super::text::Text;

/// A key of the input that the struct in its place has no field for.
#[derive(Clone, Debug)]
pub(crate) struct UnknownKey {
    /// Such as `input.address.citty`.
    pub path: String,
    pub help: String,
    pub is_near_miss: bool,
}

/// One value within the input, and the way to it.
pub(super) struct Field<'de, 'a> {
    value: &'de Value,
    path: String,
    unknown_keys: &'a RefCell<Vec<UnknownKey>>,
}

impl<'de, 'a> Field<'de, 'a> {
    pub fn root(value: &'de Value, unknown_keys: &'a RefCell<Vec<UnknownKey>>) -> Self {
        Self {
            value,
            path: "input".to_owned(),
            unknown_keys,
        }
    }

    /// Hands this field to `deserialize`, and names it in an error.
    pub fn read<T>(
        self,
        deserialize: impl FnOnce(Self) -> Result<T, InputError>,
    ) -> Result<T, InputError> {
        let path = self.path.clone();
        deserialize(self).map_err(|error| error.within(&path))
    }

    fn child(&self, value: &'de Value, step: &str) -> Self {
        Self {
            value,
            path: format!("{}{step}", self.path),
            unknown_keys: self.unknown_keys,
        }
    }

    fn entries(&self) -> impl MapAccess<'de, Error = InputError> {
        let defined = self.value.entries().filter(|(_, v)| !v.is_undefined());
        Entries {
            rest: defined.map(|(key, value)| (&**key, self.child(value, &format!(".{key}")))),
            value: None,
        }
    }

    fn visit_items<V: Visitor<'de>>(&self, visitor: V) -> Result<V::Value, InputError> {
        let values = self.value.items();
        let field = |(index, value)| self.child(value, &format!("[{index}]"));
        let mut items = Items(values.iter().enumerate().map(field));
        let list = visitor.visit_seq(&mut items)?;
        // A tuple or an array stops reading once it is full.
        match items.0.len() {
            0 => Ok(list),
            left => {
                let expected = format!("{} items", values.len() - left);
                Err(Error::invalid_length(values.len(), &expected.as_str()))
            }
        }
    }

    fn note_unknown_keys(&self, fields: &[&str]) {
        for (key, _) in self.value.entries() {
            if !fields.contains(&&**key) {
                self.unknown_keys.borrow_mut().push(UnknownKey {
                    path: format!("{}.{key}", self.path),
                    help: suggest::help(key, fields.iter().copied()),
                    is_near_miss: suggest::closest(key, fields.iter().copied()).is_some(),
                });
            }
        }
    }
}

/// Text, and the digits of an integer that a double cannot hold, are parsed as the type asks.
macro_rules! scalars {
    ($($deserialize:ident)*) => {$(
        fn $deserialize<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, InputError> {
            match self.value {
                Value::String(text) | Value::LargeInteger(text) => Text(text).$deserialize(visitor),
                _ => self.deserialize_any(visitor),
            }
        }
    )*};
}

impl<'de> Deserializer<'de> for Field<'de, '_> {
    type Error = InputError;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, InputError> {
        match self.value {
            Value::Undefined => Err(InputError::new("it is missing")),
            Value::Null => visitor.visit_unit(),
            Value::Bool(flag) => visitor.visit_bool(*flag),
            Value::Number(_) | Value::LargeInteger(_) => visit_number(self.value, visitor),
            Value::String(text) => visitor.visit_borrowed_str(text),
            Value::List(_) => self.visit_items(visitor),
            Value::Map(_) => visitor.visit_map(self.entries()),
        }
    }

    scalars! {
        deserialize_bool deserialize_f32 deserialize_f64
        deserialize_i8 deserialize_i16 deserialize_i32 deserialize_i64 deserialize_i128
        deserialize_u8 deserialize_u16 deserialize_u32 deserialize_u64 deserialize_u128
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, InputError> {
        if self.value.is_nil() {
            visitor.visit_none()
        } else {
            visitor.visit_some(self)
        }
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        _name: &'static str,
        visitor: V,
    ) -> Result<V::Value, InputError> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _name: &'static str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, InputError> {
        self.note_unknown_keys(fields);
        match self.value {
            // With no input at all, each field is missing or takes its default.
            Value::Undefined => visitor.visit_map(self.entries()),
            _ => self.deserialize_any(visitor),
        }
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        name: &'static str,
        variants: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, InputError> {
        match self.value {
            Value::String(variant) => Text(variant).deserialize_enum(name, variants, visitor),
            Value::Map(map) if map.len() == 1 => {
                visitor.visit_enum(MapAccessDeserializer::new(self.entries()))
            }
            _ => self.deserialize_any(visitor),
        }
    }

    serde::forward_to_deserialize_any! {
        char str string bytes byte_buf unit unit_struct seq tuple tuple_struct map identifier
        ignored_any
    }
}

/// A whole number is offered as an integer, which a float's visitor takes too.
fn visit_number<'de, V: Visitor<'de>>(number: &Value, visitor: V) -> Result<V::Value, InputError> {
    let digits = number.text();
    if let Ok(unsigned) = digits.parse() {
        visitor.visit_u64(unsigned)
    } else if let Ok(signed) = digits.parse() {
        visitor.visit_i64(signed)
    } else {
        visitor.visit_f64(number.as_f64().unwrap_or(f64::NAN))
    }
}

/// The items of a list that are yet to be read.
struct Items<I>(I);

impl<'de, 'a, I: Iterator<Item = Field<'de, 'a>>> SeqAccess<'de> for Items<I> {
    type Error = InputError;

    fn next_element_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, InputError> {
        let Some(item) = self.0.next() else {
            return Ok(None);
        };
        item.read(|item| seed.deserialize(item)).map(Some)
    }
}

/// The entries of a map that are yet to be read.
struct Entries<'de, 'a, I> {
    rest: I,
    /// The value of the key that was read last.
    value: Option<Field<'de, 'a>>,
}

impl<'de, 'a, I> MapAccess<'de> for Entries<'de, 'a, I>
where
    I: Iterator<Item = (&'de str, Field<'de, 'a>)>,
{
    type Error = InputError;

    fn next_key_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, InputError> {
        let Some((key, value)) = self.rest.next() else {
            return Ok(None);
        };
        self.value = Some(value);
        seed.deserialize(Text(key)).map(Some)
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<S::Value, InputError> {
        match self.value.take() {
            Some(value) => value.read(|value| seed.deserialize(value)),
            None => Err(InputError::new("a value was asked for before its key")),
        }
    }
}
