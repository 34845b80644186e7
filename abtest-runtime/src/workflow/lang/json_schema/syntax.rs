//! What each keyword may hold: the work of draft 7's meta-schema, with plainer messages.

use abtest_suite::{Value, suggest};

use super::error::SchemaError;
use super::values::{Type, first_duplicate, is_integer};

/// What a keyword's value must be.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Shape {
    Schema,
    /// One or more.
    SchemaList,
    SchemaOrList,
    SchemaMap,
    /// A map from names to schemas, or to lists of names.
    Dependencies,
    Types,
    Names,
    /// One or more values, all different.
    Choices,
    Number,
    Positive,
    Count,
    Text,
    Flag,
    List,
    Any,
}

/// The keywords that constrain a value. `nullable` is OpenAPI's, and `prefixItems` is 2020-12's.
const ASSERTIONS: [(&str, Shape); 36] = [
    ("$ref", Shape::Text),
    ("additionalItems", Shape::Schema),
    ("additionalProperties", Shape::Schema),
    ("allOf", Shape::SchemaList),
    ("anyOf", Shape::SchemaList),
    ("const", Shape::Any),
    ("contains", Shape::Schema),
    ("dependencies", Shape::Dependencies),
    ("else", Shape::Schema),
    ("enum", Shape::Choices),
    ("exclusiveMaximum", Shape::Number),
    ("exclusiveMinimum", Shape::Number),
    ("format", Shape::Text),
    ("if", Shape::Schema),
    ("items", Shape::SchemaOrList),
    ("maxItems", Shape::Count),
    ("maxLength", Shape::Count),
    ("maxProperties", Shape::Count),
    ("maximum", Shape::Number),
    ("minItems", Shape::Count),
    ("minLength", Shape::Count),
    ("minProperties", Shape::Count),
    ("minimum", Shape::Number),
    ("multipleOf", Shape::Positive),
    ("not", Shape::Schema),
    ("nullable", Shape::Flag),
    ("oneOf", Shape::SchemaList),
    ("pattern", Shape::Text),
    ("patternProperties", Shape::SchemaMap),
    ("prefixItems", Shape::SchemaList),
    ("properties", Shape::SchemaMap),
    ("propertyNames", Shape::Schema),
    ("required", Shape::Names),
    ("then", Shape::Schema),
    ("type", Shape::Types),
    ("uniqueItems", Shape::Flag),
];

/// The keywords that name, describe or store things. They may be left empty.
const ANNOTATIONS: [(&str, Shape); 13] = [
    ("$anchor", Shape::Text),
    ("$comment", Shape::Text),
    ("$defs", Shape::SchemaMap),
    ("$id", Shape::Text),
    ("$schema", Shape::Text),
    ("contentEncoding", Shape::Text),
    ("contentMediaType", Shape::Text),
    ("default", Shape::Any),
    ("definitions", Shape::SchemaMap),
    ("description", Shape::Text),
    ("examples", Shape::List),
    ("readOnly", Shape::Flag),
    ("title", Shape::Text),
];

fn find(table: &[(&str, Shape)], keyword: &str) -> Option<Shape> {
    let entry = table.iter().find(|(name, _)| *name == keyword);
    entry.map(|(_, shape)| *shape)
}

/// `None` for a key that is no keyword.
pub(super) fn shape_of(keyword: &str) -> Option<Shape> {
    find(&ASSERTIONS, keyword).or_else(|| find(&ANNOTATIONS, keyword))
}

/// The constraining keyword that an unknown `key` nearly spells.
pub(super) fn near_keyword(key: &str) -> Option<&'static str> {
    // `id`, `in` and `note` are a letter from keywords, and mean something else.
    const SHORTEST: usize = 4;
    if shape_of(key).is_some() {
        return None;
    }
    let names = ASSERTIONS.iter().map(|(name, _)| *name);
    suggest::closest(key, names.filter(|name| name.len() >= SHORTEST))
}

/// `pointer` with one more key.
pub(super) fn below(pointer: &str, key: &str) -> String {
    format!("{pointer}/{}", key.replace('~', "~0").replace('/', "~1"))
}

/// Checks a schema, which is at `pointer`, and all the schemas within it.
pub(super) fn check(schema: &Value, pointer: &str) -> Result<(), SchemaError> {
    if !matches!(schema, Value::Map(_) | Value::Bool(_)) {
        return Err(wrong(schema, pointer, Shape::Schema));
    }
    for (keyword, value) in schema.entries() {
        let is_empty_annotation = value.is_nil() && find(&ANNOTATIONS, keyword).is_some();
        if let Some(shape) = shape_of(keyword)
            && !is_empty_annotation
        {
            check_shape(value, &below(pointer, keyword), shape)?;
        }
    }
    Ok(())
}

fn check_shape(value: &Value, pointer: &str, shape: Shape) -> Result<(), SchemaError> {
    match (shape, value) {
        (Shape::SchemaList | Shape::SchemaOrList, Value::List(items)) if !items.is_empty() => {
            for (index, item) in items.iter().enumerate() {
                check(item, &below(pointer, &index.to_string()))?;
            }
            Ok(())
        }
        (Shape::Schema | Shape::SchemaOrList, _) => check(value, pointer),
        (Shape::SchemaMap | Shape::Dependencies, Value::Map(map)) => {
            for (name, entry) in map.iter() {
                let is_names = shape == Shape::Dependencies && entry.as_list().is_some();
                let shape = if is_names {
                    Shape::Names
                } else {
                    Shape::Schema
                };
                check_shape(entry, &below(pointer, name), shape)?;
            }
            Ok(())
        }
        _ if shape.accepts(value) => Ok(()),
        _ => Err(wrong(value, pointer, shape)),
    }
}

fn wrong(value: &Value, pointer: &str, shape: Shape) -> SchemaError {
    const SHOWN: usize = 60;
    let found = value.to_json_cut("", SHOWN);
    SchemaError::malformed(pointer, format!("must be {}, not {found}", shape.wanted()))
}

impl Shape {
    /// For the shapes that hold no schema.
    fn accepts(self, value: &Value) -> bool {
        let is_type = |name: &Value| name.as_str().and_then(Type::named).is_some();
        let items = value.items();
        let is_set = || value.as_list().is_some() && first_duplicate(items).is_none();
        match self {
            Self::Types if items.is_empty() => is_type(value),
            Self::Types => is_set() && items.iter().all(is_type),
            Self::Names => is_set() && items.iter().all(|name| name.as_str().is_some()),
            Self::Choices => is_set() && !items.is_empty(),
            Self::Number => value.as_f64().is_some_and(|number| !number.is_nan()),
            Self::Positive => value.as_f64().is_some_and(|number| number > 0.0),
            Self::Count => is_integer(value) && value.as_f64() >= Some(0.0),
            Self::Text => value.as_str().is_some(),
            Self::Flag => value.as_bool().is_some(),
            Self::List => value.as_list().is_some(),
            Self::Any => true,
            Self::Schema
            | Self::SchemaList
            | Self::SchemaOrList
            | Self::SchemaMap
            | Self::Dependencies => false,
        }
    }

    fn wanted(self) -> &'static str {
        match self {
            Self::Schema | Self::SchemaOrList => "a schema, such as `{ type: string }`",
            Self::SchemaList => "a list of one or more schemas",
            Self::SchemaMap => "a map of schemas",
            Self::Dependencies => "a map of schemas, or of lists of names",
            Self::Types => {
                "one of `string`, `number`, `integer`, `boolean`, `array`, `object` and `'null'`, or a list of them"
            }
            Self::Names => "a list of different names",
            Self::Choices => "a list of one or more different values",
            Self::Number => "a number",
            Self::Positive => "a number above 0",
            Self::Count => "a whole number from 0 up",
            Self::Text => "text",
            Self::Flag => "true or false",
            Self::List => "a list",
            Self::Any => "a value",
        }
    }
}
