extends: parts/base.yaml
routing: { max_loops: 1 }
env: { OLD: null }
checks:
  greet: { appendPrompt: Be brief., fail_if: output.rude, continue_on_failure: true }
  retired: { on: [] }
  added: { type: noop, if: env.OLD === undefined }
tests:
  allow: [unexpected_failure]
  cases:
    - name: a child changes its parent's steps
      event: pr_opened
      mocks: { greet: { rude: true } }
      expect:
        calls: [{ step: greet, exactly: 1 }]
        prompts: [{ step: greet, matches: "hello\\.\\n\\nBe brief" }]
        fail: { message_contains: greet_fail_if }
    - { name: a new step is on manual, event: manual, expect: { calls: [{ step: added, exactly: 1 }] } }
    - { name: the child's routing wins, event: pr_closed, expect: { calls: [{ step: again, exactly: 2 }] } }
