//! Seeded schemas and values, from so few parts that the two often meet.

use abtest_suite::{Map, Value, object};
use fastrand::Rng;

use super::json;

const NAMES: [&str; 4] = ["a", "b", "ab", "é"];
const TYPES: [&str; 7] = [
    "null", "boolean", "integer", "number", "string", "array", "object",
];
const SCALARS: &str =
    r#"[null,true,false,0,1,2,3,-1,1.5,6,"","a","ab","é","💡","a@b.test","2024-02-29"]"#;

fn pick<T: Copy>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())]
}

fn some_of(rng: &mut Rng, choices: &[&str]) -> Value {
    choices.iter().copied().filter(|_| rng.bool()).collect()
}

fn map_of(rng: &mut Rng, keys: &[&str], mut make: impl FnMut(&mut Rng) -> Value) -> Value {
    let mut map = Map::default();
    for _ in 0..rng.usize(..4) {
        map.insert(pick(rng, keys).into(), make(rng));
    }
    map.into()
}

pub(super) fn value(rng: &mut Rng, depth: usize) -> Value {
    match rng.usize(..if depth == 0 { 1 } else { 3 }) {
        0 => rng.choice(json(SCALARS).items()).into(),
        1 => (0..rng.usize(..4)).map(|_| value(rng, depth - 1)).collect(),
        _ => map_of(rng, &NAMES, |rng| value(rng, depth - 1)),
    }
}

/// A schema with definitions for its references. One keyword in fifty has a random value.
pub(super) fn schema(rng: &mut Rng) -> Value {
    let mut root = object! { "allOf" => vec![part(rng, 3)] };
    let named = object! { "$id" => "#named", "items" => object! { "$ref" => "#" } };
    root.set(
        "definitions",
        object! { "leaf" => part(rng, 0), "named" => named },
    );
    root
}

fn part(rng: &mut Rng, depth: usize) -> Value {
    if rng.usize(..12) == 0 {
        return rng.bool().into();
    }
    let mut schema = Value::empty_map();
    for _ in 0..rng.usize(1..4) {
        let (keyword, content) = if depth > 0 && rng.bool() {
            applicator(rng, depth - 1)
        } else {
            assertion(rng)
        };
        let slip = Value::from(rng.choice(json(r#"["a",-1,1.5,[],[1],true,{}]"#).items()));
        let is_slip = keyword != "$ref" && rng.usize(..50) == 0;
        schema.set(keyword, if is_slip { slip } else { content });
    }
    schema
}

fn assertion(rng: &mut Rng) -> (&'static str, Value) {
    let bounds = [
        "minimum",
        "maximum",
        "exclusiveMinimum",
        "exclusiveMaximum",
        "multipleOf",
    ];
    let sizes = [
        "minLength",
        "maxLength",
        "minItems",
        "maxItems",
        "minProperties",
        "maxProperties",
    ];
    match rng.usize(..10) {
        0 => ("type", pick(rng, &TYPES).into()),
        1 => ("type", some_of(rng, &TYPES)),
        2 => ("enum", (0..3).map(|_| value(rng, 1)).collect()),
        3 => ("const", value(rng, 1)),
        4 => (pick(rng, &bounds), pick(rng, &[0.5, 1.0, 2.0, 3.0]).into()),
        5 => (pick(rng, &sizes), rng.usize(..3).into()),
        6 => (
            "pattern",
            pick(rng, &["^a", r"^\p{L}+$", "^.$", r"\d"]).into(),
        ),
        7 => (
            "format",
            pick(rng, &["email", "date", "hostname", "int32", "other"]).into(),
        ),
        8 => ("uniqueItems", rng.bool().into()),
        _ => ("required", some_of(rng, &NAMES)),
    }
}

fn applicator(rng: &mut Rng, depth: usize) -> (&'static str, Value) {
    let single = [
        "not",
        "if",
        "then",
        "else",
        "items",
        "additionalItems",
        "contains",
        "additionalProperties",
        "propertyNames",
    ];
    let child = |rng: &mut Rng| part(rng, depth);
    match rng.usize(..9) {
        0..=2 => (pick(rng, &single), child(rng)),
        3 | 4 => {
            let list = (0..rng.usize(1..4)).map(|_| child(rng)).collect();
            (pick(rng, &["allOf", "anyOf", "oneOf", "items"]), list)
        }
        5 => (
            pick(rng, &["properties", "dependencies"]),
            map_of(rng, &NAMES, child),
        ),
        6 => (
            "patternProperties",
            map_of(rng, &["^a", "b$", r"\p{L}"], child),
        ),
        7 => (
            "dependencies",
            map_of(rng, &NAMES, |rng| some_of(rng, &NAMES)),
        ),
        _ => ("$ref", pick(rng, &["#/definitions/leaf", "#named"]).into()),
    }
}

/// `text` with one character dropped, added or changed.
pub(super) fn near(rng: &mut Rng, text: &str) -> String {
    let mut chars: Vec<char> = text.chars().collect();
    let place = rng.usize(..chars.len());
    if rng.bool() {
        chars.remove(place);
    }
    if rng.usize(..4) > 0 {
        chars.insert(
            place,
            pick(
                rng,
                &[
                    '0', '1', '9', 'a', 'T', '-', '.', ':', '/', '%', '~', '#', ' ',
                ],
            ),
        );
    }
    chars.into_iter().collect()
}
