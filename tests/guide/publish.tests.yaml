tests:
  - name: publishes only from main
    command: test "$(git branch --show-current)" = main && cargo publish
    mocks:
      command:
        - { when: { program: git, args: [branch, --show-current] }, stdout: draft }
    expect:
      no_calls: [{ provider: command, op: cargo }]
    exitCode: 1
