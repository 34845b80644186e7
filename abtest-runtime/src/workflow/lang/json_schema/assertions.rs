//! Reads and evaluates the keywords that need no other schema.

use std::cmp::Ordering;

use abtest_suite::Value;
use abtest_suite::pattern::{Pattern, PatternError};

use super::error::SchemaError;
use super::formats::{Format, Formats};
use super::location::Location;
use super::rules::{Assertion, Rule};
use super::syntax;
use super::values::{self, Type};

/// Whether a value that compares so with a bound is within it.
type OrderTest = fn(Ordering) -> bool;

const BOUNDS: [(&str, &str, OrderTest); 4] = [
    ("minimum", ">=", Ordering::is_ge),
    ("maximum", "<=", Ordering::is_le),
    ("exclusiveMinimum", ">", Ordering::is_gt),
    ("exclusiveMaximum", "<", Ordering::is_lt),
];

/// The type that has a size, the keywords for its least and its most, and what it counts.
const SIZES: [(Type, &str, &str, &str); 3] = [
    (Type::String, "minLength", "maxLength", "characters"),
    (Type::Array, "minItems", "maxItems", "items"),
    (Type::Object, "minProperties", "maxProperties", "properties"),
];

/// The assertions of a schema whose syntax is right.
pub(super) fn read(here: &Location<'_>, formats: Formats) -> Result<Vec<Rule>, SchemaError> {
    let mut rules = Rules(Vec::new());
    rules.read_general(here.schema);
    rules.read_bounds(here.schema);
    rules.read_sizes(here.schema);
    rules.read_text(here, formats)?;
    rules.read_collections(here.schema);
    Ok(rules.0)
}

/// A schema's patterns are JavaScript's, with the `u` flag.
pub(super) fn pattern(source: &str, pointer: &str) -> Result<Pattern, SchemaError> {
    Pattern::new(&format!("(?u){source}")).map_err(|error| {
        let reason = match error {
            PatternError::Invalid { reason, .. } => reason,
            other => other.to_string(),
        };
        let problem =
            format!("has `{source}`, which is not a Unicode regular expression: {reason}");
        SchemaError::malformed(pointer, problem)
    })
}

pub(super) fn is_match(pattern: &Pattern, text: &str) -> Result<bool, SchemaError> {
    let found = pattern.is_match(text);
    found.map_err(|error| SchemaError::SlowPattern(error.to_string()))
}

/// The assertions that have been read so far.
struct Rules(Vec<Rule>);

impl Rules {
    fn add(&mut self, assertion: Assertion, message: impl Into<String>) {
        self.0.push(Rule::Assert(assertion, message.into()));
    }

    fn read_general(&mut self, schema: &Value) {
        if schema.as_bool() == Some(false) {
            self.add(Assertion::Never, "must NOT be present");
        }
        if let Some(names) = schema.get("type").defined() {
            let mut types: Vec<Type> = Type::all_in(schema).collect();
            if schema.get("nullable").is_truthy() {
                types.push(Type::Null);
            }
            self.add(
                Assertion::Types(types),
                format!("must be {}", names.js_text()),
            );
        }
        if let Some(choices) = schema.get("enum").as_list() {
            let allowed = Assertion::Among(choices.iter().map(values::fingerprint).collect());
            self.add(allowed, "must be equal to one of the allowed values");
        }
        if let Some(only) = schema.get("const").defined() {
            let allowed = Assertion::Among([values::fingerprint(only)].into_iter().collect());
            self.add(allowed, "must be equal to constant");
        }
    }

    fn read_bounds(&mut self, schema: &Value) {
        for (keyword, sign, test) in BOUNDS {
            if let Some(bound) = schema.get(keyword).defined() {
                let message = format!("must be {sign} {bound}");
                self.add(Assertion::Bound(bound.clone(), test), message);
            }
        }
        if let Some(divisor) = schema.get("multipleOf").defined() {
            let message = format!("must be multiple of {divisor}");
            self.add(Assertion::MultipleOf(divisor.clone()), message);
        }
    }

    fn read_sizes(&mut self, schema: &Value) {
        for (sized, least, most, unit) in SIZES {
            if let Some(least) = schema.get(least).as_f64() {
                let message = format!("must NOT have fewer than {least} {unit}");
                self.add(
                    Assertion::Size(sized, least as usize, Ordering::is_ge),
                    message,
                );
            }
            if let Some(most) = schema.get(most).as_f64() {
                let message = format!("must NOT have more than {most} {unit}");
                self.add(
                    Assertion::Size(sized, most as usize, Ordering::is_le),
                    message,
                );
            }
        }
    }

    fn read_text(&mut self, here: &Location<'_>, formats: Formats) -> Result<(), SchemaError> {
        if let Some(source) = here.schema.get("pattern").as_str() {
            let pattern = pattern(source, &syntax::below(&here.pointer, "pattern"))?;
            let message = format!("must match pattern \"{source}\"");
            self.add(Assertion::Matches(pattern), message);
        }
        if formats == Formats::Checked
            && let Some(name) = here.schema.get("format").as_str()
            && let Some(format) = Format::named(name)
        {
            let message = format!("must match format \"{name}\"");
            self.add(Assertion::Format(format), message);
        }
        Ok(())
    }

    fn read_collections(&mut self, schema: &Value) {
        if schema.get("uniqueItems").is_truthy() {
            self.add(Assertion::Unique, "must NOT have duplicate items");
        }
        for name in names(schema.get("required")) {
            let message = format!("must have required property '{name}'");
            self.add(Assertion::Required(name.to_owned()), message);
        }
        for (present, needed) in schema.get("dependencies").entries() {
            for name in names(needed) {
                let message =
                    format!("must have property {name} when property {present} is present");
                let assertion = Assertion::RequiredWith {
                    name: name.to_owned(),
                    present: present.to_string(),
                };
                self.add(assertion, message);
            }
        }
    }
}

fn names(list: &Value) -> impl Iterator<Item = &str> {
    list.items().iter().filter_map(Value::as_str)
}

/// An assertion about another type than the value's always holds.
pub(super) fn holds(assertion: &Assertion, value: &Value) -> Result<bool, SchemaError> {
    let has = |name: &str| !value.get(name).is_undefined();
    let is_number = Type::Number.includes(value);
    Ok(match assertion {
        Assertion::Never => false,
        Assertion::IsSchema => syntax::check(value, "#").is_ok(),
        Assertion::Types(types) => types.iter().any(|kind| kind.includes(value)),
        Assertion::Among(allowed) => allowed.contains(&values::fingerprint(value)),
        Assertion::Bound(bound, test) => {
            !is_number || value.compare_numbers(bound).is_some_and(test)
        }
        Assertion::MultipleOf(divisor) => !is_number || values::is_multiple(value, divisor),
        Assertion::Size(sized, bound, test) => {
            !sized.includes(value) || test(size(value).cmp(bound))
        }
        Assertion::Matches(pattern) => match value.as_str() {
            Some(text) => is_match(pattern, text)?,
            None => true,
        },
        Assertion::Format(format) => format.accepts(value),
        Assertion::Unique => values::first_duplicate(value.items()).is_none(),
        Assertion::Required(name) => value.as_map().is_none() || has(name),
        Assertion::RequiredWith { name, present } => !has(present) || has(name),
    })
}

fn size(value: &Value) -> usize {
    match value {
        Value::String(text) => text.chars().count(),
        Value::List(items) => items.len(),
        map => values::fields(map).count(),
    }
}
