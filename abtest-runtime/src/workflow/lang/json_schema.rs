//! The JSON Schema keywords that contracts use, with errors worded as Ajv words them.
//!
//! Suites match on those words, and the crates for this would double what users compile.

use std::cell::Cell;

use abtest_suite::pattern::Pattern;
use abtest_suite::{Map, Value, limits};

/// Schemas that one validation may visit, as `$ref`s can multiply them without end.
const MOST_VISITS: usize = 5_000_000;
/// The most elements or characters that [`smallest`] makes up, and the most values in all.
const MOST_MADE: usize = 10_000;

/// Each way in which `value` does not fit.
pub(in crate::workflow) fn validate(schema: &Value, value: &Value) -> Vec<String> {
    let mut errors = Vec::new();
    Validator {
        root: schema,
        visits: Cell::new(0),
    }
    .check(schema, value, "", 0, &mut errors);
    errors
}

/// Whether a number keeps to a bound.
type Bound = fn(f64, f64) -> bool;

struct Validator<'a> {
    root: &'a Value,
    visits: Cell<usize>,
}

fn has_type(value: &Value, name: &Value) -> bool {
    match (name.as_str(), value) {
        (Some("integer"), Value::Number(number)) => number.fract() == 0.0,
        (Some("integer" | "number"), Value::LargeInteger(_))
        | (Some("number"), Value::Number(_))
        | (Some("string"), Value::String(_))
        | (Some("boolean"), Value::Bool(_))
        | (Some("array"), Value::List(_))
        | (Some("object"), Value::Map(_))
        | (Some("null"), Value::Null) => true,
        _ => false,
    }
}

fn matches(pattern: &str, text: &str) -> bool {
    Pattern::new(pattern)
        .and_then(|pattern| pattern.is_match(text))
        .unwrap_or(false)
}

/// The broken keywords that need no other schema.
fn own_errors(schema: &Value, value: &Value) -> Vec<String> {
    let mut errors = Vec::new();
    let mut require =
        |holds: bool, message: &dyn Fn() -> String| errors.extend((!holds).then(message));
    if let Some(types) = schema.get("type").defined() {
        let fits = has_type(value, types) || types.items().iter().any(|name| has_type(value, name));
        require(
            fits || (value.is_nil() && schema.get("nullable").is_truthy()),
            &|| format!("must be {}", types.js_text()),
        );
    }
    require(
        schema
            .get("enum")
            .as_list()
            .is_none_or(|all| all.contains(value)),
        &|| "must be equal to one of the allowed values".to_owned(),
    );
    require(
        schema.get("const").defined().is_none_or(|one| one == value),
        &|| "must be equal to constant".to_owned(),
    );
    let bounds: [(&str, &str, Bound); 5] = [
        ("minimum", ">=", |n, bound| n >= bound),
        ("maximum", "<=", |n, bound| n <= bound),
        ("exclusiveMinimum", ">", |n, bound| n > bound),
        ("exclusiveMaximum", "<", |n, bound| n < bound),
        ("multipleOf", "multiple of", |n, bound| {
            (n / bound).fract() == 0.0
        }),
    ];
    for (key, sign, holds) in bounds {
        let bound = schema.get(key);
        require(
            value
                .as_f64()
                .zip(bound.as_f64())
                .is_none_or(|(n, b)| holds(n, b)),
            &|| format!("must be {sign} {bound}"),
        );
    }
    let (size, [least, most], unit) = match value {
        Value::String(text) => (
            text.chars().count(),
            ["minLength", "maxLength"],
            "characters",
        ),
        Value::List(items) => (items.len(), ["minItems", "maxItems"], "items"),
        Value::Map(map) => (map.len(), ["minProperties", "maxProperties"], "properties"),
        _ => return errors,
    };
    let (size, least, most) = (size as f64, schema.get(least), schema.get(most));
    require(least.as_f64().is_none_or(|least| size >= least), &|| {
        format!("must NOT have fewer than {least} {unit}")
    });
    require(most.as_f64().is_none_or(|most| size <= most), &|| {
        format!("must NOT have more than {most} {unit}")
    });
    if let Some((pattern, text)) = schema.get("pattern").as_str().zip(value.as_str()) {
        require(matches(pattern, text), &|| {
            format!("must match pattern \"{pattern}\"")
        });
    }
    if schema.get("uniqueItems").is_truthy() {
        let items = value.items();
        let unique = items
            .iter()
            .enumerate()
            .all(|(index, item)| !items[..index].contains(item));
        require(unique, &|| "must NOT have duplicate items".to_owned());
    }
    for name in schema
        .get("required")
        .items()
        .iter()
        .filter_map(Value::as_str)
        .filter(|_| value.as_map().is_some())
    {
        require(!value.get(name).is_undefined(), &|| {
            format!("must have required property '{name}'")
        });
    }
    errors
}

impl Validator<'_> {
    fn check(
        &self,
        schema: &Value,
        value: &Value,
        path: &str,
        depth: usize,
        errors: &mut Vec<String>,
    ) {
        let at = |message: &str| format!("{path} {message}").trim_start().to_owned();
        self.visits.set(self.visits.get() + 1);
        if depth > limits::DEPTH * 4 || self.visits.get() > MOST_VISITS {
            return errors.extend(
                errors
                    .is_empty()
                    .then(|| at("cannot be checked: the schema refers to itself without end")),
            );
        }
        if *schema == Value::Bool(false) {
            return errors.push(at("must NOT be present"));
        }
        if schema.as_map().is_none() {
            return;
        }
        errors.extend(own_errors(schema, value).iter().map(|message| at(message)));
        let fits = |schema: &Value, value: &Value| {
            let mut errors = Vec::new();
            self.check(schema, value, path, depth + 1, &mut errors);
            errors.is_empty()
        };
        let fitting = |key| {
            schema
                .get(key)
                .as_list()
                .map(|all| all.iter().filter(|s| fits(s, value)).count())
        };
        let reference = schema
            .get("$ref")
            .as_str()
            .map(|reference| self.root.pointer(reference));
        let contains = schema.get("contains").defined().zip(value.as_list());
        let broken = [
            (fitting("anyOf") == Some(0), "must match a schema in anyOf"),
            (
                fitting("oneOf").is_some_and(|count| count != 1),
                "must match exactly one schema in oneOf",
            ),
            (
                schema
                    .get("not")
                    .defined()
                    .is_some_and(|not| fits(not, value)),
                "must NOT be valid",
            ),
            (
                contains.is_some_and(|(one, items)| !items.iter().any(|item| fits(one, item))),
                "must contain at least 1 valid item(s)",
            ),
            (
                reference == Some(None),
                "cannot be checked: its `$ref` leads nowhere",
            ),
        ];
        errors.extend(
            broken
                .iter()
                .filter(|(broken, _)| *broken)
                .map(|(_, message)| at(message)),
        );
        let branch = schema
            .get("if")
            .defined()
            .map(|test| schema.get(if fits(test, value) { "then" } else { "else" }));
        for other in schema
            .get("allOf")
            .items()
            .iter()
            .chain(reference.flatten())
            .chain(branch)
        {
            self.check(other, value, path, depth + 1, errors);
        }
        for (index, item) in value.items().iter().enumerate() {
            let tuple = schema
                .get("prefixItems")
                .as_list()
                .or(schema.get("items").as_list());
            let own = tuple
                .and_then(|tuple| tuple.get(index))
                .unwrap_or(schema.get("items"));
            self.check(own, item, &format!("{path}/{index}"), depth + 1, errors);
        }
        for (name, field) in value.entries().filter(|(_, field)| !field.is_undefined()) {
            let patterned = schema
                .get("patternProperties")
                .entries()
                .filter(|(pattern, _)| matches(pattern, name));
            let mut own: Vec<_> = patterned
                .map(|(_, s)| s)
                .chain(schema.get("properties").get(name).defined())
                .collect();
            match schema.get("additionalProperties") {
                _ if !own.is_empty() => {}
                Value::Bool(false) => errors.push(at(&format!(
                    "must NOT have additional properties ('{name}')"
                ))),
                additional => own.push(additional),
            }
            own.iter().for_each(|own| {
                self.check(own, field, &format!("{path}/{name}"), depth + 1, errors)
            });
            self.check(
                schema.get("propertyNames"),
                &name.clone().into(),
                path,
                depth + 1,
                errors,
            );
        }
    }
}

/// The least that fits `schema`: required fields only, and each at its lower bound.
pub(in crate::workflow) fn smallest(schema: &Value) -> Value {
    make(schema, schema, 0, &mut 0)
}

fn make(root: &Value, schema: &Value, depth: usize, made: &mut usize) -> Value {
    *made += 1;
    if depth > limits::DEPTH || *made > MOST_MADE {
        return Value::Null;
    }
    if let Some(given) = schema
        .get("const")
        .defined()
        .or(schema.get("enum").items().first())
    {
        return given.clone();
    }
    let target = schema
        .get("$ref")
        .as_str()
        .and_then(|reference| root.pointer(reference));
    let choice = ["anyOf", "oneOf"]
        .iter()
        .find_map(|key| schema.get(key).items().first());
    let parts: Vec<_> = target
        .into_iter()
        .chain(choice)
        .chain(schema.get("allOf").items())
        .collect();
    let types = schema.get("type");
    let count = |key| (schema.get(key).as_f64().unwrap_or(0.0) as usize).min(MOST_MADE);
    let bound = |key| schema.get(key).as_f64();
    let mut value = match types.items().first().unwrap_or(types).as_str() {
        Some("string") => "x".repeat(count("minLength")).into(),
        Some(name @ ("number" | "integer")) => {
            let least = bound("minimum").or(bound("exclusiveMinimum").map(|n| n.floor() + 1.0));
            let most = bound("maximum").or(bound("exclusiveMaximum").map(|n| n.ceil() - 1.0));
            let number = least.unwrap_or(most.map_or(0.0, |most| most.min(0.0)));
            if name == "integer" {
                number.ceil()
            } else {
                number
            }
            .into()
        }
        Some("boolean") => false.into(),
        Some("null") => Value::Null,
        Some("array") => (0..count("minItems"))
            .map(|_| make(root, schema.get("items"), depth + 1, made))
            .collect(),
        _ => {
            let names = schema
                .get("required")
                .items()
                .iter()
                .filter_map(Value::as_str);
            let field = |name: &str| {
                (
                    name.into(),
                    make(root, schema.get("properties").get(name), depth + 1, made),
                )
            };
            names.map(field).collect::<Map>().into()
        }
    };
    for part in parts {
        let more = make(root, part, depth + 1, made);
        if value.as_map().is_some() {
            value.merge(&more);
        }
    }
    value
}

#[cfg(test)]
mod tests {
    use super::*;

    fn json(text: &str) -> Value {
        Value::from_json(text).unwrap()
    }

    #[test]
    fn each_keyword_refuses_what_it_should() {
        for (schema, good, bad, message) in [
            (r#"{"type":"integer"}"#, "2", "2.5", "must be integer"),
            (
                r#"{"required":["a"]}"#,
                r#"{"a":null}"#,
                "{}",
                "must have required property 'a'",
            ),
            (
                r#"{"items":{"maximum":3}}"#,
                "[3]",
                "[1,4]",
                "/1 must be <= 3",
            ),
            (
                r#"{"enum":[1,"a"]}"#,
                "1",
                r#""1""#,
                "must be equal to one of the allowed values",
            ),
            (
                r#"{"pattern":"^a"}"#,
                r#""ab""#,
                r#""ba""#,
                r#"must match pattern "^a""#,
            ),
            (
                r#"{"oneOf":[{"minimum":1},{"maximum":5}]}"#,
                "9",
                "3",
                "must match exactly one schema in oneOf",
            ),
            (
                r#"{"additionalProperties":false}"#,
                "{}",
                r#"{"b":1}"#,
                "must NOT have additional properties ('b')",
            ),
            (
                r##"{"type":"array","items":{"$ref":"#"}}"##,
                "[[]]",
                "[[1]]",
                "/0/0 must be array",
            ),
        ] {
            assert_eq!(validate(&json(schema), &json(good)), [""; 0], "{schema}");
            assert_eq!(validate(&json(schema), &json(bad)), [message], "{schema}");
        }
    }

    #[test]
    fn a_schema_that_only_refers_to_itself_ends() {
        let schema = json(r##"{"allOf":[{"$ref":"#"}]}"##);
        assert!(validate(&schema, &Value::Null)[0].contains("without end"));
    }

    #[test]
    fn the_smallest_value_fits_its_schema() {
        let schema = json(
            r#"{"required":["n","tags","kind"],"properties":{"n":{"type":"integer","exclusiveMinimum":2},
            "tags":{"type":"array","minItems":1,"items":{"type":"string"}},"kind":{"enum":["a","b"]},"more":{}}}"#,
        );
        assert_eq!(smallest(&schema), json(r#"{"n":3,"tags":[""],"kind":"a"}"#));
    }
}
