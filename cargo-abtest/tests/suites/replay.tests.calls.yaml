# Written by `cargo abtest record`.
version: 1
calls:
  a recording of version 1 replays:
  - api: openai-chat
    model: small
    request:
      messages:
      - role: system
        content: Be brief.
      - role: user
        content: The capital of Norway?
    reply_as: json
    reply: |
      {
        "choices": [
          {
            "message": {
              "content": "Oslo"
            }
          }
        ]
      }
  - api: openai-chat
    model: small
    request:
      stream: true
      messages:
      - role: system
        content: Be brief.
      - role: user
        content: And its second city?
    reply_as: events
    reply: |
      data: {"choices":[{"delta":{"content":"Bergen"}}]}

      data: [DONE]
