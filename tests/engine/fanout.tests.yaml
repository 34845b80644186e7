version: "1.0"
steps:
  list:
    type: ai
    prompt: list
    forEach: true
    on_finish:
      run_js: "return (outputs_history.check ?? []).some(item => item.again) && forEach.last_wave_size ? ['redo'] : [];"
  check:
    type: ai
    depends_on: list
    assume: outputs.list !== 'skip'
    prompt: "check {{ outputs.list }} of {{ outputs_raw.list | size }}"
    fail_if: output.bad
    continue_on_failure: true
  fix: { type: ai, depends_on: check, prompt: "fix {{ outputs.list }}: {{ outputs.check.note }}" }
  total: { type: script, depends_on: check, content: "outputs.check.forEachItems?.map(item => item.__skip ? '-' : item.note) ?? 'none'" }
  redo: { type: noop, on: [] }
tests:
  defaults: { strict: false }
  cases:
    - name: items stay in step over two hops
      event: manual
      mocks: { list: [a, b], "check[]": [{ note: one }, { note: two }] }
      expect:
        calls: [{ step: list, exactly: 1 }, { step: check, exactly: 2 }, { step: fix, exactly: 2 }, { step: total, exactly: 1 }]
        no_calls: [{ step: redo }]
        prompts:
          - { step: check, index: first, contains: check a of 2 }
          - { step: fix, index: 0, contains: "fix a: one" }
          - { step: fix, where: { contains: fix b }, contains: two }
        outputs:
          - { step: list, index: 0, equals: [a, b] }
          - { step: list, equals: b }
          - { step: total, equals: [one, two] }
    - name: a failed or skipped item goes no further
      event: manual
      mocks: { list: [a, skip, c], "check[]": [{ bad: true, note: broken }, { note: fine }] }
      expect:
        calls: [{ step: check, exactly: 2 }, { step: fix, exactly: 1 }]
        prompts: [{ step: fix, contains: "fix c: fine" }]
        outputs:
          - { step: check, where: { path: note, equals: broken }, path: __failed, equals: true }
          - { step: total, equals: [broken, "-", fine] }
    - name: an empty list skips the map but not the reduce
      event: manual
      mocks: { list: [] }
      expect:
        calls: [{ step: check, exactly: 0 }]
        outputs: [{ step: total, equals: none }]
    - name: on_finish sees every item
      event: manual
      mocks: { list: [a, b], "check[]": [{ note: x }, { again: true }] }
      expect: { calls: [{ step: redo, exactly: 1 }] }
