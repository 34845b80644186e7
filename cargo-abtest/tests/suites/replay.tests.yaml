# Its recording pins version 1 of the format. Never write it again.
tests:
  - name: a recording of version 1 replays
    command: |
      PATH=$PATH:../tests/clients
      ask "The capital of Norway?"
      MORE='"stream": true' ask "And its second city?"
    mocks: { model: recorded }
    outputContains: [Oslo, Bergen]
