use abtest_suite::Lint;

use super::{gate, passes_with_no_warning, spec, warns};
use crate::support::Project;

const LEAF: &str = "{ type: action, name: Leaf, steps: [{ evaluate: 1 < 2 }] }";

fn naming(tree: &str) -> Project {
    Project::new(&format!(
        "tree: '{tree}'\nsteps: []\nfinal: {{ status: done }}"
    ))
}

#[test]
fn a_tree_is_found_by_path_and_by_slug() {
    for (name, path) in [
        ("leaf-tree", ".abtree/trees/leaf-tree/TREE.yaml"),
        ("leaf-tree", "trees/leaf-tree/TREE.yml"),
        ("leaf-tree", "node_modules/@abtree/leaf-tree/main.json"),
        (
            "@abtree/leaf-tree",
            "node_modules/@abtree/leaf-tree/main.yaml",
        ),
        ("@abtree/leaf-tree", "trees/leaf-tree/TREE.yaml"),
    ] {
        passes_with_no_warning(naming(name).with(path, format!("tree: {LEAF}")));
    }
    let project = naming("none")
        .with(
            "a/b/c/deep.yaml",
            "tree: trees/t.yaml\nsteps: []\nfinal: { status: done }",
        )
        .with("trees/t.yaml", format!("tree: {LEAF}"));
    abtest_suite::load("a/b/c/deep.yaml".as_ref(), &project.load).unwrap();
    project.is_refused(&["cannot find the tree `none`"]);
}

#[test]
fn a_reference_may_stand_for_any_value() {
    let tree = "
definitions: { name: Gate, guard: $GLOBAL.frozen is true, parts: { $ref: parts/all.yaml } }
description: { $ref: '#/definitions/name' }
state: { $ref: parts/state.yaml }
tree:
  type: sequence
  name: Root
  children:
    - type: action
      name: { $ref: '#/definitions/name' }
      steps: [{ evaluate: { $ref: '#/definitions/guard' }, note: first }, { $ref: '#/definitions/parts/steps/0' }]
    - { type: selector, name: Rest, children: { $ref: 'parts/all.yaml#/children' } }
    - { $ref: '@abtree/leaf', name: Packaged }";
    let project = Project::new("tree: t.yaml\nsteps: []\nfinal: { status: done, path: [Gate, Inner, Packaged] }")
        .with("t.yaml", tree)
        .with("parts/state.yaml", "global: { $ref: global.yaml, limit: 2 }")
        .with("parts/global.yaml", "{ frozen: true, limit: 1 }")
        .with("parts/all.yaml", "steps: [{ evaluate: $GLOBAL.limit is 2 }]\nchildren: [{ type: action, name: Inner, steps: { $ref: '#/steps' } }]")
        .with("node_modules/@abtree/leaf/TREE.yaml", format!("tree: {LEAF}"));
    passes_with_no_warning(project);
}

#[test]
fn a_reference_in_the_state_that_names_nothing_stays_data() {
    let state = "{ global: { schema: { $ref: '#/definitions/user' } } }";
    let project = gate(
        state,
        "{ evaluate: $GLOBAL.schema is not empty }",
        "steps: []\nfinal: { status: done }",
    );
    warns(project, Lint::UnknownName, "stays as it is");
}

#[test]
fn a_cycle_of_nodes_fails_when_it_is_reached() {
    let files = r##"files:
  t/main.json: '{"tree": {"type": "selector", "name": "S", "children": [{"$ref": "#/tree"}, {"$ref": "self.yaml"}, {"$ref": "leaf.yaml", "retries": 2}]}}'
  t/self.yaml: '$ref: self.yaml'
  t/leaf.yaml: |
    type: action
    name: Leaf
    steps: [{ evaluate: 1 > 2 }]"##;
    let spec = format!(
        "tree: t\n{files}\nsteps: []\nfinal: {{ status: failure, path: [Leaf, Leaf, Leaf] }}"
    );
    warns(Project::new(&spec), Lint::CyclicRef, "the `$ref` is cyclic");
    Project::new(&spec.replace("action", "acton")).is_refused(&["x.tests.yaml:6:11"]);
}

#[test]
fn a_dotted_initial_key_nests_and_keeps_its_siblings() {
    let rest = "initial: { local: { config.mode: fast } }\nsteps: []\nfinal: { status: done, local.config: { mode: fast, n: 1 } }";
    let state = "{ local: { config: { mode: slow, n: 1 } } }";
    passes_with_no_warning(gate(
        state,
        "{ evaluate: $LOCAL.config.mode is 'fast' }",
        rest,
    ));
}

#[test]
fn an_extra_key_on_a_node_warns() {
    let with_root = |root: &str| {
        naming("t.yaml")
            .with("t.yaml", format!("tree: {root}"))
            .with("leaf.yaml", LEAF)
    };
    for root in [
        "{ type: action, name: A, retires: 2, steps: [{ evaluate: 1 < 2 }] }",
        "{ $ref: leaf.yaml, retires: 2 }",
    ] {
        warns(with_root(root), Lint::UnknownKey, "did you mean `retries`?");
    }
    passes_with_no_warning(with_root("{ $ref: leaf.yaml, x-owner: me }"));
}

#[test]
fn a_broken_spec_is_refused() {
    for (entry, words) in [
        ("{ instruct: Daft }", "did you mean `Draft`?"),
        ("{ instuct: Draft }", "did you mean `instruct`?"),
        ("{ instruct: Hand }", "has no `instruct` step"),
        ("{ evaluate: Hand }", "needs `result"),
        (
            "{ instruct: Draft, files: { ../out: x } }",
            "outside the scratch folder",
        ),
        (
            "{ instruct: Draft, delete: .. }",
            "outside the scratch folder",
        ),
        (
            "{ instruct: Mail, write: { a: { from: fixtures.side_effects.post.di } } }",
            "unknown fixture key `di`",
        ),
    ] {
        spec(&[entry], "status: done").is_refused(&[words]);
    }
    for (then, words) in [
        (
            "a: equals fixtures.side_effects.pots",
            "did you mean `post`?",
        ),
        (
            "runtime: { retry_count: { Nobody: 1 } }",
            "unknown node `Nobody`",
        ),
        ("local: {}", "`then` checks nothing"),
        ("files: { a: { contains: '' } }", "checks nothing"),
        ("local.note: matches (", "invalid regular expression"),
    ] {
        spec(&[], then).is_refused(&[words]);
    }
}

#[test]
fn a_broken_tree_is_refused() {
    for (tree, words) in [
        ("tree: { type: sequence, name: A }", "needs `children`"),
        (
            "tree: { type: action, name: A, steps: [{ instuct: a }] }",
            "either `evaluate` or `instruct`",
        ),
        ("tree: { $ref: 'https://trees.example/a' }", "--remote"),
        ("tree: { $ref: gone.yaml }", "cannot read `gone.yaml`"),
        ("tree: { $ref: '#/gone' }", "points to nothing"),
        ("name: a\ntree: { $ref: '#/name' }", "must be a map"),
        (
            "tree: { type: action, name: A, steps: { $ref: '#/tree/steps' } }",
            "leads back to itself",
        ),
        (
            "tree: { type: action, name: A, steps: [{ instruct: a, note: { $ref: '#/tree' } }] }",
            "leads back to itself",
        ),
        ("tree: [a]", "must be a map"),
        ("name: a", "missing required key `tree`"),
    ] {
        naming("t.yaml")
            .with("t.yaml", tree)
            .is_refused(&[words, "t.yaml:"]);
    }
}
