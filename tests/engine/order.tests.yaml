# Which steps start, and what blocks a dependent.
version: "1.0"
steps:
  fetch: { type: command, on: [manual], exec: fetch, on_fail: { run: [apologise] } }
  apologise: { type: noop, on: [manual], depends_on: [fetch], if: "outputs.fetch.exit_code > 0" }
  parse: { type: noop, on: [manual], depends_on: [fetch] }

  never: { type: noop, on: [pr_opened], if: "false" }
  optional: { type: noop, on: [pr_opened], if: "false", continue_on_failure: true }
  doubtful: { type: noop, on: [pr_opened], assume: ["true", "outputs.nothing.here"], continue_on_failure: true }
  elsewhere: { type: noop, on: [pr_closed] }
  after-never: { type: noop, on: [pr_opened], depends_on: never }
  after-optional: { type: noop, on: [pr_opened], depends_on: optional }
  after-doubtful: { type: noop, on: [pr_opened], depends_on: doubtful }
  after-elsewhere: { type: noop, on: [pr_opened], depends_on: elsewhere }
  either: { type: noop, on: [pr_opened], depends_on: ["never|after-optional"] }
  both: { type: noop, on: [pr_opened], depends_on: [never, after-optional] }

  left: { type: script, on: [pr_updated], content: "1" }
  right: { type: script, on: [pr_updated], if: "outputs.left === undefined", content: "outputs.left + 1" }

  quick: { type: noop, on: [issue_opened], tags: [quick] }
  slow: { type: noop, on: [issue_opened], tags: [slow] }
  untagged: { type: noop, on: [issue_opened], depends_on: [slow] }
tests:
  allow: [snippet_error, unknown_name]
  cases:
    - name: a success lets dependents run
      event: manual
      mocks: { fetch: ok }
      expect: { calls: [{ step: fetch, exactly: 1 }, { step: parse, exactly: 1 }] }
    - name: a failure blocks all but the step that handles it
      event: manual
      mocks: { fetch: { exit_code: 7 } }
      expect: { calls: [{ step: fetch, exactly: 1 }, { step: apologise, exactly: 1 }] }
    - name: each kind of skip gates its dependents
      event: pr_opened
      expect:
        calls: [{ step: after-optional, times: 1 }, { step: after-elsewhere, times: 1 }, { step: either, times: 1 }]
    - name: an if sees nothing of its own level
      event: pr_updated
      expect: { calls: [{ step: left, exactly: 1 }, { step: right, exactly: 1 }] }
    - name: tags
      flow:
        - { name: none set, event: issue_opened, expect: { calls: [{ step: untagged, exactly: 1 }] } }
        - name: included
          event: issue_opened
          tags: "quick, other"
          expect: { calls: [{ step: untagged, exactly: 1 }, { step: quick, exactly: 1 }] }
        - name: excluded
          event: issue_opened
          exclude_tags: [quick]
          expect: { calls: [{ step: untagged, exactly: 1 }, { step: slow, exactly: 1 }] }
