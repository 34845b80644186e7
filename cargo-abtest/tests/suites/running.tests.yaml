fragments:
  workflow:
    env: { GITHUB_ACTIONS: "" }
    files:
      w.tests.yaml: |
        version: "1.0"
        steps:
          ask: { prompt: "Tell   me about {{ pr.title }}", on_success: { run: [note] }, on_fail: { goto: never } }
          note: { type: noop, on: [] }
          never: { type: noop, if: "false" }
        tests:
          defaults: { strict: false }
          cases:
            - { name: asks, event: manual, expect: { prompts: [{ step: ask, contains: Tell me }] } }

tests:
  - name: --bail stops at the first failure
    files: { a.tests.yaml: "tests: [{ name: a, command: 'false' }, { name: b, command: touch ran }]" }
    command: cargo-abtest --bail
    exitCode: 1
    outputContains: not run, because of --bail
    filesAfter: { ran: null }

  - name: cases overlap
    files:
      a.tests.yaml: |
        tests:
          - { name: waits, command: "until test -e flag; do sleep 0.01; done" }
          - { name: frees, command: touch flag }
    command: cargo-abtest -j2 --timeout 60
    outputMatches: waits.*frees

  - name: hooks keep cases apart, and an ordered suite replays what is not selected
    files:
      hooked.tests.yaml: |
        setupEach: mkdir busy
        teardownEach: rmdir busy
        tests: [{ name: a, command: sleep 0.1 }, { name: b, command: sleep 0.1 }]
      ordered.tests.yaml: |
        parallel: false
        tests: [{ name: first, command: echo 1 >log }, { name: second, command: cat log, outputEquals: 1 }]
    steps:
      - { command: cargo-abtest hooked.tests.yaml -j4, outputContains: 2 passed }
      - { command: cargo-abtest --only second, outputContains: 1 passed }

  - name: --timeout is for tests that set none
    files: { a.tests.yaml: "tests: [{ name: a, command: sleep 9999 }, { name: b, command: sleep 0.4, timeout: 200 }]" }
    command: cargo-abtest --timeout 0.2
    exitCode: 1
    outputContains: [timed out after 0.2 s, "1 passed, 1 failed", "slowest: "]

  - name: a blocked test shows as skipped and fails the run
    files: { a.tests.yaml: "setup: exit 3\nteardown: exit 4\ntests: [{ name: a, command: 'true' }]" }
    command: cargo-abtest --json
    exitCode: 1
    outputJson:
      - { path: summary, equals: { passed: 0, failed: 0, skipped: 1 } }
      - { path: failures, equals: 1 }
      - { path: "results[0].errors[0]", contains: "`setup` exited with code 3" }
    stderr: "`teardown` exited with code 4"

  - name: --debug gives each skip and route
    $ref: "#/fragments/workflow"
    command: cargo-abtest --debug
    outputContains: ["ask: on_success.run to note", "never: skipped, as `if` on line 5 is false"]

  - name: --progress detailed and --verbose show more
    $ref: "#/fragments/workflow"
    steps:
      - command: cargo-abtest --progress detailed
        outputContains: "✓ prompts prompt of `ask`"
      - command: cargo-abtest -v --prompt-max-chars 22
        outputContains: ["Tell   …", "output of `ask`"]

  - name: --coverage names what no case reached
    $ref: "#/fragments/workflow"
    command: cargo-abtest --coverage
    outputContains: ["2 of 3 steps, 1 of 2 routes", "never reached: never  (w.tests.yaml:5)", "never reached: ask on_fail.goto → never"]

  - name: --coverage follows a workflow that a step calls
    files:
      inner.yaml: |
        { id: inner, name: Inner, steps: { a: { type: noop, on_fail: { goto: b } }, b: { type: noop, if: "false" } } }
      w.tests.yaml: |
        version: "1.0"
        imports: [inner.yaml]
        steps: { call: { type: workflow, workflow: inner, criticality: policy } }
        tests: { defaults: { strict: false }, cases: [{ name: a, event: manual }] }
    command: cargo-abtest --coverage
    outputContains: ["2 of 3 steps, 0 of 1 routes", "never reached: call.b  (inner.yaml:1)", "call.a on_fail.goto → call.b"]

  - name: each of several suites ends with its own counts
    files:
      a.tests.yaml: "tests: [{ name: a, command: 'true' }, { name: b, command: 'true', skip: true }]"
      b.tests.yaml: "tests: [{ name: a, command: 'true' }]"
    command: cargo-abtest
    outputMatches: "  1 passed, 1 skipped in .*b.tests.yaml.*  1 passed in .*2 passed, 1 skipped in"

  - name: --normalize-prompts=false compares exactly
    $ref: "#/fragments/workflow"
    command: cargo-abtest --normalize-prompts=false
    exitCode: 1
    outputContains: --only asks --normalize-prompts=false

  - name: colour can be forced
    $ref: "#/fragments/workflow"
    command: cargo-abtest --color always
    outputContains: "\e[32m✓"

  - name: a host variable that the workflow reads is masked unless it is allowed
    env: { REGION_NAME: antarctica, SHOWN_NAME: greenland, SOME_TOKEN: tok-123456 }
    files:
      a.tests.yaml: |
        version: "1.0"
        steps: { a: { type: script, content: "[env.REGION_NAME, env.SHOWN_NAME, env.SOME_TOKEN].join()" } }
        tests:
          defaults: { strict: false, env_allowlist: [SHOWN_NAME] }
          cases: [{ name: a, event: manual, expect: { outputs: [{ step: a, contains: [arctic, nope] }], snapshot: true } }]
    steps:
      - env: { INSTA_UPDATE: always }
        command: cargo-abtest -v --summary md:s.md --report junit:j.xml
        exitCode: 1
        outputContains: '"****,greenland,****", which does not contain "nope"'
        outputNotContains: &hidden [antarctica, tok-1, 'contain "arctic"']
      - command: cat s.md j.xml snapshots/*
        outputNotContains: *hidden

  - name: a report never overwrites a suite
    $ref: "#/fragments/workflow"
    command: cargo-abtest --json w.tests.yaml
    exitCode: 2
    stderr: would overwrite
    filesAfter:
      w.tests.yaml: { contains: "name: asks" }

  - name: a report that cannot be written is an error, and the others are still written
    $ref: "#/fragments/workflow"
    files: { file: "" }
    command: cargo-abtest --json file/r.json --report junit:r.xml
    exitCode: 2
    stderr: cannot write `file/r.json`
    filesAfter:
      r.xml: { contains: asks }

  - name: a write that fails halfway leaves the old report whole
    $ref: "#/fragments/workflow"
    files: { r.json: old }
    steps:
      - command: trap '' XFSZ; ulimit -f 0; cargo-abtest --json r.json
        exitCode: 2
        stderr: cannot write `r.json`
      - command: ls -A
        outputLines: [r.json, w.tests.yaml]
    filesAfter: { r.json: old }

  - name: flags of Visor that have no meaning here say so
    command: cargo-abtest {{flags}}
    exitCode: 2
    stderr: never calls a real provider
    each:
      all: { flags: --no-mocks }
      some: { flags: --no-mocks-for ai }

  - name: help has examples, and completions have the flags
    steps:
      - command: cargo-abtest abtest --help
        outputContains: ["Usage: cargo abtest", "Examples:"]
      - command: cargo-abtest completions bash
        outputContains: complete -F

  - name: under a terminal, a command has none
    requires: [script]
    files:
      a.tests.yaml: |
        tests:
          - { name: plain, command: cat /dev/tty, exitCode: 1, timeout: 60 }
          - { name: shell, command: read line </dev/tty, exitCode: 1, timeout: 60 }
      run.sh: |
        #!/bin/sh
        : </dev/tty && cargo-abtest --color never
    # The first spelling is Linux's, and the second macOS's.
    command: script -qec ./run.sh /dev/null || script -q /dev/null ./run.sh
    outputContains: 2 passed
