//! The whole screen of a failed workflow test.

use crate::support::Project;

const TRIAGE: &str = r#"version: "1.0"
steps:
  classify:
    prompt: |
      Classify this issue.
      Title: {{ event.issue.title }}
  label:
    type: github
    criticality: policy
    depends_on: [classify]
    op: labels.add
    values: ["{{ outputs.classify.kind }}"]
  page:
    type: command
    depends_on: [classify]
    if: outputs.classify.urgent
    exec: page-oncall
tests:
  cases:
    - name: a crash is a bug
      event: issue_opened
"#;

fn screen(case: &str) -> String {
    Project::new(&format!("{TRIAGE}{case}")).run().text
}

#[test]
fn wrong_counts_calls_prompts_and_outputs() {
    let screen = screen(
        "      mocks:
        classify: { kind: question, urgent: false }
        page: paged
      expect:
        calls:
          - { step: classify, exactly: 1 }
          - { step: page, exactly: 1 }
          - { provider: github, op: labels.add, args: { contains: [bug] } }
        prompts:
          - { step: classify, contains: 'Title: Crash' }
        outputs:
          - { step: classify, path: kind, equals: bug }
",
    );
    insta::assert_snapshot!(screen);
}

#[test]
fn a_failed_step_and_a_wrong_order() {
    let screen = screen(
        "      strict: false
      mocks:
        classify: { kind: bug, urgent: true }
        page: { exit_code: 3, stderr: no one is on call }
      expect:
        order: [label, classify]
        status: { page: succeeded }
",
    );
    insta::assert_snapshot!(screen);
}
