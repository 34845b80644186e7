# What the `visor` profile keeps of Visor's own runner.
extends: parts/base.yaml
routing: { max_loops: 1 }
steps:
  first: { type: script, content: "memory.increment('n')", on_init: { run: [{ tool: missing }] } }
  second: { type: noop, depends_on: first, tags: [slow], on_success: { goto_js: "return attempt ? 'first' : null" } }
  broken: { type: script, content: "throw new Error('no')" }
tests:
  allow: [broken_code, unexpected_failure]
  defaults: { compat: visor }
  cases:
    - name: calls choose the steps, and the fixture the event
      event: pr_opened
      expect: { calls: [{ step: first, exactly: 1 }] }
    - name: tagged steps run, and attempt is undefined
      event: manual
      expect: { calls: [{ step: first, exactly: 1 }, { step: second, exactly: 1 }] }
    - { name: an unhandled failure passes, event: manual, expect: { calls: [{ step: broken, exactly: 1 }] } }
    - name: the parent's routing wins
      event: pr_closed
      fixture: gh.pr_closed.minimal
      expect: { calls: [{ step: again, exactly: 10 }] }
    - name: memory is reset
      event: manual
      expect: { calls: [{ step: first, exactly: 1 }], outputs: [{ step: first, equals: 1 }] }
      flow: [{ name: once }, { name: again }]
