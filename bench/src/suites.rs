//! The suites that are measured, in any size.

fn repeated(count: usize, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect()
}

const MOCKED: &str = r#"version: "1.0"
steps:
  summarise:
    type: ai
    prompt: "Summarise {{ pr.title }}"
  build:
    type: command
    depends_on: [summarise]
    exec: make
tests:
  cases:
"#;

/// One case, or one stage.
fn mocked_case(n: usize, indent: &str) -> String {
    let text = format!(
        "- name: case-{n}
  event: pr_opened
  fixture: gh.pr_open.minimal
  mocks:
    summarise: {{ text: Summary {n}, tags: {{ label: feature }} }}
    build: {{ stdout: ok, exit_code: 0 }}
  expect:
    calls:
      - {{ step: summarise, exactly: 1 }}
      - {{ step: build, exactly: 1 }}
    prompts:
      - {{ step: summarise, contains: [add user search] }}
    outputs:
      - {{ step: summarise, path: text, equals: Summary {n} }}"
    );
    text.lines()
        .map(|line| format!("{indent}{line}\n"))
        .collect()
}

pub fn mocked(cases: usize) -> String {
    MOCKED.to_owned() + &repeated(cases, |n| mocked_case(n, "    "))
}

pub fn stages(stages: usize) -> String {
    format!(
        "{MOCKED}    - name: long\n      flow:\n{}",
        repeated(stages, |n| mocked_case(n, "        "))
    )
}

/// A draft's claims are checked one by one, and a false one sends it back once.
pub fn realistic(cases: usize, items: usize) -> String {
    let config = r#"version: "1.0"
steps:
  draft:
    type: ai
    if: filesCount > 0 && isMember()
    prompt: |
      Review {{ pr.title | upcase }}.
      {% for file in files %}- {{ file.filename }} (+{{ file.additions }}){% endfor %}
      {% if outputs.tally %}Mend {{ outputs.tally.wrong }} claims.{% endif %}
  claims:
    type: script
    depends_on: [draft]
    forEach: true
    content: "Array.from({ length: outputs.draft.count }, (_, id) => ({ id, text: `claim ${id}` }))"
  verify:
    type: ai
    depends_on: [claims]
    prompt: "Is {{ outputs.claims.text | json }} true?"
    guarantee: typeof output.holds === 'boolean'
  tally:
    type: script
    depends_on: [verify]
    content: "({ wrong: outputs.verify.forEachItems.filter(item => !item.holds).length })"
    fail_if: output.wrong > 0
    on_fail: { goto: draft }
tests:
  cases:
"#;
    let case = |n| {
        format!(
            "    - name: case-{n}
      event: pr_opened
      mocks:
        draft: {{ count: {items} }}
        verify[]: [{{ holds: false }}, {{ holds: true }}]
      expect:
        calls:
          - {{ step: draft, exactly: 2 }}
          - {{ step: claims, exactly: 2 }}
          - {{ step: verify, exactly: {} }}
          - {{ step: tally, exactly: 2 }}
        prompts:
          - {{ step: draft, contains: Mend 1 claims }}\n",
            items * 2
        )
    };
    config.to_owned() + &repeated(cases, case)
}

pub fn echoes(tests: usize) -> String {
    "tests:\n".to_owned()
        + &repeated(tests, |n| {
            format!("  - {{ name: test-{n}, command: echo {n}, outputEquals: {n} }}\n")
        })
}

pub fn output(kilobytes: usize) -> String {
    format!(
        "tests: [{{ name: flood, command: yes | head -c {kilobytes}000; echo end, outputContains: end }}]"
    )
}

pub fn tree(nodes: usize) -> String {
    let action = |n| {
        format!(
            "        - {{ type: action, name: N{n}, steps: [{{ instruct: work }}, {{ evaluate: $LOCAL.n is {n} }}] }}\n"
        )
    };
    let answer = |n| format!("  - {{ type: instruct, name: N{n}, write: {{ n: {n} }} }}\n");
    format!(
        "tree: t.yaml\nfiles:\n  t.yaml: |\n    tree:\n      type: sequence\n      name: All\n      children:\n{}steps:\n{}final: {{ status: done }}",
        repeated(nodes, action),
        repeated(nodes, answer)
    )
}

/// Command tests that differ in their names alone. `keys` are the others, in flow style.
pub fn repeating(tests: usize, keys: &str) -> String {
    format!(
        "tests:\n{}",
        repeated(tests, |n| format!("  - {{ name: test-{n}, {keys} }}\n"))
    )
}

/// Tests of the binary that each scratch package has.
pub fn greetings(tests: usize) -> String {
    let test =
        |n| format!("  - {{ name: test-{n}, command: greet {n}, outputEquals: 'Hello, {n}!' }}\n");
    format!("tests:\n{}", repeated(tests, test))
}

/// One case, whose mocks and counts call the steps `{prefix}0`, `{prefix}1` and so on.
fn one_wide_case(steps: usize, prefix: &str) -> String {
    format!(
        "version: '1.0'\nsteps:\n{}tests:\n  cases:\n    - name: all\n      event: manual\n      mocks:\n{}      expect:\n        calls:\n{}",
        repeated(steps, |n| format!(
            "  step-{n}: {{ type: ai, prompt: Go }}\n"
        )),
        repeated(steps, |n| format!("        {prefix}{n}: {{ n: {n} }}\n")),
        repeated(steps, |n| format!(
            "          - {{ step: {prefix}{n}, exactly: 1 }}\n"
        )),
    )
}

pub fn counted_steps(steps: usize) -> String {
    one_wide_case(steps, "step-")
}

pub fn unknown_steps(steps: usize) -> String {
    one_wide_case(steps, "stpe-")
}

pub fn unknown_nodes(nodes: usize) -> String {
    tree(nodes).replace("instruct, name: N", "instruct, name: M")
}

pub fn guards(count: usize) -> String {
    format!(
        "tree: t.yaml\nfiles:\n  t.yaml: |\n    tree:\n      type: action\n      name: All\n      steps:\n{}steps:\n{}final: {{ status: done }}",
        repeated(count, |n| format!("        - evaluate: claim {n} holds\n")),
        repeated(count, |_| {
            "  - { type: evaluate, name: All, result: true }\n".to_owned()
        }),
    )
}

/// A list that holds what is expected, in the opposite order.
pub fn unordered(elements: usize) -> String {
    let forward = repeated(elements, |n| format!("{{ id: {n} }}, "));
    let backward = repeated(elements, |n| format!("{{ id: {} }}, ", elements - 1 - n));
    format!(
        "version: '1.0'\nsteps: {{ list: {{ type: ai, prompt: Go }} }}
tests:
  cases:
    - name: all
      event: manual
      mocks: {{ list: {{ items: [{forward}] }} }}
      expect:
        calls: [{{ step: list, exactly: 1 }}]
        outputs: [{{ step: list, path: items, contains_unordered: [{backward}] }}]"
    )
}

/// A workflow of `lanes` chains of five steps. Each case gets into one lane, and checks little,
/// so that most mutants have to be tried with every case that reaches them.
pub fn pipelines(lanes: usize, cases: usize) -> String {
    let lane = |n| {
        format!(
            r#"  pick-{n}: {{ type: ai, if: "env.LANE === '{n}'", prompt: "Sort {{{{ pr.title }}}}" }}
  score-{n}: {{ type: script, depends_on: pick-{n}, content: "outputs['pick-{n}'].size * 2" }}
  gate-{n}: {{ type: noop, depends_on: score-{n}, assume: "outputs['score-{n}'] > 1 && filesCount < 9" }}
  write-{n}: {{ type: ai, depends_on: gate-{n}, prompt: "Explain {{{{ outputs['score-{n}'] }}}}", fail_if: output.rude }}
  label-{n}: {{ type: github, criticality: policy, depends_on: write-{n}, op: labels.add, values: [lane-{n}] }}
"#
        )
    };
    let case = |number| {
        let n = number % lanes;
        format!(
            "    - name: case-{number}
      event: pr_opened
      env: {{ LANE: '{n}' }}
      mocks: {{ pick-{n}: {{ size: {} }}, write-{n}: {{ text: Fine }} }}
      expect:
        calls: [{{ step: label-{n}, exactly: 1 }}]
",
            number + 1
        )
    };
    format!(
        "version: '1.0'\nsteps:\n{}tests:\n  defaults: {{ strict: false }}\n  cases:\n{}",
        repeated(lanes, lane),
        repeated(cases, case)
    )
}
