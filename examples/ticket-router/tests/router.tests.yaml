version: "1.0"

steps:
  route:
    type: router # a type of our own: see router.rs
    ticket: "{{ event.issue.title }}"

  page:
    type: http
    criticality: policy
    depends_on: [route]
    assume: outputs.route.urgent
    url: "https://pager.example/{{ outputs.route.team }}"
    body: "{{ pr.title }}"

  reply:
    type: ai
    depends_on: [route]
    prompt: "Tell the author that the {{ outputs.route.team }} team has their ticket."

tests:
  cases:
    - name: a crash pages the product team
      event: issue_opened
      mocks:
        reply: { text: The product team is on it. }
      expect:
        calls:
          - { step: route, exactly: 1 }
          - { step: page, exactly: 1 }
          - { step: reply, exactly: 1 }
          - { provider: http, op: POST, args: { contains: [pager.example/product] } }
          - { provider: slack, op: chat.postMessage, args: { contains: [crashes on search] } }
        order: [route, page]
        llm_judge:
          - { step: reply, path: text, prompt: It names a team. }

    - name: a refund waits for billing
      event: issue_opened
      fixture:
        overrides: { pr.title: Refund for March }
      mocks:
        reply: { text: Billing will write to you. }
      expect:
        calls:
          - { step: route, exactly: 1 }
          - { step: reply, exactly: 1 }
        outputs:
          - { step: route, equals: { team: billing, urgent: false } }
        prompts:
          - { step: reply, contains: the billing team }

    - name: nothing is sent if routing fails
      event: issue_opened
      mocks:
        route: { $error: The router is down }
      expect:
        calls:
          - { step: route, exactly: 1 }
        status: { page: skipped, reply: skipped }
        fail: { message_contains: The router is down }
