fragments:
  recorded:
    files:
      TEST__greet.yaml: |
        tree: tree.yaml
        scenarios:
          - { name: morning, then: { status: done } }
          - { name: evening, then: { status: done } }
      tree.yaml: |
        tree: { type: action, name: Greet, steps: [{ instruct: Greet the user. }] }
      record.sh: |
        cargo-abtest record --agent "echo asked >>'$PWD/asked'; echo '{}'" "$@" >/dev/null

tests:
  - name: recorded answers are reused, unless asked for again
    $ref: "#/fragments/recorded"
    command: |
      sh record.sh && sh record.sh && grep -c . asked
      sh record.sh --again && grep -c . asked
    outputEquals: "2\n4"

  - name: the answers of a scenario that is gone are dropped by a whole run that passes
    $ref: "#/fragments/recorded"
    command: |
      names() { sed -n 's/^  \([a-z]*\):$/\1/p' TEST__greet.answers.yaml | xargs; }
      sh record.sh
      sed s/evening/night/ TEST__greet.yaml >new && mv new TEST__greet.yaml
      sh record.sh --only morning && names
      cargo-abtest record --agent false >/dev/null || names
      sh record.sh && names
    outputEquals: "evening morning\nevening morning\nmorning night"
