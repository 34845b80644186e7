fragments:
  project:
    env: { GITHUB_ACTIONS: "" }
    files:
      flows/a.tests.yaml: |
        version: "1.0"
        steps: { count: { type: script, content: "memory.increment('n')" } }
        tests:
          defaults: { strict: false }
          cases:
            - { name: ship, event: manual }
            - { name: ship it, event: manual }
            - name: release
              event: manual
              flow:
                - { name: opened }
                - { name: closed, expect: { outputs: [{ step: count, equals: 2 }] } }
      b.yml: |
        tests:
          - { name: echoes, command: echo hi }
          - { name: later, command: "false", skip: not yet }
      other-tool.yaml: "tests: [{ run: make }]"
      ignored/c.tests.yaml: "tests: [{ name: hidden, command: 'false' }]"
      .gitignore: ignored

tests:
  - name: with no path it finds every suite that git does not ignore
    $ref: "#/fragments/project"
    command: cargo-abtest abtest
    outputContains: ["b.yml  command, 2 cases", "○ later (skipped: not yet)", "    ✓ closed", "5 passed, 1 skipped in"]
    outputNotContains: ["\e[", hidden]
    stderr: ""

  - name: a folder, a glob and --config all name suites
    $ref: "#/fragments/project"
    command: cargo-abtest flows && cargo-abtest '**/a.*.yaml' && cargo-abtest --config b.yml
    outputMatches: "4 passed.*4 passed.*1 passed"

  - name: an exact name wins over a part of one
    $ref: "#/fragments/project"
    command: cargo-abtest --only ship --json && cargo-abtest --case SHI --json >&2
    outputJson: [{ path: summary.passed, equals: 1 }]
    stderr: '"passed": 2'

  - name: a stage runs alone, after those before it
    $ref: "#/fragments/project"
    command: for only in 'release#closed' 'rel#2' a::release::closed; do cargo-abtest --only $only; done
    outputMatches: "^(.*✓ closed.*1 passed){3}"
    outputNotContains: opened

  - name: --filter takes a regular expression
    $ref: "#/fragments/project"
    command: cargo-abtest --filter '^(echo|ship )' --json
    outputJson: [{ path: "results[0].name", equals: echoes }, { path: "results[1].name", equals: ship it }, { path: results.length, equals: 2 }]

  - name: --list gives both names and the line
    $ref: "#/fragments/project"
    command: cargo-abtest --list && cargo-abtest --list --only later --json >&2
    outputMatches: "release#closed +a::release::closed +flows/a.tests.yaml:12"
    stderr: ['"test": "b::later"', '"skip": "not yet"']

  - name: nothing selected is never green
    $ref: "#/fragments/project"
    command: for args in '--only shap' '--filter zzz' gone.yaml 'no*.yaml' '-p nobody'; do cargo-abtest $args; echo $?; done
    outputMatches: "^(2.){4}2$"
    stderr: ["did you mean `ship`?", "no file or folder `gone.yaml`", "no suites in `no*.yaml`"]

  - name: an empty folder says how to start
    cwd: "{{env.TEST_TEMP_DIR}}"
    command: cargo-abtest
    exitCode: 2
    stderr: cargo abtest init

  - name: one invalid suite does not stop the others
    $ref: "#/fragments/project"
    files: { bad.tests.yaml: "tests: [{ name: a, comand: x }]" }
    command: cargo-abtest
    exitCode: 2
    outputContains: 5 passed, 1 skipped, 1 invalid suite
    stderr: ["bad.tests.yaml:1:20", "did you mean `command`?"]

  - name: --validate checks shell syntax and runs nothing
    files:
      good.tests.yaml: "tests: [{ name: a, command: touch ran }]"
      bad.tests.yaml: "setup: if true\ntests: [{ name: a, command: touch ran }]"
    command: cargo-abtest --validate; echo "exit $?"; ls
    outputContains: ["good.tests.yaml is valid: 1 case", exit 2]
    outputNotContains: ran
    stderr: [invalid shell syntax, "bad.tests.yaml:1:8"]

  - name: paths may have spaces and other scripts
    files: { "my tests/größe [1].tests.yaml": "tests: [{ name: a, command: 'false' }]" }
    command: cargo-abtest 'my tests/größe [1].tests.yaml'
    exitCode: 1
    outputContains: "rerun: cargo abtest 'my tests/größe [1].tests.yaml' --only a"
