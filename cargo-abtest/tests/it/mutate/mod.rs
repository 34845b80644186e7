//! `cargo abtest mutate`.

mod harmless;
mod operators;
mod reports;
mod selecting;
mod slow_way;
mod statuses;

use serde_json::Value;

use crate::support::Folder;

/// `label` has a dependency, a condition and a value, and the one case notices only some edits.
const WORKFLOW: &str = r#"version: "1.0"
steps:
  overview:
    type: ai
    prompt: Describe it
  label:
    type: github
    criticality: policy
    depends_on: [overview]
    assume: outputs.overview.size > 3
    op: labels.add
    values: [large]
"#;

const SUITE: &str = r#"version: "1.0"
extends: review.yaml
tests:
  cases:
    - name: large
      event: pr_opened
      mocks: { overview: { size: 9 } }
      expect:
        calls:
          - { step: overview, exactly: 1 }
          - { step: label, exactly: 1 }
          - { provider: github, op: labels.add, args: { contains: [large] } }
"#;

fn review() -> Folder {
    Folder::new()
        .with("review.yaml", WORKFLOW)
        .with("review.tests.yaml", SUITE)
}

/// A folder with one suite, whose steps and cases are given as YAML.
fn inline(steps: &str, cases: &str) -> Folder {
    let suite = format!("version: '1.0'\nsteps:\n{steps}\ntests:\n  cases:\n{cases}\n");
    Folder::new().with("a.tests.yaml", &suite)
}

/// Each mutant as `LINE STATUS DESCRIPTION`.
#[track_caller]
fn results(folder: &Folder, args: &[&str]) -> Vec<String> {
    let run = folder.run(&[&["mutate"], args, &["--json"]].concat());
    let report: Value = serde_json::from_str(&run.stdout).expect(&run.stderr);
    let line = |mutant: &Value| {
        let status = mutant["status"].as_str().unwrap_or("-");
        format!(
            "{} {status} {}",
            mutant["line"],
            mutant["description"].as_str().unwrap()
        )
    };
    report["mutants"]
        .as_array()
        .unwrap()
        .iter()
        .map(line)
        .collect()
}
