//! `each`, on a workflow case.

use abtest_runtime::Status::{Failed, Passed};

use super::suites::{STEPS, suite};

const MACROS: &str =
    "strict: false, macros: { ran: { calls: [{ step: plan, exactly: '{{runs}}' }] } }";

#[test]
fn each_row_fills_the_case() {
    let case = "event: manual, each: { right: { n: 2 }, wrong: { n: 3 } }, mocks: { plan: { n: 2 } }, \
        expect: { outputs: [{ step: plan, path: n, equals: '{{n}}' }] }";
    suite(STEPS, "strict: false", case)
        .run()
        .is(&[Passed, Failed])
        .says(&["is 2, expected 3"]);
}

#[test]
fn each_row_fills_the_macros_that_the_case_uses() {
    let case =
        "event: manual, each: { once: { runs: 1 }, twice: { runs: 2 } }, expect: { use: ran }";
    suite(STEPS, MACROS, case)
        .run()
        .is(&[Passed, Failed])
        .says(&["expected exactly 2"]);
}

#[test]
fn a_macro_is_checked_once_it_is_filled() {
    let case = "event: manual, each: { odd: { runs: many } }, expect: { use: ran }";
    suite(STEPS, MACROS, case).is_refused(&["`exactly` must be a whole number"]);
    suite(STEPS, MACROS, "event: manual, expect: { use: ran }")
        .is_refused(&["`exactly` must be a whole number"]);
}

#[test]
fn a_macro_that_the_case_does_not_use_uses_no_key_of_its_rows() {
    suite(STEPS, MACROS, "event: manual, each: { once: { runs: 1 } }")
        .is_refused(&["nothing uses the row's `runs`"]);
}
