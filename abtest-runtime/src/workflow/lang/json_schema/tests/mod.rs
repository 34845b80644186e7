//! The validator, on cases whose right result is written down here. `ajv` compares it with Ajv.

mod ajv;
mod cases;
mod random;

use abtest_suite::{Value, object};

use super::{Formats, SchemaError, check, slips, smallest};

fn json(text: &str) -> Value {
    Value::from_json(text).unwrap_or_else(|error| panic!("{text}: {error}"))
}

fn misfits(schema: &Value, value: &Value) -> Vec<String> {
    check(schema, value, Formats::Checked).unwrap()
}

#[test]
fn each_keyword_accepts_and_refuses_what_it_should() {
    for [schema, good, bad, message] in cases::keywords() {
        assert_eq!(misfits(&json(schema), &json(good)), [""; 0], "{schema}");
        assert_eq!(
            misfits(&json(schema), &json(bad)).join("; "),
            message,
            "{schema}"
        );
    }
}

#[test]
fn each_format_accepts_and_refuses_what_it_should() {
    for (format, good, bad) in cases::formats() {
        let schema = object! { "format" => format };
        for text in good {
            assert_eq!(misfits(&schema, &text.into()), [""; 0], "{format} {text}");
        }
        for text in bad {
            assert_eq!(misfits(&schema, &text.into()).len(), 1, "{format} {text}");
            assert_eq!(
                check(&schema, &text.into(), Formats::Ignored),
                Ok(Vec::new())
            );
        }
    }
}

#[test]
fn a_malformed_schema_gives_no_verdict_even_where_the_value_does_not_reach() {
    for [schema, message] in cases::malformed() {
        let error = check(&json(schema), &Value::Null, Formats::Ignored).unwrap_err();
        assert!(error.to_string().contains(message), "{schema}: {error}");
    }
}

#[test]
fn a_keyword_of_a_later_draft_is_refused_by_name() {
    let schema = json(r#"{"items":{"unevaluatedProperties":false}}"#);
    let error = check(&schema, &Value::Null, Formats::Ignored).unwrap_err();
    assert_eq!(
        error.to_string(),
        "the schema has `unevaluatedProperties` at `#/items`, which abtest does not support: \
         it checks draft 7, which has `additionalProperties`"
    );
}

#[test]
fn a_field_may_have_the_name_of_a_keyword() {
    let schema = json(r#"{"properties":{"minContains":{},"$id":{},"required":{"type":"null"}}}"#);
    assert_eq!(
        misfits(&schema, &json(r#"{"required":1}"#)),
        ["/required must be null"]
    );
}

#[test]
fn integers_of_any_size_are_exact() {
    let large = |digits: &str| Value::LargeInteger(digits.into());
    let bound = large("9007199254740993");
    for keyword in ["maximum", "const"] {
        let schema = object! { keyword => &bound };
        assert!(misfits(&schema, &bound).is_empty());
        assert!(!misfits(&schema, &large("9007199254740995")).is_empty());
    }
    let schema = object! { "minimum" => &bound };
    assert!(!misfits(&schema, &9_007_199_254_740_992.0.into()).is_empty());
    assert!(!misfits(&object! { "multipleOf" => 2 }, &bound).is_empty());
    assert!(misfits(&object! { "multipleOf" => 3 }, &bound).is_empty());
    let int64 = object! { "format" => "int64" };
    assert!(misfits(&int64, &large("9223372036854775807")).is_empty());
    assert!(!misfits(&int64, &large("9223372036854775809")).is_empty());
}

#[test]
fn a_schema_that_only_refers_to_itself_is_an_error_even_under_not() {
    for schema in [r##"{"allOf":[{"$ref":"#"}]}"##, r##"{"not":{"$ref":"#"}}"##] {
        let error = check(&json(schema), &Value::Null, Formats::Ignored).unwrap_err();
        assert_eq!(error, SchemaError::Endless("#".to_owned()));
    }
}

/// A schema with `levels` definitions, each of which refers to the next `width` times.
fn chain(keyword: &str, levels: usize, width: usize) -> Value {
    let reference = |level: usize| object! { "$ref" => format!("#/definitions/{level}") };
    let mut definitions = object! { levels.to_string() => object! { "type" => "string" } };
    for level in 0..levels {
        let next = vec![reference(level + 1); width];
        definitions.set(&level.to_string(), object! { keyword => next });
    }
    let mut schema = reference(0);
    schema.set("definitions", definitions);
    schema
}

#[test]
fn exponentially_many_routes_still_give_the_right_verdict() {
    for keyword in ["allOf", "anyOf"] {
        let schema = chain(keyword, 60, 3);
        assert!(misfits(&schema, &"text".into()).is_empty());
        assert_eq!(misfits(&schema, &1.into()).len(), 1);
    }
}

#[test]
fn a_very_long_chain_of_references_meets_a_limit() {
    let thread = std::thread::Builder::new().stack_size(crate::STACK_BYTES);
    let run = || check(&chain("allOf", 5000, 1), &Value::Null, Formats::Ignored);
    assert_eq!(
        thread.spawn(run).unwrap().join().unwrap(),
        Err(SchemaError::TooDeep)
    );
}

#[test]
fn a_misspelt_keyword_or_format_is_a_slip() {
    let schema = json(r#"{"requird":["a"],"example":1,"note":"","items":{"format":"emial"}}"#);
    assert_eq!(
        slips(&schema, Formats::Checked),
        [
            "`requird` at `#` is no keyword, and checks nothing: did you mean `required`?",
            "the format `emial` at `#/items` is unknown, and checks nothing"
        ]
    );
    assert_eq!(slips(&schema, Formats::Ignored).len(), 1);
}

#[test]
fn the_smallest_value_fits_its_schema() {
    let schema = json(
        r##"{"required":["n","pair","kind"],"properties":{
            "n":{"type":"integer","exclusiveMinimum":2,"multipleOf":5},
            "pair":{"type":"array","minItems":2,"items":[{"type":"string"},{"type":"boolean"}]},
            "kind":{"$ref":"#kind"},"more":{"$id":"#kind","enum":["a","b"]}}}"##,
    );
    let value = smallest(&schema);
    assert_eq!(value, json(r#"{"n":5,"pair":["",false],"kind":"a"}"#));
    assert!(misfits(&schema, &value).is_empty());
}
