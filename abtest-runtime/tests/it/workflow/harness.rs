use abtest_runtime::Harness;
use abtest_runtime::harness::HarnessBuilder;
use serde_json::json;

use super::suites::{expecting, suite};
use crate::support::{Project, Ran};

const STEPS: &str = "\n  a: { type: adder, left: '{{ pr.number }}' }\n  b: { prompt: 'Sum {{ outputs.a }}', depends_on: a }";

fn run(mut project: Project, harness: Harness) -> Ran {
    project.load.harness = true;
    project.options.harness = Some(HarnessBuilder::new(move || harness.clone()));
    project.run()
}

fn adder() -> Harness {
    Harness::new().step_type("adder", |call| {
        Ok(call.input()["left"]
            .as_str()
            .ok_or("no text")?
            .parse::<u8>()?
            + 1)
    })
}

#[test]
fn a_handler_gets_rendered_inputs_and_earlier_outputs() {
    let harness = adder().step("b", |call| {
        Ok(json!([
            call.step(),
            call.input()["prompt"],
            call.outputs()["a"],
            call.event()["name"]
        ]))
    });
    let expect = "outputs: [{ step: b, equals: [b, Sum 2, 2, pull_request] }]";
    run(
        suite(
            STEPS,
            "strict: false",
            &format!("event: manual, expect: {{ {expect} }}"),
        ),
        harness,
    )
    .passes();
}

#[test]
fn a_mock_wins_over_a_handler() {
    run(
        suite(
            STEPS,
            "strict: false",
            "event: manual, mocks: { a: 7 }, expect: { outputs: [{ step: a, equals: 7 }] }",
        ),
        adder(),
    )
    .passes();
}

#[test]
fn an_error_a_panic_or_an_unknown_op_fails_the_step() {
    let with = |harness| run(suite(STEPS, "strict: false", "event: manual"), harness);
    with(adder().step("b", |_| Err::<(), _>("out of stock".into())))
        .fails(&["step `b` failed", "out of stock"]);
    with(adder().step::<()>("b", |_| panic!("gone wrong")))
        .fails(&["the handler of `b` panicked at", "gone wrong"]);
    with(adder().step("b", |call| {
        let _: () = call.record("slack", "chat.post", ());
        Ok(())
    }))
    .fails(&["unknown op `chat.post`"]);
}

#[test]
fn a_handler_that_nothing_would_call_is_an_error() {
    run(expecting(""), Harness::new().step("plam", |_| Ok(1))).fails(&["did you mean `plan`?"]);
    run(suite(STEPS, "", "event: manual"), Harness::new()).fails(&["unknown step type `adder`"]);
}

#[test]
fn a_key_in_the_suite_is_not_quoted_with_its_line() {
    let case =
        "event: manual, expect: { llm_judge: [\n      { prompt: Good?, apiKey: sk-in-the-file }] }";
    let ran = suite(super::suites::STEPS, "strict: false", case).run();
    ran.fails(&["no recorded verdict", "apiKey: ****"]);
}

#[test]
fn only_a_positive_verdict_passes_and_every_type_is_asserted() {
    let schema = "schema: { properties: { score: { type: number }, tags: { type: array }, by: { type: object } } }";
    let judged = |reply: serde_json::Value, assert: &str| {
        let project = expecting(&format!(
            "llm_judge: [{{ step: plan, path: text, prompt: Good?, {schema}, assert: {{ {assert} }} }}]"
        ));
        run(
            project,
            Harness::new().judge(move |call| {
                if (call.subject(), call.criteria()) == ("Go", "Good?") {
                    Ok(reply.clone())
                } else {
                    Err("wrong".into())
                }
            }),
        )
    };
    let good =
        json!({ "pass": true, "reason": "fine", "score": 4, "tags": ["a", "b"], "by": { "x": 1 } });
    judged(
        good.clone(),
        "score: 4, tags: [b], by: { x: 1 }, reason: fine",
    )
    .passes();
    judged(good.clone(), "score: 5").fails(&["`score` is 4, expected 5"]);
    judged(good.clone(), "tags: [c]").fails(&["`tags`"]);
    judged(good, "by: { x: 2 }").fails(&["`by`"]);
    judged(json!({ "pass": false, "reason": "too short" }), "")
        .fails(&["the judge says no: too short"]);
    judged(json!({ "reason": "fine" }), "").fails(&["must have required property 'pass'"]);
    judged(json!({ "pass": "true", "reason": "fine" }), "").fails(&["/pass must be boolean"]);
}
