version: "1.0"
routing: { max_loops: 3 }
tools:
  shout: { exec: "printf %s {{ args.word | upcase | shell_escape }}" }
steps:
  draft: { type: ai, on: [manual], prompt: write }
  review: { type: ai, on: [manual], prompt: judge, depends_on: draft, fail_if: "!output.ok", on_fail: { goto: draft } }
  publish: { type: noop, on: [manual], depends_on: review }

  flaky: { type: command, on: [pr_opened], exec: try, on_fail: { retry: { max: 2 } } }

  sort:
    type: ai
    on: [pr_updated]
    prompt: sort
    on_success:
      run: [{ step: note, with: { kind: "{{ output.kind }}" } }]
      transitions:
        - { when: "output.kind === 'spam'", to: null }
        - { when: "any(output.tags, tag => tag === 'bug')", to: triage }
      goto_js: "return attempt === 1 && output.kind === 'again' ? 'sort' : null;"
  note: { type: script, on: [], content: args.kind }
  triage: { type: noop, on: [] }

  restart: { type: noop, on: [issue_comment], on_success: { goto: triage, goto_event: pr_opened } }
  on-open: { type: noop, on: [pr_opened], tags: [routed], depends_on: triage }
  on-close: { type: noop, on: [pr_closed], tags: [routed], depends_on: triage, if: "event.event_name === 'issue_comment'" }

  spin: { type: noop, on: [schedule], max_runs: 2, on_success: { run_js: "return ['spin'];" } }

  alarm:
    type: script
    on: [issue_opened]
    content: "({ score: 9 })"
    failure_conditions:
      too_high: { condition: output.score > 5, message: the score is too high, halt_execution: true }
  after-alarm: { type: noop, on: [issue_opened], depends_on: alarm }

  prepared:
    type: script
    on: [webhook_received]
    on_init: { run: [{ tool: shout, with: { word: "it's" }, as: loud }, { step: note, with: { kind: quiet } }] }
    content: "[outputs.loud, outputs.note]"
tests:
  allow: [unmocked_command]
  cases:
    - name: a jump back discards the rest of the wave
      event: manual
      mocks: { "review[]": [{ ok: false }, { ok: true }] }
      expect: { calls: [{ step: draft, exactly: 2 }, { step: review, exactly: 2 }, { step: publish, exactly: 1 }] }
    - name: the budget ends a loop
      event: manual
      mocks: { review: { ok: false } }
      expect:
        calls: [{ step: draft, exactly: 4 }, { step: review, exactly: 4 }]
        fail: { message_contains: review/routing/loop_budget_exceeded }
    - name: a stage may have its own budget
      flow:
        - name: none
          event: manual
          routing: { max_loops: 0 }
          mocks: { review: { ok: false } }
          expect: { calls: [{ step: draft, exactly: 1 }, { step: review, exactly: 1 }] }
    - name: retry stops at a success
      event: pr_opened
      mocks: { "flaky[]": [{ exit_code: 1 }, done] }
      expect: { calls: [{ step: flaky, exactly: 2 }] }
    - name: retry stops at its max
      event: pr_opened
      mocks: { flaky: { exit_code: 1 } }
      expect: { calls: [{ step: flaky, exactly: 3 }] }
    - name: the first transition wins, and null stays
      event: pr_updated
      mocks: { sort: { kind: spam, tags: [bug] } }
      expect:
        calls: [{ step: sort, exactly: 1 }, { step: note, exactly: 1 }]
        outputs: [{ step: note, equals: spam }]
    - name: a later transition jumps
      event: pr_updated
      mocks: { sort: { kind: report, tags: [bug] } }
      expect:
        calls: [{ step: sort, exactly: 1 }, { step: note, exactly: 1 }, { step: triage, exactly: 1 }, { step: on-open, exactly: 1 }]
    - name: goto_js sees the attempt
      event: pr_updated
      mocks: { sort: { kind: again } }
      expect: { calls: [{ step: sort, exactly: 2 }, { step: note, exactly: 2 }] }
    - name: goto_event filters the dependents
      event: issue_comment
      expect: { calls: [{ step: restart, exactly: 1 }, { step: triage, exactly: 1 }, { step: on-open, exactly: 1 }] }
    - name: max_runs is enforced
      event: schedule
      expect:
        calls: [{ step: spin, exactly: 2 }]
        fail: { message_contains: max_runs_exceeded }
    - name: a failure condition can halt the run
      event: issue_opened
      expect:
        calls: [{ step: alarm, exactly: 1 }]
        fail: { message_contains: the score is too high }
    - name: on_init runs first, and is not counted
      event: webhook_received
      expect:
        calls: [{ step: prepared, exactly: 1 }]
        outputs: [{ step: prepared, equals: ["IT'S", quiet] }]
