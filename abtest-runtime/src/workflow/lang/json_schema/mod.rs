//! Draft 7 of JSON Schema, with errors worded as Ajv words them.
//!
//! Suites match on those words, and the crates for this would double what users compile.
//!
//! A schema is first held to its `syntax`, then compiled into `rules`, and those validate values.

mod assertions;
mod compile;
mod error;
mod formats;
mod location;
mod rules;
mod smallest;
mod syntax;
#[cfg(test)]
mod tests;
mod uri;
mod validate;
mod values;

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

use abtest_suite::{Map, Value};
use rustc_hash::FxHashMap;

pub(crate) use error::SchemaError;
pub(crate) use formats::Formats;
use rules::Schema;
pub(crate) use smallest::smallest;

/// Compiled schemas that a thread keeps.
const CACHE_SIZE: usize = 256;

/// Each way in which `value` does not fit `schema`. A missing schema accepts anything.
///
/// An error says nothing about the value: the schema cannot give a verdict on it.
pub(crate) fn check(
    schema: &Value,
    value: &Value,
    formats: Formats,
) -> Result<Vec<String>, SchemaError> {
    if schema.is_nil() {
        return Ok(Vec::new());
    }
    validate::misfits(&*compiled(schema, formats)?, value)
}

/// What `schema` seems to ask for but does not, such as a keyword that is misspelt.
#[allow(dead_code)]
pub(crate) fn slips(schema: &Value, formats: Formats) -> Vec<String> {
    match compiled(schema, formats) {
        Ok(schema) => schema.slips.clone(),
        Err(_) => Vec::new(),
    }
}

/// A compiled schema, with its source, which keeps the address that it is found by in use.
struct Cached {
    _source: Arc<Map>,
    schema: Rc<Schema>,
}

/// A step's schema is checked once for each of its runs, so it is compiled only for the first.
fn compiled(schema: &Value, formats: Formats) -> Result<Rc<Schema>, SchemaError> {
    thread_local! {
        static CACHE: RefCell<FxHashMap<(*const Map, Formats), Cached>> = RefCell::default();
    }
    let Value::Map(source) = schema else {
        return compile::compile(schema, formats).map(Rc::new);
    };
    CACHE.with_borrow_mut(|cache| {
        let key = (Arc::as_ptr(source), formats);
        if let Some(cached) = cache.get(&key) {
            return Ok(Rc::clone(&cached.schema));
        }
        if cache.len() == CACHE_SIZE {
            cache.clear();
        }
        let schema = Rc::new(compile::compile(schema, formats)?);
        let cached = Cached {
            _source: Arc::clone(source),
            schema: Rc::clone(&schema),
        };
        cache.insert(key, cached);
        Ok(schema)
    })
}
