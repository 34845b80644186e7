//! The JSONPath of overlays' targets, in the dialect of jsonpath-plus, which Visor uses.
//!
//! The crates for it work on `serde_json` values, which lose the order of keys, and would add a
//! parser library and `regex` to what every user compiles.

mod evaluate;
mod expression;
mod path;
mod place;
mod scanner;
mod select;
#[cfg(test)]
mod tests;

pub(super) use place::{Key, Place};
pub(super) use scanner::PathError;
pub(super) use select::Selection;

use crate::Value;

/// The places in `document` that `target` selects.
pub(super) fn select(document: &Value, target: &str) -> Result<Selection, PathError> {
    select::select(document, &path::parse(target)?)
}
