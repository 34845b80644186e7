//! Each kind of edit is offered, in the words of its file, and can be made by hand.

use super::slow_way::Workshop;
use super::{inline, results};
use crate::support::Folder;

const WORKFLOW: &str = r#"version: "1.0"
fail_if: output.fatal
steps:
  list:
    type: script
    on: [pr_opened, pr_updated]
    forEach: true
    content: "['a', 'b']"
  check:
    type: ai
    depends_on: list
    fanout: map
    if: >-
      filesCount >= 1
      && 'é>' !== ''
    prompt: prompt.liquid
    continue_on_failure: true
    on_fail:
      retry: { max: 2 }
      run: [alert]
  alert:
    type: http
    criticality: policy
    body: down
    on: []
    if: "true"
    url: "https://example.test/{{ pr.number }}"
    headers: { A: 😀, B: b }
  gate:
    type: noop
    depends_on:
    - check
    on_success:
      transitions:
      - when: outputs.check.again
        to: list
      goto: list
"#;

const WORKFLOW_SUITE: &str = "version: '1.0'
extends: w.yaml
routing: { max_loops: 40 }
tests:
  defaults: { strict: false }
  cases:
    - name: fails
      event: pr_opened
      mocks: { check: { $error: busy }, alert: ok, gate: { $error: stop } }
      expect:
        calls: [{ step: check, exactly: 6 }, { provider: http, at_least: 1, args: { contains: [example.test/1] } }]
        prompts: [{ step: check, contains: Check b }]
        fail: { message_contains: stop }
";

const TREE: &str = "name: t
version: 1.0.0
state: { local: { n: 2, done: null } }
tree:
  type: selector
  name: Root
  children:
    - type: action
      name: Try
      retries: 1
      steps:
        - evaluate: $LOCAL.n > 2 or $LOCAL.done is set
    - { type: action, name: Rest, steps: [instruct: Rest.] }
";

const TREE_SUITE: &str = "feature: f
tree: TREE.yaml
scenarios:
  - name: rests
    when: [{ instruct: Rest, write: { done: true } }]
    then: { status: done, local: { done: true } }
";

fn workflow() -> Folder {
    Folder::new()
        .with("w.yaml", WORKFLOW)
        .with(
            "prompt.liquid",
            "{% if pr %}\nCheck {{- ' ' -}} {{ outputs.list }}\n{% endif %}\n",
        )
        .with("a.tests.yaml", WORKFLOW_SUITE)
}

fn tree() -> Folder {
    Folder::new()
        .with("TREE.yaml", TREE)
        .with("a.tests.yaml", TREE_SUITE)
}

#[test]
fn the_edits_of_a_workflow() {
    assert_eq!(
        results(&workflow(), &[]),
        [
            "2 caught `{{- ' ' -}}` is empty in the prompt of `check`",
            "2 caught `{{ outputs.list }}` is empty in the prompt of `check`",
            "2 missed the workflow's `fail_if` is always true",
            "2 missed the workflow's `fail_if` is always false",
            "6 caught `list` no longer starts on `pr_opened`",
            "6 unreached `list` no longer starts on `pr_updated`",
            "11 caught `check` no longer waits for `list`",
            "12 caught `check` runs once for all items",
            "13 missed the `if` of `check` is always true",
            "13 caught the `if` of `check` is always false",
            "14 caught the `if` of `check` has `>` for `>=`",
            "15 missed the `if` of `check` has `||` for `&&`",
            "17 caught `check` has `continue_on_failure: false`",
            "19 caught `check` has `retry.max: 1`, not 2",
            "20 caught the `on_fail` of `check` no longer runs `alert`",
            "26 caught the `if` of `alert` is always false",
            "27 caught `{{ pr.number }}` is empty in the URL of `alert`",
            "28 missed `A` is dropped from the headers of `alert`",
            "28 missed `B` is dropped from the headers of `alert`",
            "29 caught the step `gate` is dropped",
            "32 missed `gate` no longer waits for `check`",
            "35 unreached the `on_success` of `gate` loses its transition to `list`",
            "35 unreached a `when` of `gate` is always true",
            "35 unreached a `when` of `gate` is always false",
            "37 unreached the `on_success` of `gate` no longer goes to `list`"
        ]
    );
}

#[test]
fn the_edits_of_a_tree() {
    assert_eq!(
        results(&tree(), &[]),
        [
            "5 caught `Root` is a sequence, not a selector",
            "8 missed `Try` is dropped from `Root`",
            "10 missed `Try` has `retries: 0`, not 1",
            "12 caught the guard `$LOCAL.n > 2 or $LOCAL.done is set` of `Try` is always true",
            "12 missed the guard `$LOCAL.n > 2 or $LOCAL.done is set` of `Try` is always false",
            "12 caught a guard of `Try` has `>=` for `>`",
            "12 missed a guard of `Try` has `and` for `or`",
            "13 caught `Rest` is dropped from `Root`"
        ]
    );
}

#[test]
fn each_can_be_made_by_hand_to_the_same_effect() {
    Workshop::new(workflow()).assert_agreement(&[vec!["a.tests.yaml"]], 20);
    Workshop::new(tree()).assert_agreement(&[vec!["a.tests.yaml"]], 7);
}

#[test]
fn other_line_ends_and_encodings_give_the_same_mutants() {
    let folder = workflow();
    let expected = results(&folder, &[]);
    let text = format!("\u{feff}{}", WORKFLOW.replace('\n', "\r\n"));
    let bytes: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    std::fs::write(folder.path("w.yaml"), bytes).unwrap();
    assert_eq!(results(&folder, &[]), expected);
}

#[test]
fn an_edit_that_changes_nothing_is_no_mutant() {
    let listed = |between: &str| {
        let steps = format!(
            "  a: {{ type: noop }}\n  b: {{ type: noop, depends_on: a, {between} }}\n  c: {{ type: noop, depends_on: [a, b] }}"
        );
        results(
            &inline(&steps, "    - { name: one, event: manual }"),
            &["--list"],
        )
        .join("\n")
    };
    let implied = "`c` no longer waits for `a`";
    assert!(!listed("").contains(implied));
    assert!(listed("continue_on_failure: true").contains(implied));
    assert!(listed("on: [pr_opened]").contains(implied));
    assert!(
        !listed("on_success: { transitions: [{ when: attempt > 1, to: null }] }")
            .contains("`when`")
    );
}

#[test]
fn a_template_file_is_kept_by_a_liquid_comment_or_where_it_is_named() {
    let skipped = |folder: Folder| {
        results(&folder, &[])
            .iter()
            .filter(|it| it.contains("skipped"))
            .count()
    };
    let template = "{% # abtest: keep why %}\n{{ pr.title }}\nCheck {{ outputs.list }}";
    assert_eq!(skipped(workflow().with("prompt.liquid", template)), 1);
    let config = WORKFLOW.replace("prompt.liquid", "prompt.liquid # abtest: keep why");
    assert_eq!(skipped(workflow().with("w.yaml", &config)), 2);
}

#[test]
fn a_tree_that_its_spec_holds_as_text_is_edited_in_place() {
    let tree: String = TREE.lines().map(|line| format!("    {line}\n")).collect();
    let suite = format!(
        "description: é\ntree: TREE.yaml\nfiles:\n  TREE.yaml: |\n{tree}steps: [{{ type: instruct, name: Rest }}]\nfinal: {{ status: done }}\n"
    );
    let folder = Folder::new().with("a.tests.yaml", &suite);
    Workshop::new(folder).assert_agreement(&[vec!["a.tests.yaml"]], 7);
}
