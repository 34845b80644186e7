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
    command: |
      cargo-abtest; echo "before: $?"
      cargo-abtest record TEST__greet.yaml --agent 'sh agent.sh' && rm agent.sh
      cargo-abtest; echo "replayed: $?"
      sed 's/Greet the/Insult the/' tree.yaml >new && mv new tree.yaml
      cargo-abtest; echo "edited: $?"
    outputContains: [needs an answer, "before: 1", "replayed: 0", "the instruction of `Greet` has changed", "edited: 1"]

  - name: a person can answer
    $ref: "#/fragments/prose"
    stdin: "true\n{ write: {\n greeting: Good day } }\n"
    command: cargo-abtest record && cat TEST__greet.answers.yaml
    outputContains: ["result: true", "greeting: Good day"]
    stderr: it is morning

  - name: an agent that hangs, fails or rambles is tried three times
    $ref: "#/fragments/prose"
    command: |
      cargo-abtest record --timeout 0.5 --agent 'sleep 9999'
      cargo-abtest record --agent 'echo no credit >&2; exit 5'
      cargo-abtest record --agent 'echo hmm'
      cargo-abtest record --agent "echo x >>$PWD/tries" >/dev/null; wc -l <tries; test ! -e TEST__greet.answers.yaml
    outputMatches: "timed out after 0.5 s.*no credit.*no JSON object.*3$"
