//! The files that several tests start from.

use crate::project::Project;

pub const FLOW: &str = "version: '1.0'
extends: base.yaml
tests:
  defaults: { strict: false, allow: [unmocked_command] }
  cases:
    - { name: label-flow, event: manual, expect: { outputs: [{ step: count, equals: 1 }] } }
    - { name: later, event: manual, skip: not yet }
    - name: release
      event: manual
      flow:
        - { name: opened }
        - { name: closed, expect: { outputs: [{ step: count, equals: 2 }] } }
        - { name: archived }
";

pub const BASE: &str = r#"steps:
  count: { type: script, content: "memory.increment('n')" }
  log: { type: command, exec: echo run >>log }
"#;

/// A program that prints `hello`.
pub const GREETER: &str = r#"fn main() { println!("hello") }"#;

/// Includes `tests/cli.tests.yaml`.
pub const CALL: &str = "abtest::include_suite!(\"tests/cli.tests.yaml\");\n";

/// A package whose test `name` includes [`FLOW`] as the module `review`.
pub fn review(name: &str) -> Project {
    let call = "#![deny(warnings)]\nabtest::include_suite!(\"review.tests.yaml\");\n";
    Project::new(name)
        .with(&format!("tests/{name}.rs"), call)
        .with("tests/review.tests.yaml", FLOW)
        .with("tests/base.yaml", BASE)
}

/// A package whose test `name` includes `suite` as the module `cli`.
pub fn commands(name: &str, suite: &str) -> Project {
    Project::lean(name)
        .with(&format!("tests/{name}.rs"), CALL)
        .with("tests/cli.tests.yaml", suite)
}

/// A suite with one test, which expects `hello` of `command`.
pub fn greeting_suite(command: &str) -> String {
    format!("tests:\n  - {{ name: greets, command: '{command}', outputEquals: hello }}\n")
}
