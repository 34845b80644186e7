tests:
  - name: looks up the weather, then answers
    command: coat-bot "Do I need a coat in Oslo?"
    env: { FORECAST_URL: "{{env.ABTEST_MOCK_URL}}" }
    mocks:
      model:
        - tool_calls: [{ name: forecast, arguments: { city: Oslo } }]
        - when: { contains: 3 degrees }
          text: Yes, take one.
      http:
        - when: { method: GET, path: /forecast, query: { city: Oslo } }
          body: 3 degrees
    outputEquals: Yes, take one.
    snapshot: true

  - name: shows the answer on the desktop
    command: coat-bot --notify "Do I need a coat on the moon?"
    env: { FORECAST_URL: "{{env.ABTEST_MOCK_URL}}" }
    mocks:
      model:
        - text: You need a space suit.
      command:
        - when: { program: notify-send, args: [--, You need a space suit.] }

  - name: does not retry with a bad key
    command: coat-bot "Do I need a coat?"
    env: { FORECAST_URL: "{{env.ABTEST_MOCK_URL}}" }
    mocks:
      model:
        - error: 401
    exitCode: 1
    stderr: cannot ask the model
