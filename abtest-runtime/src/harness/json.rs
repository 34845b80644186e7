//! Carries values between the user's types and the suite's.

use abtest_suite::Value;
use serde::Serialize;

/// A value of the user's that JSON cannot hold, such as a map whose keys are lists.
#[derive(Debug, thiserror::Error)]
#[error("a value cannot be written as JSON: {0}")]
pub(crate) struct NotJson(serde_json::Error);

/// Goes through text, which keeps the order of a struct's fields.
pub(super) fn to_value(value: &impl Serialize) -> Result<Value, NotJson> {
    let json = serde_json::to_string(value).map_err(NotJson)?;
    Value::from_json(&json).map_err(NotJson)
}

/// Text as it is, and any other value as JSON.
pub(super) fn to_text(value: &impl Serialize) -> Result<String, NotJson> {
    let json = serde_json::to_string(value).map_err(NotJson)?;
    if json.starts_with('"') {
        serde_json::from_str(&json).map_err(NotJson)
    } else {
        Ok(json)
    }
}

/// A suite's value in the type that handlers see.
pub(crate) fn to_json(value: &Value) -> serde_json::Value {
    serde_json::to_value(value).unwrap_or_default()
}
