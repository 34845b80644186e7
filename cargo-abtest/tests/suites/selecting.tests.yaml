fragments:
  project:
    env: { GITHUB_ACTIONS: "" }
    files:
      flows/a.tests.yaml: |
        version: "1.0"
        allow: cannot_fail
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
    steps:
      - { command: cargo-abtest flows, outputContains: 4 passed }
      - { command: "cargo-abtest '**/a.*.yaml'", outputContains: 4 passed }
      - { command: cargo-abtest --config b.yml, outputContains: 1 passed }

  - name: an exact name wins over a part of one
    $ref: "#/fragments/project"
    steps:
      - command: cargo-abtest --only ship --json
        outputJson: [{ path: summary.passed, equals: 1 }]
      - command: cargo-abtest --case SHI --json
        outputJson: [{ path: summary.passed, equals: 2 }]

  - name: a stage runs alone, after those before it
    $ref: "#/fragments/project"
    command: cargo-abtest --only {{only | quote}}
    outputContains: ["✓ closed", 1 passed]
    outputNotContains: opened
    each:
      by name: { only: "release#closed" }
      by number: { only: "rel#2" }
      by its Rust path: { only: "a::release::closed" }

  - name: --filter takes a regular expression
    $ref: "#/fragments/project"
    command: cargo-abtest --filter '^(echo|ship )' --json
    outputJson: [{ path: "results[0].name", equals: echoes }, { path: "results[1].name", equals: ship it }, { path: results.length, equals: 2 }]

  - name: --list gives both names and the line
    $ref: "#/fragments/project"
    steps:
      - command: cargo-abtest --list
        outputMatches: "release#closed +a::release::closed +flows/a.tests.yaml:13"
      - command: cargo-abtest --list --only later --json
        outputContains: ['"test": "b::later"', '"skip": "not yet"']

  - name: nothing selected is never green
    $ref: "#/fragments/project"
    command: cargo-abtest {{args}}
    exitCode: 2
    stderr: "{{says}}"
    each:
      a name: { args: --only shap, says: "did you mean `ship`?" }
      a pattern: { args: --filter zzz, says: zzz }
      a file: { args: gone.yaml, says: "no file or folder `gone.yaml`" }
      a glob: { args: "'no*.yaml'", says: "no suites in `no*.yaml`" }
      a package: { args: -p nobody, says: nobody }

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
    command: cargo-abtest --validate
    exitCode: 2
    outputContains: "good.tests.yaml is valid: 1 case"
    stderr: [invalid shell syntax, "bad.tests.yaml:1:8"]
    filesAfter: { ran: null }

  - name: paths may have spaces and other scripts
    files: { "my tests/größe [1].tests.yaml": "tests: [{ name: a, command: 'false' }]" }
    command: cargo-abtest 'my tests/größe [1].tests.yaml'
    exitCode: 1
    outputContains: "rerun: cargo abtest 'my tests/größe [1].tests.yaml' --only a"
