//! Values into JavaScript and out of it.

use abtest_suite::{Map, Value, limits};
use rquickjs::function::This;
use rquickjs::{Array, Ctx, Exception, Function, Object, Result, Type};

/// The engine's value, as against the suite's [`Value`].
type JsValue<'js> = rquickjs::Value<'js>;

/// What one value is taken to cost, beside its text.
const VALUE_BYTES: usize = 64;

pub(super) fn to_js<'js>(js: &Ctx<'js>, value: &Value) -> Result<JsValue<'js>> {
    Ok(match value {
        Value::Undefined => JsValue::new_undefined(js.clone()),
        Value::Null => JsValue::new_null(js.clone()),
        Value::Bool(value) => JsValue::new_bool(js.clone(), *value),
        Value::Number(_) | Value::LargeInteger(_) => {
            JsValue::new_number(js.clone(), value.as_f64().unwrap_or(f64::NAN))
        }
        Value::String(text) => rquickjs::String::from_str(js.clone(), text)?.into_value(),
        Value::List(items) => {
            let array = Array::new(js.clone())?;
            for (index, item) in items.iter().enumerate() {
                array.set(index, to_js(js, item)?)?;
            }
            array.into_value()
        }
        Value::Map(map) => {
            let object = Object::new(js.clone())?;
            for (key, value) in map.iter() {
                object.set(&**key, to_js(js, value)?)?;
            }
            object.into_value()
        }
    })
}

/// As `JSON.stringify` sees a value, except that `undefined` and `NaN` stay what they are.
pub(super) fn from_js(value: &JsValue<'_>) -> Result<Value> {
    let mut converter = Converter {
        bytes_left: limits::SNIPPET_BYTES,
    };
    converter.read(value, 0)
}

/// A small value whose parts are shared can be huge once they are copied, so bytes are counted.
struct Converter {
    bytes_left: usize,
}

impl Converter {
    fn spend(&mut self, bytes: usize) -> Result<()> {
        self.bytes_left = self
            .bytes_left
            .checked_sub(bytes)
            .ok_or(rquickjs::Error::Allocation)?;
        Ok(())
    }

    fn read<'js>(&mut self, value: &JsValue<'js>, depth: usize) -> Result<Value> {
        self.spend(VALUE_BYTES)?;
        if depth > limits::DEPTH {
            let text = format!(
                "the result is circular, or nests past the limit of {} levels",
                limits::DEPTH
            );
            return Err(Exception::throw_message(value.ctx(), &text));
        }
        if let Some(text) = value.as_string() {
            // Slicing text can leave half of a surrogate pair, which is not UTF-8.
            let text = text.to_string().or_else(|_| {
                let mend: Function<'js> = value.ctx().eval("text => text.toWellFormed()")?;
                mend.call((text.clone(),))
            })?;
            self.spend(text.len())?;
            return Ok(text.into());
        }
        if value.is_function() {
            return Ok(Value::Undefined);
        }
        let Some(object) = value.as_object() else {
            return Ok(match value.type_of() {
                Type::Null => Value::Null,
                Type::Bool => value.as_bool().into(),
                _ => value.as_number().into(),
            });
        };
        if let Some(to_json) = object.get::<_, JsValue<'js>>("toJSON")?.as_function() {
            return self.read(&to_json.call((This(value.clone()),))?, depth + 1);
        }
        if value.is_array() {
            let length = object.get::<_, f64>("length")? as u32;
            return (0..length)
                .map(|index| self.read(&object.get(index)?, depth + 1))
                .collect();
        }
        let mut map = Map::default();
        for property in object.props::<String, JsValue<'js>>() {
            let (key, value) = property?;
            self.spend(key.len())?;
            map.insert(key.into(), self.read(&value, depth + 1)?);
        }
        Ok(map.into())
    }
}
