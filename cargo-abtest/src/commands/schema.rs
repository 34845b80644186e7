//! `schema`: JSON Schemas, printed from the declarations that the loader checks files against.

use abtest_suite::include::names::snake_case;
use abtest_suite::shape::{EXTENSION_PREFIX, Key, Record, Shape, Unknown};
use abtest_suite::{Map, Value, command, duration, object, tree, workflow};

use crate::args::Format;
use crate::error::{Error, Verdict};
use crate::show;

pub fn schema(format: Option<Format>) -> Result<Verdict, Error> {
    let mut printer = Printer::default();
    let body = match format {
        Some(Format::Workflow) => printer.record(&workflow::DOCUMENT),
        Some(Format::Command) => printer.record(&command::DOCUMENT),
        Some(Format::Tree) => printer.record(&tree::DOCUMENT),
        None => {
            // Alone it serves plain configs too. Beside the others, it would take any file at all.
            let mut workflow = printer.record(&workflow::DOCUMENT);
            workflow.set("required", Value::from_iter(["tests"]));
            any_of(vec![
                workflow,
                printer.record(&command::DOCUMENT),
                printer.record(&tree::DOCUMENT),
            ])
        }
    };
    let mut schema = object! {
        "$schema" => "http://json-schema.org/draft-07/schema#",
        "title" => "An abtest suite",
    };
    schema.merge(&body);
    schema.set("definitions", printer.definitions);
    show::print(&(schema.to_json_indented("  ") + "\n"));
    Ok(Verdict::Passed)
}

/// Turns shapes into schemas, and gathers a definition for each record.
#[derive(Default)]
struct Printer {
    definitions: Map,
    /// Whether the shape at hand is inside a case, where `{{key}}` may stand for any value.
    is_in_case: bool,
}

fn any_of(schemas: Vec<Value>) -> Value {
    object! { "anyOf" => schemas }
}

fn list_of(item: Value) -> Value {
    object! { "type" => "array", "items" => item }
}

impl Printer {
    fn record(&mut self, record: &Record) -> Value {
        let was_in_case = self.is_in_case;
        self.is_in_case |= record.takes_rows();
        let properties: Map = record
            .keys()
            .map(|key| (key.name.into(), self.property(key)))
            .collect();
        self.is_in_case = was_in_case;

        let mut schema = object! { "type" => "object", "properties" => properties };
        let required: Value = record
            .keys()
            .filter(|key| key.required)
            .map(|key| key.name)
            .collect();
        if !required.items().is_empty() {
            schema.set("required", required);
        }
        if record.unknown == Unknown::Error {
            schema.set(
                "patternProperties",
                object! { format!("^{EXTENSION_PREFIX}") => Value::empty_map() },
            );
            schema.set("additionalProperties", false);
        }
        schema
    }

    fn property(&mut self, key: &Key) -> Value {
        let mut schema = match key.name {
            "description" => Value::empty_map(),
            _ => self.value(&key.shape),
        };
        // Draft 7 ignores what stands beside a `$ref`.
        if schema.get("$ref").defined().is_some() {
            schema = object! { "allOf" => vec![schema] };
        }
        schema.set("description", key.doc);
        schema
    }

    /// The shape, or inside a case a row's placeholder.
    fn value(&mut self, shape: &Shape) -> Value {
        let schema = self.shape(shape);
        let takes_text = matches!(
            shape,
            Shape::Any | Shape::Text | Shape::OneOrMany(Shape::Text)
        );
        if !self.is_in_case || takes_text {
            return schema;
        }
        let placeholder = object! { "type" => "string", "pattern" => r"\{\{.+\}\}" };
        any_of(vec![schema, self.define("placeholder", placeholder)])
    }

    fn shape(&mut self, shape: &Shape) -> Value {
        match *shape {
            Shape::Any => Value::empty_map(),
            Shape::Text => object! { "type" => Value::from_iter(["string", "number", "boolean"]) },
            Shape::Null => object! { "type" => "null" },
            Shape::Bool => object! { "type" => "boolean" },
            Shape::Number => object! { "type" => "number" },
            Shape::Integer(least, most) => object! {
                "type" => "integer",
                "minimum" => (least > i64::MIN).then_some(least),
                "maximum" => (most < i64::MAX).then_some(most),
            },
            Shape::Time(_) => object! {
                "type" => Value::from_iter(["number", "string"]),
                "exclusiveMinimum" => 0,
                "pattern" => duration::PATTERN,
            },
            Shape::Choice(words) => object! { "enum" => words.iter().copied().collect::<Value>() },
            Shape::List(item) => list_of(self.value(item)),
            Shape::OneOrMany(item) => any_of(vec![self.shape(item), list_of(self.value(item))]),
            Shape::Map(value) => {
                object! { "type" => "object", "additionalProperties" => self.value(value) }
            }
            Shape::Either(shapes) => any_of(shapes.iter().map(|one| self.shape(one)).collect()),
            Shape::Record(record) => {
                let schema = self.record(record);
                self.define(&snake_case(record.name), schema)
            }
        }
    }

    /// A reference to `schema`, which gets a number if another already has its name.
    fn define(&mut self, name: &str, schema: Value) -> Value {
        let mut unique = name.to_owned();
        let mut number = 1;
        while self
            .definitions
            .get(unique.as_str())
            .is_some_and(|known| *known != schema)
        {
            number += 1;
            unique = format!("{name}_{number}");
        }
        self.definitions.insert(unique.as_str().into(), schema);
        object! { "$ref" => format!("#/definitions/{unique}") }
    }
}
