id: shop
name: A workflow that calls another
version: "1.0"
imports: [parts/price.yaml]
inputs:
  - { name: count, schema: { type: integer, minimum: 1 } }
  - { name: currency, default: EUR }
outputs:
  - { name: total, value_js: outputs.quote.total }
  - { name: lines, value: '[{"kind":"net","n":{{ outputs.quote.total }}},{"kind":"unit","n":"{{ inputs.currency }}"}]' }
steps:
  quote:
    type: workflow
    criticality: policy
    on: [manual]
    workflow: price
    args: { count: { expression: inputs.count }, note: "for {{ pr.author }}" }
  renamed:
    type: workflow
    criticality: policy
    on: [pr_opened]
    workflow: price
    args: { count: { expression: "loadConfig('tests/engine/parts/order.yaml').count" } }
    overrides: { rate: { type: script, content: "({ each: 100 })" } }
    output_mapping: { sum: total }
tests:
  cases:
    - name: child steps have the caller's name
      event: manual
      workflow_input: { count: 3 }
      mocks: { rate: { each: 5 } }
      expect:
        calls: [{ step: quote, exactly: 1 }, { step: quote.rate, exactly: 1 }, { step: quote.multiply, exactly: 1 }]
        prompts:
          - { step: quote, contains: ["count: 3", "note: for test-user"] }
          - { step: quote.rate, contains: Price 3 for test-user }
        workflow_output:
          - { path: total, equals: 15 }
          - { path: lines, where: { path: kind, equals: unit }, equals: { kind: unit, n: EUR } }
    - name: a mock on the caller replaces the whole child
      event: manual
      workflow_input: { count: 1 }
      mocks: { quote: { total: 9 } }
      expect:
        calls: [{ step: quote, exactly: 1 }]
        workflow_output: [{ path: total, gt: 8, lte: 9 }]
    - name: overrides, output_mapping and loadConfig
      event: pr_opened
      workflow_input: { count: 2 }
      strict: false
      expect: { outputs: [{ step: renamed, equals: { sum: 300 } }] }
    - name: invalid input can be expected
      event: manual
      workflow_input: { count: 0 }
      expect:
        no_calls: [{ step: quote }]
        fail: { message_contains: [shop/error, "`count` must be >= 1"] }
