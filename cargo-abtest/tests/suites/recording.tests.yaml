fragments:
  prose:
    files:
      TEST__greet.yaml: |
        tree: tree.yaml
        scenario:
          name: greets
          given: it is morning
          when: [the agent writes a greeting]
          then: { status: done, local: { greeting: starts with "Good" } }
      tree.yaml: |
        tree:
          type: action
          name: Greet
          steps:
            - evaluate: the user is awake
            - instruct: Greet the user.
      agent.sh: |
        if grep -q '^evaluate:'; then echo 'Yes. {"result": true}'; else echo '{"write": {"greeting": "Good morning"}}'; fi

tests:
  - name: a scenario is recorded, passes without its agent, and fails once an instruction changes
    $ref: "#/fragments/prose"
    steps:
      - { command: cargo-abtest, exitCode: 1, outputContains: needs an answer }
      - command: cargo-abtest record TEST__greet.yaml --agent 'sh agent.sh'
      - command: rm agent.sh && cargo-abtest
      - command: sed 's/Greet the/Insult the/' tree.yaml >new && mv new tree.yaml
      - { command: cargo-abtest, exitCode: 1, outputContains: "the instruction of `Greet` has changed" }

  - name: a person can answer
    $ref: "#/fragments/prose"
    stdin: "true\n{ write: {\n greeting: Good day } }\n"
    command: cargo-abtest record
    stderr: it is morning
    filesAfter:
      TEST__greet.answers.yaml: { contains: ["result: true", "greeting: Good day"] }

  - name: an agent that hangs, fails or rambles is tried three times
    $ref: "#/fragments/prose"
    steps:
      - command: cargo-abtest record --timeout 0.5 --agent 'sleep 9999'
        exitCode: 1
        outputContains: timed out after 0.5 s
      - command: cargo-abtest record --agent 'echo no credit >&2; exit 5'
        exitCode: 1
        outputContains: no credit
      - command: cargo-abtest record --agent 'echo hmm'
        exitCode: 1
        outputContains: no JSON object
      - command: cargo-abtest record --agent "echo x >>$PWD/tries"
        exitCode: 1
    filesAfter: { tries: "x\nx\nx\n", TEST__greet.answers.yaml: null }
