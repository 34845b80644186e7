# Each step type, mocked and not.
version: "1.0"
steps:
  shaped:
    type: ai
    on: [manual]
    ai_persona: editor
    prompt: "```text\nsay   it\n```\nplainly"
    schema: { type: object, required: [n, kind], properties: { n: { type: integer, minimum: 2 }, kind: { enum: [low, high] } } }
    guarantee: output.n < 10
  say: { type: log, on: [manual], group: chat, depends_on: shaped, message: "n is {{ outputs.shaped.n }}" }
  ask: { type: human-input, on: [manual], prompt: "Name for #{{ pr.number }}?", default: nobody }
  inbox: { type: http_input, on: [manual], criticality: policy, endpoint: /in }

  remember: { type: memory, on: [pr_opened], operation: append, key: seen, value_js: pr.number, transform_js: value * 10 }
  count: { type: memory, on: [pr_opened], operation: increment, key: runs, namespace: stats, value: 2 }
  recall: { type: log, on: [pr_opened], depends_on: [remember, count], message: "{{ 'seen' | memory_get | json }} {{ 'runs' | memory_get: 'stats' }}" }

  shell:
    type: command
    on: [pr_updated]
    env: { GREETING: "hello $WHO" }
    stdin: "{{ pr.author }}"
    exec: echo noise; printf '{"said":"%s","to":"%s"}' "$GREETING" "$(cat)"
  reshaped: { type: command, on: [pr_updated], exec: "echo '{\"items\":[1,2]}'", transform_js: "({ sum: output.items[0] + JSON.parse(output).items[1] })" }
  lint: { type: command, on: [pr_updated], exec: "echo '[{\"message\":\"too long\",\"line\":3,\"severity\":\"error\"},{\"message\":\"b\",\"line\":4}]'", guarantee: "true" }
  late: { type: command, on: [issue_comment], exec: sleep 30, timeout: 50 }

  get: { type: http_client, on: [pr_closed], criticality: policy, url: "https://api.example/{{ pr.number }}", headers: { x-team: "${TEAM}" } }
  post: { type: http, on: [pr_closed], criticality: policy, url: "https://hook.example", body: "closed {{ pr.title }}" }
  clock: { type: script, on: [pr_closed], depends_on: get, content: "Date.now() % 1000" }
  unlabel: { type: github, on: [pr_closed], criticality: policy, op: labels.remove, values: ['["a!", "b", "a"]'] }
  thank: { type: github, on: [pr_closed], criticality: policy, op: comment.create, value: "Thanks, {{ pr.author }}!" }

  clone: { type: git-checkout, on: [issue_opened], repository: owner/repo, ref: main }
  agent: { type: a2a, on: [issue_opened], agent_url: "https://agent.example", message: hi }
  coder: { type: claude-code, on: [issue_opened], prompt: fix it }
  caller: { type: utcp, on: [issue_opened], manual: tools.json, method: ping }
  remote: { type: mcp, on: [issue_opened], transport: stdio, command: server, method: ping }
tests:
  allow: [unmocked_command]
  defaults: { strict: false }
  cases:
    - name: unmocked local steps
      event: manual
      expect:
        outputs:
          - { step: shaped, equals: { n: 2, kind: low } }
          - { step: say, equals: { text: n is 2 } }
          - { step: ask, path: text, equals: nobody }
          - { step: inbox, equals: { issues: [] } }
        prompts:
          - { step: shaped, contains: ["Persona: editor say it plainly"], not_contains: "<context>" }
          - { step: ask, contains: "Name for #1?" }
    - name: a broken contract is an issue but no failure
      event: manual
      mocks: { shaped: { n: 99 }, ask: Ada }
      expect:
        calls: [{ step: say, exactly: 1 }]
        fail: { message_contains: [shaped/contract/guarantee_failed, "must have required property 'kind'"] }
        outputs: [{ step: ask, path: text, equals: Ada }]
    - name: a person with no answers keeps the run waiting
      event: manual
      mocks: { "ask[]": [] }
      expect:
        no_calls: [{ step: say }]
        fail: { message_contains: waiting for human input }
    - name: code context is added when asked for
      event: manual
      fixture: gh.pr_open.minimal
      ai_include_code_context: true
      expect:
        prompts: [{ step: shaped, contains: ["<current_date>2025-01-01", "diff --git a/src/search.ts", "+  return []"] }]
    - name: memory
      flow:
        - { name: first, event: pr_opened, expect: { outputs: [{ step: recall, path: content, equals: "[10] 2" }] } }
        - { name: second, event: pr_opened, expect: { outputs: [{ step: recall, path: content, equals: "[10,10] 4" }] } }
    - name: commands really run
      event: pr_updated
      env: { WHO: world }
      expect:
        calls: [{ provider: command, op: exec, exactly: 1, args: { contains: [noise] } }]
        outputs:
          - { step: shell, equals: { said: hello world, to: test-user } }
          - { step: reshaped, path: sum, equals: 3 }
          - { step: lint, path: "issues[0].message", equals: too long }
    - name: a command mock has the shape of a command
      event: pr_updated
      mocks: { shell: { stdout: '{"a":1}' }, reshaped: plain, lint: [1] }
      expect:
        outputs:
          - { step: shell, equals: { a: 1, exit_code: 0 } }
          - { step: reshaped, equals: { value: plain, exit_code: 0 } }
          - { step: lint, equals: [1] }
    - name: a command can time out
      event: issue_comment
      expect:
        fail: { message_contains: command/timeout }
        outputs: [{ step: late, path: timeout, equals: true }]
    - name: requests are recorded, and latency moves the clock
      event: pr_closed
      env: { TEAM: core }
      mocks: { get: { status: 500, data: { up: false }, latency: 250 }, post: { status: 204 } }
      expect:
        calls:
          - { provider: http, op: get, exactly: 1, args: { equals: { url: "https://api.example/1", headers: { x-team: core } } } }
          - { provider: http, op: POST, exactly: 1, args: { contains: [closed feat] } }
          - { provider: github, op: labels.remove, exactly: 2 }
          - { provider: github, op: comment.create, exactly: 1, args: { equals: { body: "Thanks, test-user!" } } }
        outputs: [{ step: get, path: data.up, equals: false }, { step: clock, equals: 250 }]
    - name: the recorder can time out
      event: pr_closed
      github_recorder: { timeout_ms: 1000 }
      mocks: { get: {}, post: {} }
      expect:
        calls: [{ provider: github, op: labels.remove, exactly: 1 }]
        fail: { message_contains: timed out after 1000 ms }
    - name: services take their mocks
      event: issue_opened
      mocks: { clone: checkouts/main, agent: { status: done }, coder: { text: fixed }, caller: { output: 1 }, remote: { output: [2] } }
      expect:
        outputs:
          - { step: clone, equals: { success: true, path: checkouts/main } }
          - { step: agent, equals: { issues: [], status: done } }
          - { step: coder, equals: { text: fixed } }
          - { step: caller, equals: 1 }
          - { step: remote, equals: [2] }
