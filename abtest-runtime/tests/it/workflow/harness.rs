//! What the judge's verdicts do, with a harness for the judge.

use abtest_runtime::Harness;
use abtest_runtime::harness::HarnessBuilder;
use serde_json::json;

use super::suites::{expecting, suite};
use crate::support::{Project, Ran};

fn run(mut project: Project, harness: Harness) -> Ran {
    project.load.harness = true;
    project.options.harness = Some(HarnessBuilder::new(move || harness.clone()));
    project.run()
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
