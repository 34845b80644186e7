fragments:
  skips:
    files:
      a.tests.yaml: |
        tests:
          - { name: runs, command: echo runs >>log }
          - { name: skipped, command: echo skipped >>log, skip: not yet }
          - { name: needs sh, command: echo sh >>log, requires: sh }
          - { name: needs more, command: echo more >>log, requires: [sh, no-such-program] }

  overlapping:
    files:
      # `mkdir` fails if the other suite has started and has not ended.
      a.tests.yaml: &hooked |
        parallel: true
        setup: mkdir busy
        teardown: sleep 0.2; rmdir busy
        tests:
          - { name: one, command: sleep 0.1 }
          - { name: two, command: "true" }
      b.tests.yaml: *hooked

tests:
  - name: it finds JSON suites, and any letter case of an extension
    files:
      a.tests.json: '{"tests": [{"name": "named", "command": "true"}]}'
      b.json: '{"tests": [{"name": "by its keys", "command": "true"}]}'
      C.TESTS.YML: "tests: [{ name: shouted, command: 'true' }]"
      d.Yaml: "tests: [{ name: mixed, command: 'true' }]"
      ctest.json: '{"tests": [{"name": "of another tool", "command": ["false"]}]}'
      package.json: '{"scripts": {"tests": "false"}}'
    command: cargo-abtest
    outputContains: [named, by its keys, shouted, mixed, 4 passed]

  - name: a broken JSON file that is named as a suite is not lost
    files:
      a.tests.json: '{"tests": ['
    command: cargo-abtest
    exitCode: 2
    stderr: a.tests.json

  - name: it follows links to folders, and runs each suite once
    files:
      outside/far.tests.yaml: "tests: [{ name: far, command: 'true' }]"
      project/real/near.tests.yaml: "tests: [{ name: near, command: 'true' }]"
      project/alias: { link: real }
      project/first: { link: ../outside }
      project/second: { link: ../outside }
      project/real/cycle: { link: .. }
    command: cd project && cargo-abtest --list
    outputMatches: "^far +far::far +first/far.tests.yaml:1 *\nnear +near::near +real/near.tests.yaml:1 *$"

  - name: a file that is named like a recording is one only beside its suite
    files:
      api.calls.yaml: "tests: [{ name: a suite, command: 'true' }]"
      b.tests.yaml: "tests: [{ name: another, command: 'true' }]"
      b.tests.calls.yaml: "tests: [{ name: a recording, command: 'false' }]"
    command: cargo-abtest --list
    outputContains: [a suite, another]
    outputNotContains: a recording

  - name: a test's name in place of a path is pointed to --only
    $ref: "#/fragments/skips"
    command: cargo-abtest 'needs sh'
    exitCode: 2
    stderr: "write `--only 'needs sh'`"

  - name: a missing file is not taken for a name
    $ref: "#/fragments/skips"
    command: cargo-abtest gone.yaml
    exitCode: 2
    stderrEquals: "error: there is no file or folder `gone.yaml`"

  - name: a test is skipped where what it requires is missing
    $ref: "#/fragments/skips"
    command: cargo-abtest -j1
    outputContains: ["needs more (skipped: requires no-such-program)", "2 passed, 2 skipped"]
    filesAfter: { log: "runs\nsh\n" }

  - name: --ignored runs the skipped tests, and fails one that cannot run
    $ref: "#/fragments/skips"
    command: cargo-abtest -j1 --ignored
    exitCode: 1
    outputContains: ["it cannot run here: requires no-such-program", "1 passed, 1 failed"]
    filesAfter: { log: "skipped\n" }

  - name: --include-ignored runs the others too
    $ref: "#/fragments/skips"
    command: cargo-abtest -j1 --include-ignored --filter '^(runs|skipped)$'
    filesAfter: { log: "runs\nskipped\n" }

  - name: --ignored with no skipped test selects nothing
    $ref: "#/fragments/skips"
    command: cargo-abtest --ignored --only runs
    exitCode: 2
    stderr: none is selected

  - name: --max-suites keeps a suite waiting until the teardown of the one before it
    $ref: "#/fragments/overlapping"
    command: cargo-abtest -j4 --max-suites 1
    outputContains: 4 passed

  - name: without --max-suites, suites overlap
    files:
      # Each waits for the other to start.
      a.tests.yaml: "tests: [{ name: a, timeout: 60, command: 'touch a; until test -e b; do sleep 0.05; done' }]"
      b.tests.yaml: "tests: [{ name: b, timeout: 60, command: 'touch b; until test -e a; do sleep 0.05; done' }]"
    command: cargo-abtest -j2
    outputContains: 2 passed
