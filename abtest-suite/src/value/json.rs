//! JSON text, written as JavaScript writes it.

use std::fmt;

use super::{Value, number_text};

impl Value {
    /// As `JSON.stringify(value)`, but a lone `undefined` is that word.
    pub fn to_json(&self) -> String {
        self.to_json_indented("")
    }

    /// As `JSON.stringify(value, null, indent)`.
    pub fn to_json_indented(&self, indent: &str) -> String {
        self.write_json(indent, usize::MAX)
    }

    /// At most `chars` characters of the JSON, with `…` where it was cut. The rest is never written.
    pub fn to_json_cut(&self, indent: &str, chars: usize) -> String {
        let mut json = self.write_json(indent, (chars + 1) * size_of::<char>());
        if let Some((end, _)) = json.char_indices().nth(chars) {
            json.replace_range(end.., "…");
        }
        json
    }

    fn write_json(&self, indent: &str, enough: usize) -> String {
        if self.is_undefined() {
            return "undefined".to_owned();
        }
        let mut writer = Writer {
            out: String::new(),
            indent,
            enough,
        };
        writer.value(self, 0);
        writer.out
    }
}

/// Compact JSON.
impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.to_json())
    }
}

/// Gathers the text of one value.
struct Writer<'a> {
    out: String,
    indent: &'a str,
    /// Bytes after which no more members are written.
    enough: usize,
}

impl Writer<'_> {
    fn value(&mut self, value: &Value, depth: usize) {
        match value {
            Value::Bool(value) => self.out.push_str(if *value { "true" } else { "false" }),
            Value::Number(number) if number.is_finite() => self.out.push_str(&number_text(*number)),
            Value::Undefined | Value::Null | Value::Number(_) => self.out.push_str("null"),
            Value::LargeInteger(digits) => self.out.push_str(digits),
            Value::String(text) => self.string(text),
            Value::List(items) => {
                let members = items.iter().map(|item| (None, item));
                self.group(['[', ']'], members, depth);
            }
            Value::Map(map) => {
                let defined = map.iter().filter(|(_, value)| !value.is_undefined());
                let members = defined.map(|(key, value)| (Some(&**key), value));
                self.group(['{', '}'], members, depth);
            }
        }
    }

    /// A map, or a list, whose members have no keys.
    fn group<'v>(
        &mut self,
        [open, close]: [char; 2],
        members: impl Iterator<Item = (Option<&'v str>, &'v Value)>,
        depth: usize,
    ) {
        self.out.push(open);
        let mut is_empty = true;
        for (key, value) in members {
            if self.out.len() >= self.enough {
                break;
            }
            if !is_empty {
                self.out.push(',');
            }
            is_empty = false;
            self.new_line(depth + 1);
            if let Some(key) = key {
                self.string(key);
                let colon = if self.indent.is_empty() { ":" } else { ": " };
                self.out.push_str(colon);
            }
            self.value(value, depth + 1);
        }
        if !is_empty {
            self.new_line(depth);
        }
        self.out.push(close);
    }

    fn new_line(&mut self, depth: usize) {
        if !self.indent.is_empty() {
            self.out.push('\n');
            self.out.extend(std::iter::repeat_n(self.indent, depth));
        }
    }

    fn string(&mut self, text: &str) {
        // Writing a string to memory cannot fail.
        self.out
            .push_str(&serde_json::to_string(text).unwrap_or_default());
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::object;

    #[test]
    fn numbers_print_as_in_javascript() {
        let numbers = [
            2.0,
            -0.0,
            0.1 + 0.2,
            1e21,
            1.5e-7,
            f64::NAN,
            f64::NEG_INFINITY,
        ];
        assert_eq!(
            numbers.map(number_text),
            [
                "2",
                "0",
                "0.30000000000000004",
                "1e+21",
                "1.5e-7",
                "NaN",
                "-Infinity"
            ]
        );
    }

    #[test]
    fn json_keeps_key_order_and_drops_undefined() {
        let text = r#"{"z":[1,null,{}],"a":"x\n"}"#;
        let mut value = Value::from_json(text).unwrap();
        value.set("gone", Value::Undefined);
        assert_eq!(value.to_json(), text);
        let nested = object! { "a" => Value::from_iter([1]) };
        assert_eq!(
            nested.to_json_indented("  "),
            "{\n  \"a\": [\n    1\n  ]\n}"
        );
    }
}
