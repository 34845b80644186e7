//! The two parts of a tree's state, and how keys into them are written.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::Value;
use crate::path::ValuePath;

/// `$LOCAL`, which steps write, or `$GLOBAL`, which they only read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Scope {
    Local,
    Global,
}

/// A place in the state, such as `$LOCAL.review.approved`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct StatePath {
    pub scope: Scope,
    pub path: ValuePath,
}

impl Scope {
    pub(super) const BOTH: [Self; 2] = [Self::Local, Self::Global];

    /// What a path into this part starts with.
    pub fn prefix(self) -> &'static str {
        match self {
            Self::Local => "$LOCAL.",
            Self::Global => "$GLOBAL.",
        }
    }

    /// The key of this part under `state` and `initial`.
    pub(super) fn key(self) -> &'static str {
        match self {
            Self::Local => "local",
            Self::Global => "global",
        }
    }

    /// `key`, which may be written with this part's prefix, without it.
    pub(super) fn bare(self, key: &str) -> &str {
        key.strip_prefix(self.prefix()).unwrap_or(key)
    }

    pub fn pick<T>(self, local: T, global: T) -> T {
        match self {
            Self::Local => local,
            Self::Global => global,
        }
    }
}

impl StatePath {
    /// Reads a text that is one such path and nothing else.
    pub fn parse(text: &str) -> Option<Self> {
        Scope::BOTH.into_iter().find_map(|scope| {
            let path = text.strip_prefix(scope.prefix())?.parse().ok()?;
            Some(Self { scope, path })
        })
    }

    /// The paths that a sentence speaks of.
    pub(super) fn mentioned_in(text: &str) -> impl Iterator<Item = Self> {
        let is_in_path = |c: char| c.is_alphanumeric() || "_-.".contains(c);
        text.split('$').skip(1).filter_map(move |after_sign| {
            let word = after_sign.split(|c| !is_in_path(c)).next()?;
            Self::parse(&format!("${}", word.trim_end_matches(['.', '-'])))
        })
    }
}

impl fmt::Display for StatePath {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.scope.prefix(), self.path)
    }
}

/// The path that `key` means in `map`: `a.b` is inside `a`, unless a key has that very name.
pub(super) fn path_of_key(map: &Value, key: &str) -> ValuePath {
    match key.parse::<ValuePath>() {
        Ok(path) if map.get(key).is_undefined() && !path.is_empty() => path,
        _ => ValuePath::from_iter([key.to_owned()]),
    }
}

/// Sets `a.b` inside `a`, unless the map has a key of that very name.
pub fn set_key(map: &mut Value, key: &str, value: Value) {
    path_of_key(map, key).set(map, value);
}
