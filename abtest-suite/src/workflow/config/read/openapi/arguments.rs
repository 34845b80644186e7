//! The JSON Schema of an operation's arguments: its parameters by name, and `requestBody`.

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use crate::path::ValuePath;
use crate::{Value, limits, object};

/// A `$ref` to a parameter or a body that cannot be followed, so what is required is unknown.
#[derive(Debug, thiserror::Error)]
#[error("cannot follow the `$ref` to `{0}`: it must lead to a part of the same OpenAPI document")]
pub(super) struct BrokenReference(String);

/// Follows `$ref`s within the document.
pub(super) fn resolve<'v>(spec: &'v Value, start: &'v Value) -> Result<&'v Value, BrokenReference> {
    let mut value = start;
    for _ in 0..limits::DEPTH {
        let Some(reference) = value.get("$ref").as_str() else {
            return Ok(value);
        };
        let target = spec.pointer(reference);
        value = target.ok_or_else(|| BrokenReference(reference.to_owned()))?;
    }
    Err(BrokenReference(start.get("$ref").text().into_owned()))
}

/// A parameter, or the body.
struct Argument<'v> {
    schema: &'v Value,
    is_required: bool,
}

pub(super) fn schema(
    spec: &Value,
    path_item: &Value,
    operation: &Value,
) -> Result<Value, BrokenReference> {
    let mut properties = Value::empty_map();
    let mut required = Vec::new();
    for (name, argument) in arguments(spec, path_item, operation)? {
        let schema = argument.schema.defined().cloned();
        properties.set(name, schema.unwrap_or_else(Value::empty_map));
        if argument.is_required {
            required.push(Value::from(name));
        }
    }
    let mut schema =
        object! { "type" => "object", "properties" => properties, "required" => required };
    copy_references(spec, &mut schema);
    modernize_bounds(&mut schema);
    Ok(schema)
}

/// The operation's own parameters replace those of its path.
fn arguments<'v>(
    spec: &'v Value,
    path_item: &'v Value,
    operation: &'v Value,
) -> Result<IndexMap<&'v str, Argument<'v>>, BrokenReference> {
    let argument = |owner: &Value, schema| Argument {
        schema,
        is_required: owner.get("required").is_truthy(),
    };
    let mut arguments = IndexMap::new();
    let shared = path_item.get("parameters").items();
    for parameter in shared.iter().chain(operation.get("parameters").items()) {
        let parameter = resolve(spec, parameter)?;
        if let Some(name) = parameter.get("name").as_str() {
            arguments.insert(name, argument(parameter, parameter.get("schema")));
        }
    }
    if let Some(body) = resolve(spec, operation.get("requestBody"))?.defined() {
        let contents = body.get("content");
        let first = contents.entries().next().map(|(_, content)| content);
        let content = contents.get("application/json").defined().or(first);
        let schema = content.unwrap_or(&Value::Undefined).get("schema");
        arguments.insert("requestBody", argument(body, schema));
    }
    Ok(arguments)
}

/// Copies what the `$ref`s of `schema` point to into it, at the same paths. Unlike inlining them,
/// this is finite for a recursive type.
fn copy_references(spec: &Value, schema: &mut Value) {
    let mut copied = FxHashSet::default();
    let mut pending = vec![schema.clone()];
    while let Some(part) = pending.pop() {
        if let Some(reference) = part.get("$ref").as_str()
            && let Some(target) = spec.pointer(reference)
            && copied.insert(reference.to_owned())
        {
            let path = ValuePath::from_pointer(reference);
            // The whole document is no schema.
            if !path.is_empty() {
                path.set(schema, target.clone());
                pending.push(target.clone());
            }
        }
        pending.extend(part.entries().map(|(_, child)| child.clone()));
        pending.extend_from_slice(part.items());
    }
}

/// OpenAPI 3.0 writes `minimum: 0, exclusiveMinimum: true` for draft 7's `exclusiveMinimum: 0`.
fn modernize_bounds(schema: &mut Value) {
    if schema.as_list().is_some() {
        for item in schema.make_list() {
            modernize_bounds(item);
        }
    } else if schema.as_map().is_some() {
        let map = schema.make_map();
        for (exclusive, inclusive) in [
            ("exclusiveMinimum", "minimum"),
            ("exclusiveMaximum", "maximum"),
        ] {
            if let Some(is_exclusive) = map.get(exclusive).and_then(Value::as_bool) {
                map.shift_remove(exclusive);
                if is_exclusive && let Some(bound) = map.shift_remove(inclusive) {
                    map.insert(exclusive.into(), bound);
                }
            }
        }
        for child in map.values_mut() {
            modernize_bounds(child);
        }
    }
}
