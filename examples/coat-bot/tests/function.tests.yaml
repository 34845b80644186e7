tests:
  - name: tries again while the model is busy
    function: answer
    input: Do I need a coat indoors?
    mocks:
      model:
        - { error: 429, times: 2 }
        - text: Not indoors.
    outputEquals: Not indoors.

  - name: gives up after three attempts
    function: answer
    input: Do I need a coat?
    mocks:
      model:
        - { error: 503, times: 3 }
    exitCode: 1
    stderr: "503"

  - name: tells the model when the forecast is down
    function: answer
    input: Do I need a coat in Oslo?
    mocks:
      model:
        - tool_calls: [{ name: forecast, arguments: { city: Oslo } }]
        - when: { matches: "error: .*500" }
          text: Take one, to be safe.
      http:
        - status: 500
    outputEquals: Take one, to be safe.

  - name: gives the model every forecast that it asked for
    function: answer
    input: Oslo or Rome?
    mocks:
      model:
        - tool_calls:
            - { name: forecast, arguments: { city: Oslo } }
            - { name: forecast, arguments: { city: Rome } }
        - text: Only in Oslo.
      http:
        - { when: { query: { city: Oslo } }, body: 3 degrees }
        - { when: { query: { city: Rome } }, body: 24 degrees }
    expect:
      prompts:
        - { index: all, contains: You say whether the user needs a coat }
        - { index: last, contains: [3 degrees, 24 degrees] }
    outputEquals: Only in Oslo.

  - name: stops a model that never answers
    function: answer
    input: Do I need a coat in Oslo?
    mocks:
      model:
        - { tool_calls: [{ name: forecast, arguments: { city: Oslo } }], times: any }
      http:
        - { body: 3 degrees, times: any }
    expect:
      calls: [{ provider: model, op: chat, exactly: 4 }]
    exitCode: 1
    stderr: no answer in 4 turns
