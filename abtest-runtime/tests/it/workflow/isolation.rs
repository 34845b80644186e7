//! The cases of a thread come to share a JavaScript engine, and none may be able to tell.

use abtest_runtime::Status::Passed;

use crate::support::Project;

/// Enough for the later ones to be on the shared engine.
const CASES: usize = 8;
/// The first number that `Math.random` gives a case, in thousandths.
const FIRST_RANDOM: &str = "897";

/// Each case runs these scripts in turn, and each must give its value every time.
#[track_caller]
fn every_case_gives(scripts: &[(&str, &str)]) {
    let mut steps = String::new();
    let mut outputs = String::new();
    for (number, (script, value)) in scripts.iter().enumerate() {
        steps += &format!("  s{number}: {{ type: script, content: {script:?} }}\n");
        outputs += &format!("{{ step: s{number}, equals: {value} }}, ");
    }
    let case = |number| {
        format!("    - {{ name: c{number}, event: manual, expect: {{ outputs: [{outputs}] }} }}\n")
    };
    let cases: String = (0..CASES).map(case).collect();
    let suite = format!(
        "version: '1.0'\nsteps:\n{steps}tests:\n  defaults: {{ strict: false }}\n  cases:\n{cases}"
    );
    Project::new(&suite).run().is(&[Passed; CASES]);
}

#[test]
fn what_a_script_leaves_in_a_built_in_lasts_for_its_case_alone() {
    for holder in [
        "globalThis",
        "Math",
        "Object.prototype",
        "JSON.parse",
        "Date.prototype",
        "__host",
        "Object.getPrototypeOf([].values())",
        "Object.getPrototypeOf([].values().filter(x => x))",
        "Object.getPrototypeOf(new Map().keys())",
        "Object.getPrototypeOf(function* () {}).prototype",
        "Object.getPrototypeOf(Int8Array)",
    ] {
        let read = format!("{holder}.left ?? 0");
        for write in [
            format!("{holder}.left = 1; 1"),
            format!("Object.assign({holder}, {{ left: 1 }}); 1"),
            format!("try {{ {holder}.left = 1 }} catch {{}} return 1"),
        ] {
            every_case_gives(&[(&read, "0"), (&write, "1"), (&read, "1")]);
        }
    }
}

#[test]
fn a_setting_of_the_engine_lasts_for_its_case_alone() {
    let read = "Error.stackTraceLimit === 3";
    every_case_gives(&[
        (read, "false"),
        ("Error.stackTraceLimit = 3; 1", "1"),
        (read, "true"),
    ]);
}

#[test]
fn a_script_that_has_to_run_again_has_its_effects_once() {
    let script = "memory.increment('n'); const first = Math.random(); globalThis.x = 1; [memory.get('n'), Math.round(first * 1000)]";
    every_case_gives(&[(script, &format!("[1, {FIRST_RANDOM}]"))]);
}

#[test]
fn keys_that_the_built_ins_have_are_ordinary_keys() {
    every_case_gives(&[
        ("[{ toString: 1 }]", "[{ toString: 1 }]"),
        ("outputs.s0[0].toString", "1"),
    ]);
    every_case_gives(&[("const counts = {}; counts.valueOf = 2; counts.valueOf", "2")]);
}

#[test]
fn each_case_has_its_own_memory_and_random_numbers() {
    every_case_gives(&[
        ("memory.increment('n')", "1"),
        ("Math.round(Math.random() * 1000)", FIRST_RANDOM),
    ]);
}
