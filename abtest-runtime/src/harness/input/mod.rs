//! A handler's input, which it may read as JSON or as a type of its own.

mod deserializer;
mod error;
mod text;

use std::cell::RefCell;
use std::fmt;
use std::sync::{Mutex, OnceLock};

use abtest_suite::Value;
use deserializer::{Field, UnknownKey};
pub use error::InputError;
use serde::Deserialize;

use super::json::to_json;
use crate::host::sync::lock;

/// The input of one call, and what the handler has made of it.
pub(crate) struct Input {
    value: Value,
    json: OnceLock<serde_json::Value>,
    /// The keys that none of the types that it was read as has. `None` until it is read.
    unknown_keys: Mutex<Option<Vec<UnknownKey>>>,
}

impl Input {
    pub fn new(value: Value) -> Self {
        Self {
            value,
            json: OnceLock::new(),
            unknown_keys: Mutex::new(None),
        }
    }

    pub fn json(&self) -> &serde_json::Value {
        // Any key may be looked at from now on.
        self.keep_unknown(Vec::new());
        self.json.get_or_init(|| to_json(&self.value))
    }

    pub fn read<'a, T: Deserialize<'a>>(&'a self) -> Result<T, InputError> {
        let unknown_keys = RefCell::default();
        let result = Field::root(&self.value, &unknown_keys).read(T::deserialize);
        let unknown_keys = unknown_keys.into_inner();
        match result {
            Ok(value) => {
                self.keep_unknown(unknown_keys);
                Ok(value)
            }
            // A field is most often missing because its key is misspelt.
            Err(error) => match unknown_keys.iter().find(|key| key.is_near_miss) {
                Some(key) => Err(error.with_help(format!("`{}`: {}", key.path, key.help))),
                None => Err(error),
            },
        }
    }

    /// The keys that the handler cannot have seen, and which therefore changed nothing.
    pub fn unknown_keys(&self) -> Vec<UnknownKey> {
        lock(&self.unknown_keys).clone().unwrap_or_default()
    }

    fn keep_unknown(&self, mut keys: Vec<UnknownKey>) {
        let mut kept = lock(&self.unknown_keys);
        if let Some(earlier) = &*kept {
            keys.retain(|key| earlier.iter().any(|other| other.path == key.path));
        }
        *kept = Some(keys);
    }
}

impl fmt::Debug for Input {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.value)
    }
}
