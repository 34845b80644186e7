//! Makes up a value for a schema, to stand in for a model's reply.

use abtest_suite::{Map, Value, limits};

use super::location::{Index, Location};
use super::values::Type;

/// The most elements or characters that are made up, and the most values in all.
const MOST_MADE: usize = 10_000;

/// The least that fits `schema`: required fields only, and each at its lower bound.
///
/// It is a best effort: a `pattern` or a `not` may still refuse it.
pub(crate) fn smallest(schema: &Value) -> Value {
    let root = Location::root(schema);
    let mut maker = Maker {
        index: Index::of(&root).ok(),
        made: 0,
    };
    maker.make(Some(root), 0)
}

/// Makes values until its budget is spent, as a recursive schema may ask for endless ones.
struct Maker<'a> {
    /// `None` for a malformed schema, which is reported when the value is checked against it.
    index: Option<Index<'a>>,
    made: usize,
}

impl<'a> Maker<'a> {
    fn make(&mut self, here: Option<Location<'a>>, depth: usize) -> Value {
        self.made += 1;
        if depth > limits::DEPTH || self.made > MOST_MADE {
            return Value::Null;
        }
        let Some(here) = here else {
            return Value::empty_map();
        };
        let first_choice = here.schema.get("enum").items().first();
        if let Some(given) = here.schema.get("const").defined().or(first_choice) {
            return given.clone();
        }
        let mut value = self.of_own_type(&here, depth);
        for part in self.parts(&here) {
            let more = self.make(Some(part), depth + 1);
            if value.as_map().is_some() {
                value.merge(&more);
            }
        }
        value
    }

    /// The other schemas that the value must fit as well. Of a choice, the first.
    fn parts(&self, here: &Location<'a>) -> Vec<Location<'a>> {
        let reference = here.schema.get("$ref").as_str();
        let target = reference.and_then(|reference| self.index.as_ref()?.resolve(here, reference));
        let choices = here.child("anyOf").or_else(|| here.child("oneOf"));
        let choice = choices.and_then(|choices| choices.items().next());
        let all = here.child("allOf");
        let all = all.iter().flat_map(Location::items);
        target.into_iter().chain(choice).chain(all).collect()
    }

    fn of_own_type(&mut self, here: &Location<'a>, depth: usize) -> Value {
        let schema = here.schema;
        let count = |keyword| (schema.get(keyword).as_f64().unwrap_or(0.0) as usize).min(MOST_MADE);
        match Type::all_in(schema).next().unwrap_or(Type::Object) {
            Type::Null => Value::Null,
            Type::Boolean => false.into(),
            Type::Integer => least_number(schema).ceil().into(),
            Type::Number => least_number(schema).into(),
            Type::String => "x".repeat(count("minLength")).into(),
            Type::Array => (0..count("minItems"))
                .map(|index| self.make(item_schema(here, index), depth + 1))
                .collect(),
            Type::Object => self.required_fields(here, depth).into(),
        }
    }

    fn required_fields(&mut self, here: &Location<'a>, depth: usize) -> Map {
        let properties = here.child("properties");
        let mut fields = Map::default();
        for name in here.schema.get("required").items() {
            if let Some(name) = name.as_str() {
                let schema = properties.as_ref().and_then(|all| all.child(name));
                fields.insert(name.into(), self.make(schema, depth + 1));
            }
        }
        fields
    }
}

fn item_schema<'a>(list: &Location<'a>, index: usize) -> Option<Location<'a>> {
    let (leading, rest) = match list.schema.get("items") {
        Value::List(_) => ("items", "additionalItems"),
        _ => ("prefixItems", "items"),
    };
    let leading = list.child(leading).and_then(|all| all.items().nth(index));
    leading.or_else(|| list.child(rest))
}

fn least_number(schema: &Value) -> f64 {
    let bound = |keyword| schema.get(keyword).as_f64();
    let least = bound("minimum").or(bound("exclusiveMinimum").map(|n| n.floor() + 1.0));
    let most = bound("maximum").or(bound("exclusiveMaximum").map(|n| n.ceil() - 1.0));
    let number = least.unwrap_or(most.map_or(0.0, |most| most.min(0.0)));
    match bound("multipleOf") {
        Some(step) if step > 0.0 && least.is_some() => (number / step).ceil() * step,
        Some(step) if step > 0.0 => (number / step).floor() * step,
        _ => number,
    }
}
