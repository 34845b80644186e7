//! `schema`: JSON Schemas, printed from the declarations that the loader checks files against.

use abtest_suite::shape::{Record, Shape, Unknown};
use abtest_suite::{Map, Value, command, object, tree, workflow};

use crate::args::Format;
use crate::error::{Error, Verdict};
use crate::show;

pub fn schema(format: Option<Format>) -> Result<Verdict, Error> {
    let all = [
        (Format::Workflow, &workflow::DOCUMENT),
        (Format::Command, &command::DOCUMENT),
        (Format::Tree, &tree::DOCUMENT),
    ];
    let mut definitions = Map::default();
    let wanted = all
        .into_iter()
        .filter(|(own, _)| format.is_none_or(|format| format == *own));
    let mut documents: Vec<Value> = wanted
        .map(|(_, document)| record(document, &mut definitions))
        .collect();
    if format.is_none() {
        // Alone it serves plain configs too. Beside the others, it would take any file at all.
        documents[0].set("required", Value::from_iter(["tests"]));
    }
    let mut schema = object! { "$schema" => "http://json-schema.org/draft-07/schema#", "title" => "An abtest suite" };
    schema.merge(&if let [only] = &documents[..] {
        only.clone()
    } else {
        object! { "anyOf" => documents }
    });
    schema.set("definitions", definitions);
    show::print(&(schema.to_json_indented("  ") + "\n"));
    Ok(Verdict::Passed)
}

fn record(record: &Record, definitions: &mut Map) -> Value {
    let mut properties = Map::default();
    for key in record.keys() {
        let own = shape(&key.shape, definitions);
        // Draft 7 ignores what stands beside a `$ref`.
        let mut own = if own.get("$ref").is_undefined() {
            own
        } else {
            object! { "allOf" => vec![own] }
        };
        own.set("description", key.doc);
        properties.insert(key.name.into(), own);
    }
    let required: Value = record
        .keys()
        .filter(|key| key.required)
        .map(|key| key.name)
        .collect();
    object! {
        "type" => "object",
        "properties" => properties,
        "required" => Some(required).filter(|names| !names.items().is_empty()),
        "additionalProperties" => (record.unknown == Unknown::Error).then_some(false),
    }
}

fn shape(own: &Shape, definitions: &mut Map) -> Value {
    let list = |item: Value| object! { "type" => "array", "items" => item };
    match *own {
        Shape::Any => Value::empty_map(),
        Shape::Text => object! { "type" => Value::from_iter(["string", "number", "boolean"]) },
        Shape::Bool => object! { "type" => "boolean" },
        Shape::Number => object! { "type" => "number" },
        Shape::Integer(least, most) => {
            object! { "type" => "integer", "minimum" => least, "maximum" => (most < i64::MAX).then_some(most) }
        }
        Shape::Choice(words) => object! { "enum" => words.iter().copied().collect::<Value>() },
        Shape::List(item) => list(shape(item, definitions)),
        Shape::OneOrMany(item) => {
            let item = shape(item, definitions);
            object! { "anyOf" => vec![item.clone(), list(item)] }
        }
        Shape::Map(value) => {
            object! { "type" => "object", "additionalProperties" => shape(value, definitions) }
        }
        Shape::Either(shapes) => {
            object! { "anyOf" => shapes.iter().map(|one| shape(one, definitions)).collect::<Value>() }
        }
        Shape::Record(own) => {
            let schema = record(own, definitions);
            let name = abtest_suite::include::names::snake_case(own.name);
            let mut names = (1..).map(|number| {
                if number == 1 {
                    name.clone()
                } else {
                    format!("{name}_{number}")
                }
            });
            let name = names
                .find(|name| {
                    definitions
                        .get(name.as_str())
                        .is_none_or(|known| *known == schema)
                })
                .unwrap_or_default();
            definitions.insert(name.as_str().into(), schema);
            object! { "$ref" => format!("#/definitions/{name}") }
        }
    }
}
