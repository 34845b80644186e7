//! Narrows a schema to the subset that a vendor can force a model to follow.
//!
//! Bounds, patterns and the like are left out. The prompt has the whole schema, and the reply is
//! checked against the whole schema.

use abtest_suite::Value;

/// Both want every map closed, and every value typed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Dialect {
    /// Every field must be required, and there is no `allOf`.
    OpenAi,
    Anthropic,
}

/// `None` if the subset cannot say it, as for a map with free keys.
pub(super) fn strict(schema: &Value, dialect: Dialect) -> Option<Value> {
    let mut narrowed = Value::empty_map();
    for (keyword, value) in schema.entries() {
        match &**keyword {
            "$defs" | "definitions" | "properties" => {
                narrowed.set(keyword, each_entry(value, dialect)?)
            }
            "anyOf" | "oneOf" => narrowed.set("anyOf", each_item(value, dialect)?),
            "allOf" if dialect == Dialect::OpenAi => return None,
            "allOf" => narrowed.set(keyword, each_item(value, dialect)?),
            "items" => narrowed.set(keyword, strict(value, dialect)?),
            "enum" if !value.items().iter().all(is_scalar) => return None,
            "const" if !is_scalar(value) => return None,
            "$ref" if !is_definition(value) => return None,
            "$ref" | "type" | "enum" | "const" | "required" | "description" | "title" => {
                narrowed.set(keyword, value)
            }
            _ => {}
        }
    }
    let has = |keyword: &str| !narrowed.get(keyword).is_undefined();
    let is_typed = ["type", "$ref", "anyOf", "allOf", "enum", "const"]
        .into_iter()
        .any(has);
    let has_free_items = has_type(schema, "array") && !has("items");
    let has_keywords_beside_reference = has("$ref") && narrowed.entries().count() > 1;
    if !is_typed || has_free_items || has_keywords_beside_reference {
        return None;
    }
    if has_type(schema, "object") {
        // Closed, it would refuse the fields that its other parts add.
        if has("allOf") || has("anyOf") || !can_be_closed(schema, dialect) {
            return None;
        }
        narrowed.set("additionalProperties", false);
    }
    Some(narrowed)
}

fn each_entry(map: &Value, dialect: Dialect) -> Option<Value> {
    let mut narrowed = Value::empty_map();
    for (name, schema) in map.entries() {
        narrowed.set(name, strict(schema, dialect)?);
    }
    Some(narrowed)
}

fn each_item(list: &Value, dialect: Dialect) -> Option<Value> {
    list.items()
        .iter()
        .map(|schema| strict(schema, dialect))
        .collect()
}

fn is_scalar(value: &Value) -> bool {
    !matches!(value, Value::List(_) | Value::Map(_))
}

fn is_definition(reference: &Value) -> bool {
    let reference = reference.text();
    reference.starts_with("#/$defs/") || reference.starts_with("#/definitions/")
}

fn has_type(schema: &Value, name: &str) -> bool {
    let types = schema.get("type");
    types.as_str() == Some(name) || types.items().contains(&name.into())
}

/// Whether a map with only its listed fields can still say all that the schema asks for.
fn can_be_closed(schema: &Value, dialect: Dialect) -> bool {
    let Some(properties) = schema.get("properties").as_map() else {
        return false;
    };
    let required = schema.get("required").items();
    required
        .iter()
        .all(|name| properties.contains_key(&*name.text()))
        && !schema.get("additionalProperties").is_truthy()
        && schema.get("patternProperties").is_undefined()
        && (dialect == Dialect::Anthropic || required.len() == properties.len())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn narrowed(schema: &str, dialect: Dialect) -> Option<String> {
        strict(&Value::from_json(schema).unwrap(), dialect).map(|schema| schema.to_json())
    }

    #[test]
    fn maps_are_closed_and_bounds_are_left_out() {
        let schema =
            r#"{"type":"object","properties":{"n":{"oneOf":[{"type":"number","minimum":1}]}}}"#;
        assert_eq!(
            narrowed(schema, Dialect::Anthropic).unwrap(),
            r#"{"type":"object","properties":{"n":{"anyOf":[{"type":"number"}]}},"additionalProperties":false}"#
        );
        assert_eq!(narrowed(schema, Dialect::OpenAi), None);
    }

    #[test]
    fn what_the_subset_cannot_say_is_not_narrowed_to_something_else() {
        for schema in [
            "{}",
            r#"{"type":"object"}"#,
            r#"{"type":"array"}"#,
            r#"{"type":"object","properties":{},"required":["a"]}"#,
            r#"{"type":"array","items":[{"type":"null"}]}"#,
            r#"{"enum":[[1]]}"#,
        ] {
            assert_eq!(narrowed(schema, Dialect::Anthropic), None, "{schema}");
        }
    }
}
