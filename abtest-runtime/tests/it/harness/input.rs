//! Reading a handler's input as a type of the user's.

use std::collections::BTreeMap;

use abtest_runtime::Harness;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::{calling_f, with_harness};
use crate::support::Ran;

#[derive(Deserialize, Serialize)]
struct Order {
    items: Vec<Item>,
    #[serde(alias = "voucher")]
    coupon: Option<String>,
}

#[derive(Deserialize, Serialize)]
struct Item {
    count: u8,
}

#[derive(Deserialize, Serialize)]
enum Shape {
    Dot,
    Circle(f64),
    Square { side: u32 },
}

/// Runs a function that reads its input as a `T` and returns it. Warnings are denied.
fn read_as<T: DeserializeOwned + Serialize>(keys: &str) -> Ran {
    let build = || Harness::new().function("f", |call| Ok(call.input_as::<T>()?));
    let mut project = with_harness(&calling_f(keys), build);
    project.options.deny_warnings = true;
    project.run()
}

#[track_caller]
fn reads<T: DeserializeOwned + Serialize>(input: &str, json: &str) {
    read_as::<T>(&format!("input: {input}, outputEquals: '{json}'")).passes();
}

/// It fails even though the test expects an error.
#[track_caller]
fn refuses<T: DeserializeOwned + Serialize>(input: &str, words: &[&str]) {
    read_as::<T>(&format!("input: {input}, exitCode: 1")).fails(words);
}

#[test]
fn structs_enums_tuples_and_maps_are_read() {
    let order = r#"{"items":[{"count":2}],"coupon":"x"}"#;
    reads::<Order>("{ items: [{ count: 2 }], voucher: x }", order);
    reads::<Vec<Shape>>(
        "[Dot, { Circle: 2 }, { Square: { side: 1 } }]",
        r#"["Dot",{"Circle":2.0},{"Square":{"side":1}}]"#,
    );
    reads::<(i8, char, Option<bool>)>("[-1, c, null]", r#"[-1,"c",null]"#);
    reads::<BTreeMap<u32, f32>>("{ 7: 0.5 }", r#"{"7":0.5}"#);
}

#[test]
fn integers_are_exact() {
    reads::<u64>("18446744073709551615", "18446744073709551615");
    reads::<i128>("-99999999999999999999999", "-99999999999999999999999");
    refuses::<u32>("1.5", &["`input`", "expected u32"]);
}

#[test]
fn text_is_read_as_the_number_or_boolean_that_the_type_asks_for() {
    reads::<(u8, bool, String)>("['3', 'true', '3']", r#"[3,true,"3"]"#);
    refuses::<u8>("three", &["\"three\", expected u8"]);
}

#[test]
fn a_mismatch_names_the_field() {
    refuses::<Order>(
        "{ items: [{ count: 1 }, { count: 300 }] }",
        &["`input.items[1].count`", "300", "expected u8"],
    );
    refuses::<Vec<Shape>>("[Dot, Line]", &["`input[1]`", "unknown variant `Line`"]);
    refuses::<(u8, u8)>("[1, 2, 3]", &["invalid length 3, expected 2 items"]);
}

#[test]
fn a_missing_field_points_at_the_key_that_misspells_it() {
    refuses::<Order>(
        "{ items: [{ cuont: 1 }] }",
        &["missing field `count`", "`input.items[0].cuont`"],
    );
}

#[test]
fn without_input_an_option_is_none_and_anything_else_is_missing() {
    read_as::<Option<u8>>("outputEquals: 'null'").passes();
    read_as::<String>("exitCode: 1").fails(&["`input`: it is missing"]);
    read_as::<Item>("exitCode: 1").fails(&["missing field `count`"]);
}

#[test]
fn a_key_that_the_type_ignores_warns() {
    let ran = read_as::<Order>("input: { items: [], cupon: x }, outputContains: items");
    ran.fails(&["`input.cupon`", "did you mean `coupon`?"]);
}

#[test]
fn a_key_that_another_reading_takes_does_not_warn() {
    let build = || {
        Harness::new().function("f", |call| {
            let order: Order = call.input_as()?;
            let item: Item = call.input_as()?;
            Ok(order.items.len() + usize::from(item.count))
        })
    };
    let suite = calling_f("input: { items: [], count: 2 }, outputEquals: '2'");
    let mut project = with_harness(&suite, build);
    project.options.deny_warnings = true;
    project.run().passes();
}

#[test]
fn a_mismatch_that_the_handler_makes_its_own_error_can_be_expected() {
    let build = || {
        Harness::new().function("f", |call| {
            Ok(call.input_as::<u8>().map_err(|error| error.to_string())?)
        })
    };
    let suite = calling_f("input: 300, exitCode: 1, stderr: expected u8");
    with_harness(&suite, build).run().passes();
}

#[test]
fn asking_for_a_mock_server_that_is_not_there_fails_the_case() {
    let build = || Harness::new().function("f", |call| Ok(call.mock_url()?.to_owned()));
    let ran = with_harness(&calling_f("exitCode: 1"), build).run();
    ran.fails(&["the test has no mock server", "add `mocks`"]);
}
