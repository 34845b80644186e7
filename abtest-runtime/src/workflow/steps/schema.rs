//! The schemas that a step may name.

use std::sync::LazyLock;

use abtest_suite::Value;
use abtest_suite::workflow::{Schema, Step};

static BUILT_IN: LazyLock<Value> =
    LazyLock::new(|| Value::from_json(include_str!("schemas.json")).unwrap_or_default());

/// The JSON Schema that the step's output is validated against.
pub(in crate::workflow) fn output_schema(step: &Step) -> Option<&Value> {
    if let Some(Schema::Inline(schema)) = &step.schema {
        return Some(schema);
    }
    let built_in = || BUILT_IN.get(step.schema_name()?).defined();
    step.output_schema.as_ref().or_else(built_in)
}
