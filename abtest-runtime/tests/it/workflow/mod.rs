mod assertions;
mod harness;
mod hooks;
mod limits;
mod loading;
mod no_false_greens;

use crate::support::Project;

const STEPS: &str = r#"
  plan: { type: ai, prompt: "Plan {{ pr.title }}" }
  label: { type: github, criticality: policy, depends_on: plan, op: labels.add, values: [a, b] }"#;

/// A suite of `steps` and one case, whose other keys `case` gives in flow style.
fn suite(steps: &str, defaults: &str, case: &str) -> Project {
    Project::new(&format!(
        "version: '1.0'\nsteps:{steps}\ntests:\n  defaults: {{ {defaults} }}\n  cases:\n    - {{ name: it, {case} }}\n"
    ))
}

/// The usual steps, with `plan` mocked and strict mode off.
fn expecting(expect: &str) -> Project {
    let mocks = "mocks: { plan: { text: Go, n: 2, tags: [x, y], meta: { a: 1 } } }";
    suite(
        STEPS,
        "strict: false",
        &format!("event: manual, {mocks}, expect: {{ {expect} }}"),
    )
}
