//! Paths into a value, such as `issues[0].tags['review-effort']`.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::{Value, limits};

/// Elements that setting one index may add to a list.
const LIST_GROWTH: usize = 1000;

/// A list of keys. As in JavaScript, `items.0` is `items[0]`, and lists and text have a `length`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct ValuePath(Vec<String>);

/// Why a text is no path.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum PathError {
    #[error("a `[` is never closed")]
    Unclosed,
    #[error("`[{0}]` is not an index: there are no wildcards or negative indexes")]
    NotAnIndex(String),
    #[error("it has an empty name")]
    EmptyName,
    #[error("it is past the limit of {} levels", limits::DEPTH)]
    TooDeep,
}

/// How far a lookup got before a key was missing.
#[derive(Debug, PartialEq)]
pub struct Missing {
    /// The part of the path that exists.
    pub found: ValuePath,
    /// The value there.
    pub parent: Value,
    pub key: String,
}

impl FromStr for ValuePath {
    type Err = PathError;

    fn from_str(text: &str) -> Result<Self, PathError> {
        let mut keys = Vec::new();
        let mut rest = text.trim();
        while !rest.is_empty() {
            let (key, after) = match rest.strip_prefix('[') {
                Some(inside) => bracketed(inside)?,
                None => bare_name(rest)?,
            };
            keys.push(key.to_owned());
            rest = match after.strip_prefix('.') {
                Some("") => return Err(PathError::EmptyName),
                Some(next) => next,
                None => after,
            };
        }
        if keys.len() > limits::DEPTH {
            return Err(PathError::TooDeep);
        }
        Ok(Self(keys))
    }
}

/// The name that `text` starts with, and what follows it.
fn bare_name(text: &str) -> Result<(&str, &str), PathError> {
    match text.find(['.', '[']).unwrap_or(text.len()) {
        0 => Err(PathError::EmptyName),
        end => Ok(text.split_at(end)),
    }
}

/// The key of a bracket whose `[` is already consumed, and what follows its `]`.
fn bracketed(text: &str) -> Result<(&str, &str), PathError> {
    for (quote, close) in [('\'', "']"), ('"', "\"]")] {
        if let Some(quoted) = text.strip_prefix(quote) {
            return quoted.split_once(close).ok_or(PathError::Unclosed);
        }
    }
    let (key, rest) = text.split_once(']').ok_or(PathError::Unclosed)?;
    if is_index(key.trim()) {
        Ok((key.trim(), rest))
    } else {
        Err(PathError::NotAnIndex(key.to_owned()))
    }
}

fn is_index(key: &str) -> bool {
    !key.is_empty() && key.bytes().all(|byte| byte.is_ascii_digit())
}

impl ValuePath {
    /// The path of a JSON Pointer such as `#/paths/~1users`.
    pub fn from_pointer(pointer: &str) -> Self {
        pointer
            .split('/')
            .skip(1)
            .map(|key| key.replace("~1", "/").replace("~0", "~"))
            .collect()
    }

    pub fn keys(&self) -> &[String] {
        &self.0
    }

    /// The empty path is the whole value.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The value at this path below `root`.
    pub fn find(&self, root: &Value) -> Result<Value, Missing> {
        let mut here = root.clone();
        for (depth, key) in self.0.iter().enumerate() {
            let next = property(&here, key);
            if next.is_undefined() {
                return Err(Missing {
                    found: Self(self.0[..depth].to_vec()),
                    parent: here,
                    key: key.clone(),
                });
            }
            here = next;
        }
        Ok(here)
    }

    /// Sets the value at this path, making maps and lists on the way.
    pub fn set(&self, root: &mut Value, value: Value) {
        let mut here = root;
        for key in &self.0 {
            here = slot(here, key);
        }
        *here = value;
    }
}

/// The place for `key` in `parent`, which becomes a list or a map if it is neither.
fn slot<'v>(parent: &'v mut Value, key: &str) -> &'v mut Value {
    if let Ok(index) = key.parse::<usize>()
        && parent.as_map().is_none()
        && index < parent.items().len() + LIST_GROWTH
    {
        let items = parent.make_list();
        if items.len() <= index {
            items.resize(index + 1, Value::Null);
        }
        return &mut items[index];
    }
    parent.make_map().entry(key.into()).or_default()
}

/// As JavaScript's `value[key]`.
fn property(value: &Value, key: &str) -> Value {
    match (value, key.parse::<usize>()) {
        (Value::List(items), Ok(index)) => items.get(index).into(),
        (Value::List(items), _) if key == "length" => items.len().into(),
        (Value::String(text), Ok(index)) => text.chars().nth(index).map(String::from).into(),
        (Value::String(text), _) if key == "length" => text.encode_utf16().count().into(),
        _ => value.get(key).clone(),
    }
}

impl FromIterator<String> for ValuePath {
    fn from_iter<I: IntoIterator<Item = String>>(keys: I) -> Self {
        Self(keys.into_iter().collect())
    }
}

/// Appends `key` to a path's text, in brackets where a dot would be misread.
pub(crate) fn push_key(path: &mut String, key: &str) {
    let breaks_a_name = |c: char| matches!(c, '.' | '[' | ']') || c.is_whitespace();
    if is_index(key) {
        path.extend(["[", key, "]"]);
    } else if key.contains("']") {
        path.extend(["[\"", key, "\"]"]);
    } else if key.is_empty() || key.contains(breaks_a_name) {
        path.extend(["['", key, "']"]);
    } else if path.is_empty() {
        path.push_str(key);
    } else {
        path.extend([".", key]);
    }
}

impl fmt::Display for ValuePath {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = String::new();
        for key in &self.0 {
            push_key(&mut text, key);
        }
        f.write_str(&text)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn find(path: &str) -> Result<String, String> {
        let root = Value::from_json(r#"{"a":[{"b.c":null}],"s":"héé"}"#).unwrap();
        let found = path.parse::<ValuePath>().unwrap().find(&root);
        found
            .map(|value| value.to_json())
            .map_err(|missing| format!("{}/{}", missing.found, missing.key))
    }

    #[test]
    fn lookup_is_property_access() {
        assert_eq!(find("a[0]['b.c']"), Ok("null".into()));
        assert_eq!(find(r#"a.0["b.c"]"#), Ok("null".into()));
        assert_eq!(find("a.length"), Ok("1".into()));
        assert_eq!(find("s.length"), Ok("3".into()));
        assert_eq!(find("a[1].b"), Err("a/1".into()));
    }

    #[test]
    fn malformed_paths_are_refused() {
        let error = |text: &str| text.parse::<ValuePath>().unwrap_err();
        assert_eq!(error("a[0"), PathError::Unclosed);
        assert_eq!(error("a[-1]"), PathError::NotAnIndex("-1".into()));
        assert_eq!(error("a..b"), PathError::EmptyName);
        assert_eq!(error("a."), PathError::EmptyName);
    }

    #[test]
    fn setting_makes_what_is_missing() {
        let mut root = Value::empty_map();
        "a[1].b"
            .parse::<ValuePath>()
            .unwrap()
            .set(&mut root, 2.into());
        assert_eq!(root.to_json(), r#"{"a":[null,{"b":2}]}"#);
    }
}
