//! Reads JSON into a [`Value`].
//!
//! serde_json would round large integers, and would read numbers in another way once a user's
//! crate turned on one of its features. It could not bound the memory of the result, either.

use std::sync::Arc;

use rustc_hash::FxHashSet;
use serde::de::Error as _;

use super::{Map, Value};
use crate::limits;

/// A little more than [`limits::DEPTH`], as stored files wrap their values.
const DEEPEST: usize = 128;
/// Keys that are shared between the records of one document.
const SHARED_KEYS: usize = 4096;

/// Why a text is not read as JSON.
#[derive(Debug, thiserror::Error)]
enum Problem {
    #[error("expected {0}")]
    Expected(&'static str),
    #[error("the text ends too soon")]
    End,
    #[error("trailing characters")]
    Trailing,
    #[error("invalid string")]
    String,
    #[error("invalid number")]
    Number,
    #[error("nesting is past the limit of {DEEPEST} levels")]
    TooDeep,
    #[error("it is past the limit of {} million values", limits::JSON_VALUES / 1_000_000)]
    TooLarge,
}

impl Value {
    /// Parses JSON, keeping the order of keys and every digit of a whole number.
    pub fn from_json(text: &str) -> Result<Self, serde_json::Error> {
        let mut parser = Parser {
            text,
            position: 0,
            values: 0,
            keys: FxHashSet::default(),
        };
        parser.document().map_err(|problem| {
            let (line, column) = parser.line_and_column();
            serde_json::Error::custom(format!("{problem} at line {line} column {column}"))
        })
    }
}

/// A place in a JSON text.
struct Parser<'a> {
    text: &'a str,
    position: usize,
    /// How many have been read.
    values: usize,
    /// The keys seen so far, which later maps share.
    keys: FxHashSet<Arc<str>>,
}

impl<'a> Parser<'a> {
    fn document(&mut self) -> Result<Value, Problem> {
        let value = self.value(0)?;
        match self.peek() {
            Ok(_) => Err(Problem::Trailing),
            Err(_) => Ok(value),
        }
    }

    /// Both count from 1, and the column counts bytes.
    fn line_and_column(&self) -> (usize, usize) {
        let before = &self.text.as_bytes()[..self.position.min(self.text.len())];
        let lines = || before.split(|byte| *byte == b'\n');
        let last_line = lines().next_back().unwrap_or_default();
        (lines().count(), last_line.len() + 1)
    }

    fn rest(&self) -> &'a [u8] {
        &self.text.as_bytes()[self.position..]
    }

    /// The next byte that is not whitespace.
    fn peek(&mut self) -> Result<u8, Problem> {
        self.skip_while(|byte| matches!(byte, b' ' | b'\n' | b'\r' | b'\t'));
        self.rest().first().copied().ok_or(Problem::End)
    }

    /// Gives how many bytes it passed.
    fn skip_while(&mut self, accepts: impl Fn(u8) -> bool) -> usize {
        let length = self
            .rest()
            .iter()
            .take_while(|byte| accepts(**byte))
            .count();
        self.position += length;
        length
    }

    /// Passes `word`, if it is next.
    fn take(&mut self, word: &str) -> bool {
        let is_next = self.rest().starts_with(word.as_bytes());
        if is_next {
            self.position += word.len();
        }
        is_next
    }

    fn value(&mut self, depth: usize) -> Result<Value, Problem> {
        self.values += 1;
        if self.values > limits::JSON_VALUES {
            return Err(Problem::TooLarge);
        }
        match self.peek()? {
            b'[' | b'{' if depth >= DEEPEST => Err(Problem::TooDeep),
            b'[' => self.list(depth),
            b'{' => self.map(depth),
            b'"' => Ok(self.string()?.into()),
            b'-' | b'0'..=b'9' => self.number(),
            _ if self.take("null") => Ok(Value::Null),
            _ if self.take("true") => Ok(true.into()),
            _ if self.take("false") => Ok(false.into()),
            _ => Err(Problem::Expected("value")),
        }
    }

    /// Calls `member` for each one between the bracket at hand and `close`.
    fn members(
        &mut self,
        close: &str,
        mut member: impl FnMut(&mut Self) -> Result<(), Problem>,
    ) -> Result<(), Problem> {
        self.position += 1;
        self.peek()?;
        if self.take(close) {
            return Ok(());
        }
        loop {
            member(self)?;
            self.peek()?;
            if self.take(close) {
                return Ok(());
            }
            if !self.take(",") {
                return Err(Problem::Expected("`,` or a closing bracket"));
            }
        }
    }

    fn list(&mut self, depth: usize) -> Result<Value, Problem> {
        let mut items = Vec::new();
        self.members("]", |parser| {
            items.push(parser.value(depth + 1)?);
            Ok(())
        })?;
        items.shrink_to_fit();
        Ok(items.into())
    }

    fn map(&mut self, depth: usize) -> Result<Value, Problem> {
        let mut entries = Map::default();
        self.members("}", |parser| {
            let key = parser.key()?;
            entries.insert(key, parser.value(depth + 1)?);
            Ok(())
        })?;
        entries.shrink_to_fit();
        Ok(entries.into())
    }

    /// A key, and the colon after it.
    fn key(&mut self) -> Result<Arc<str>, Problem> {
        if self.peek()? != b'"' {
            return Err(Problem::Expected("a key in double quotes"));
        }
        let text = self.string()?;
        self.peek()?;
        if !self.take(":") {
            return Err(Problem::Expected("`:`"));
        }
        if let Some(shared) = self.keys.get(&*text) {
            return Ok(Arc::clone(shared));
        }
        let key = Arc::<str>::from(text);
        if self.keys.len() < SHARED_KEYS {
            self.keys.insert(Arc::clone(&key));
        }
        Ok(key)
    }

    fn string(&mut self) -> Result<std::borrow::Cow<'a, str>, Problem> {
        let start = self.position;
        let mut has_escapes = false;
        self.position += 1;
        loop {
            self.skip_while(|byte| byte >= b' ' && byte != b'"' && byte != b'\\');
            match self.rest() {
                [b'"', ..] => break,
                [b'\\', _, ..] => {
                    has_escapes = true;
                    self.position += 2;
                }
                [] | [b'\\'] => return Err(Problem::End),
                _ => return Err(Problem::String),
            }
        }
        self.position += 1;
        let literal = &self.text[start..self.position];
        if has_escapes {
            serde_json::from_str::<String>(literal)
                .map(Into::into)
                .map_err(|_| Problem::String)
        } else {
            Ok(literal[1..literal.len() - 1].into())
        }
    }

    fn number(&mut self) -> Result<Value, Problem> {
        let start = self.position;
        self.take("-");
        if !self.take("0") {
            self.digits()?;
        }
        if self.take(".") {
            self.digits()?;
        }
        if self.take("e") || self.take("E") {
            if !self.take("+") {
                self.take("-");
            }
            self.digits()?;
        }
        let literal = &self.text[start..self.position];
        if let Some(whole) = Value::from_digits(literal) {
            return Ok(whole);
        }
        match literal.parse::<f64>() {
            Ok(number) if number.is_finite() => Ok(Value::Number(number)),
            _ => Err(Problem::Number),
        }
    }

    fn digits(&mut self) -> Result<(), Problem> {
        match self.skip_while(|byte| byte.is_ascii_digit()) {
            0 => Err(Problem::Number),
            _ => Ok(()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Every way to cut or change one byte of a document, with serde_json as the reference.
    #[test]
    fn it_takes_and_refuses_what_serde_json_does() {
        let whole = r#" {"a": [1, -0.5e+2, "é\n\ud83d\ude00\"", null, true, false, {}], "b": {"c": []}, "a2": 0} "#;
        for index in 0..whole.len() {
            for edit in [
                "", "0", "-", ".", "e", ",", ":", "\"", "\\", "]", "}", "\n", "é",
            ] {
                let (Some(before), Some(after)) = (whole.get(..index), whole.get(index + 1..))
                else {
                    continue;
                };
                for text in [format!("{before}{edit}{after}"), format!("{before}{edit}")] {
                    let reference = serde_json::from_str::<Value>(&text).ok();
                    assert_eq!(Value::from_json(&text).ok(), reference, "{text}");
                }
            }
        }
    }

    #[test]
    fn a_whole_number_keeps_every_digit() {
        let text = "[123456789012345678901234567890,-9007199254740993]";
        assert_eq!(Value::from_json(text).unwrap().to_json(), text);
    }

    #[test]
    fn an_error_says_where_it_is() {
        let error = |text: &str| Value::from_json(text).unwrap_err().to_string();
        assert_eq!(error("[1,\n  x]"), "expected value at line 2 column 3");
        assert!(error(&"[".repeat(500)).contains("limit of 128 levels"));
    }
}
