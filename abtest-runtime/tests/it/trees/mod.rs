//! Tree specs, from loading to recording.

mod agent;
mod files;
mod limits;
mod loading;
mod recording;
mod then;
mod walk;
mod warnings;

use abtest_runtime::Status;

use crate::support::Project;

const TREE: &str = "
state: { local: { note: null, tries: 0 }, global: { enough: 2 } }
tree:
  type: sequence
  name: Root
  children:
    - type: action
      name: Draft
      retries: 1
      steps:
        - instruct: Write a note.
        - evaluate: $LOCAL.tries is greater than or equal to $GLOBAL.enough
    - type: selector
      name: Send
      children:
        - { type: action, name: Hand, steps: [{ evaluate: $LOCAL.note is set }, { evaluate: someone is here }] }
        - { type: action, name: Mail, steps: [{ instruct: Mail it. }] }
";
const DRAFT: &str = r#"{ instruct: Draft, write: { note: n.md, tries: 2 }, files: { n.md: "---\nby: { name: me }\n---\nHello" } }"#;
const AWAY: &str = "{ evaluate: Hand, result: false }";
const MAIL: &str = "{ instruct: Mail, side_effect: post, observe: { mail.sent: true } }";

/// A scenario on [`TREE`], with `then` on line 6.
fn spec(when: &[&str], then: &str) -> Project {
    let when = when.join(", ");
    Project::new(&format!(
        "tree: tree.yaml
fixtures: {{ side_effects: {{ post: {{ id: m-7 }}, fax: {{ page: 1 }} }} }}
scenario:
  name: it
  when: [{when}]
  then: {{ {then} }}"
    ))
    .with("tree.yaml", TREE)
}

/// A scenario whose tree is one instruction, which is answered with the keys in `answer`.
fn one_step(answer: &str, then: &str) -> Project {
    let fixtures = "{ lint: { result: ok }, deploy: { result: bad }, deploy_docs: { result: ok, url: d }, \
                    git_push: { pushed: false }, mr_open: { branch: b } }";
    let tree = "state: { local: { note: null, review: null } }
tree: { type: action, name: Work, steps: [{ instruct: Do it. }] }";
    Project::new(&format!(
        "tree: tree.yaml
fixtures: {{ side_effects: {fixtures} }}
scenario:
  name: it
  when: [{{ instruct: Work, {answer} }}]
  then:
    {then}"
    ))
    .with("tree.yaml", tree)
}

/// A spec whose tree is one action called `Gate`. `rest` has the scenario.
fn gate(state: &str, steps: &str, rest: &str) -> Project {
    let tree = format!("state: {state}\ntree: {{ type: action, name: Gate, steps: [{steps}] }}");
    Project::new(&format!("tree: tree.yaml\n{rest}")).with("tree.yaml", tree)
}

#[track_caller]
fn passes_with_no_warning(mut project: Project) {
    project.options.deny_warnings = true;
    project.run().passes();
}

/// It passes, and fails with these words once warnings are denied.
#[track_caller]
fn warns(mut project: Project, lint: abtest_suite::Lint, words: &str) {
    project.run().passes();
    project.options.deny_warnings = true;
    let ran = project.run();
    ran.is(&[Status::Failed]).says(&[words]);
    let denied = abtest_runtime::outcome::CheckKind::Denied(lint);
    assert!(
        ran.outcomes[0]
            .checks
            .iter()
            .any(|check| check.kind == denied),
        "{}",
        ran.text
    );
}
