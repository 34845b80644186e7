version: "1.0"
frontends: [slack]
steps:
  chat:
    type: ai
    on: [manual]
    prompt: "{% for m in conversation.messages %}[{{ m.role }}: {{ m.text }}]{% endfor %} from {{ conversation.current.user }} at {{ utils.now }}"
  alert: { type: ai, on: [slack_message], prompt: "Explain: {{ slack.event.text }}" }
  hidden: { type: ai, on: [slack_message], criticality: internal, if: "true", guarantee: "true", prompt: x }
  ask: { type: human-input, on: [pr_opened], prompt: "?" }
  reply:
    type: ai
    on: [pr_opened]
    depends_on: ask
    prompt: "{% assign all = '' | chat_history: 'ask', 'reply' %}{% for m in all %}<{{ m.role }} {{ m.text }}>{% endfor %}"
tests:
  defaults: { strict: false, fail_on_unexpected_calls: true }
  cases:
    - name: conversation
      conversation:
        thread_id: t-9
        turns:
          - role: user
            text: hi
            mocks: { chat: { text: hello } }
            expect:
              calls: [{ provider: slack, op: chat.postMessage, exactly: 1, args: { equals: { text: hello, thread_ts: t-9 } } }]
          - role: user
            text: why?
            mocks: { chat: { text: mocked } }
            expect: { calls: [{ provider: slack }] }
          - { role: assistant, text: because }
          - role: user
            text: ok
            user: U7
            delay_ms: 60000
            mocks: { chat: { text: bye } }
            expect:
              calls: [{ provider: slack }]
              prompts:
                - step: chat
                  contains: "[user: hi][assistant: hello][user: why?][assistant: because][user: ok] from U7 at 2025-01-01T00:01:00"
              outputs:
                - { step: chat, turn: 1, path: text, equals: hello }
                - { step: chat, turn: current, path: text, equals: bye }
                - { step: chat, index: 1, path: text, equals: mocked }
    - name: a slack message is answered in its thread
      fixture: slack.message.thread
      slack_message: { text: disk is full }
      mocks: { alert: Free some space., hidden: secret }
      expect:
        prompts: [{ step: alert, contains: "Explain: disk is full" }]
        calls: [{ provider: slack, exactly: 1, args: { equals: { channel: C0TEST, thread_ts: "1000.001", text: Free some space. } } }]
    - name: history lasts through a flow
      event: pr_opened
      flow:
        - { name: one, mocks: { ask: first, reply: { text: noted, tool_calls: [{ step: search, output: { hits: 2 } }] } }, expect: { outputs: [{ step: search, path: hits, equals: 2 }] } }
        - name: two
          mocks: { ask: second }
          expect: { prompts: [{ step: reply, contains: "<user first><assistant noted><user second>" }] }
