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

fn run(n: usize, indent: &str) -> String {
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
    MOCKED.to_owned() + &repeated(cases, |n| run(n, "    "))
}

pub fn stages(stages: usize) -> String {
    format!(
        "{MOCKED}    - name: long\n      flow:\n{}",
        repeated(stages, |n| run(n, "        "))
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
