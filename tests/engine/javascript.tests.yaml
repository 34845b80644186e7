version: "1.0"
env: { MODE: from-config }
tools:
  double: { exec: "echo $(( {{ args.n }} * 2 ))", parseJson: true, inputSchema: { required: [n] } }
steps:
  time:
    type: script
    on: [manual]
    content: |
      const now = new Date();
      [now.toISOString(), now.getHours(), new Date('2024-03-01T10:00').getTime(), new Date(2024, 2, 1, 10).getTime(), String(now)]
  dice: { type: script, on: [manual], content: "Math.floor(Math.random() * 1e6)" }
  walls: { type: script, on: [manual], content: "[typeof require, typeof process, typeof Reflect, typeof Object.defineProperty, typeof ({}).__proto__]" }
  modern:
    type: script
    on: [manual]
    content: |
      const last = await Promise.resolve([3, 1, 2].toSorted().findLast(n => n < 3));
      return { last, text: atob(btoa('größe')), xml: escapeXml('<&>'), half: '😀'.slice(0, 1).length };
  english:
    type: script
    on: [manual]
    content: |
      const names = []
      for (const name of ['f', 'B', 'é', 'b', 'a10', 'a9']) { names.push(name) }
      [...names.sort((a, b) => a.localeCompare(b, 'en', { numeric: true })), (-1234.5).toLocaleString()]
  deep: { type: script, on: [manual], content: "const down = n => n ? 1 + down(n - 1) : 0; down(1000)" }
  tooled:
    type: script
    on: [pr_closed]
    content: |
      memory.increment('calls');
      const four = double({ n: 2 });
      [four, await double({ n: four }), memory.get('calls')]
  helpers:
    type: noop
    on: [pr_opened]
    if: |
      log('checking');
      contains('Hello', 'ELL') && length({ a: 1 }) === 1 && always() && !failure() && env.MODE === 'from-config' && filesCount === 1
  looks-back:
    type: noop
    on: [pr_opened]
    depends_on: helpers
    if: outputs.history?.helpers.length === 1
    assume: Object.keys(outputs).includes('helpers') && outputs.history.helpers.length
  guarded: { type: noop, on: [pr_opened], if: "hasMinPermission('COLLABORATOR') && !isOwner() && !isFirstTimer()" }
  counted:
    type: ai
    on: [pr_updated]
    prompt: x
    fail_if: "errorIssues === 1 && hasIssue(output.issues, 'line', 4) && hasFileMatching(issues, '.rs')"
    continue_on_failure: true
tests:
  allow: [unmocked_command]
  defaults: { strict: false }
  cases:
    - name: the clock is frozen, in UTC, and chance is seeded
      event: manual
      fixture: { time: { now: "2024-02-29T23:30:00-01:00" } }
      expect:
        outputs:
          - step: time
            equals: ["2024-03-01T00:30:00.000Z", 0, 1709287200000, 1709287200000, "Fri Mar 01 2024 00:30:00 GMT+0000 (Coordinated Universal Time)"]
          - { step: dice, equals: 896794 }
          - { step: walls, equals: [undefined, undefined, undefined, undefined, undefined] }
          - { step: modern, equals: { last: 2, text: größe, xml: "&lt;&amp;&gt;", half: 1 } }
          - { step: modern, path: ts, gte: 1709253000000, lt: 1709253000010 }
          - { step: english, equals: [a9, a10, b, B, é, f, "-1,234.5"] }
          - { step: deep, equals: 1000 }
    - name: a script calls tools, and its effects happen once
      event: pr_closed
      expect:
        calls: [{ provider: command, exactly: 2 }]
        outputs: [{ step: tooled, equals: [4, 8, 1] }]
    - name: conditions have their helpers
      event: pr_opened
      expect: { calls: [{ step: helpers, exactly: 1 }, { step: looks-back, exactly: 1 }, { step: guarded, exactly: 1 }] }
    - name: permissions follow the fixture
      event: pr_opened
      fixture: { overrides: { pr.authorAssociation: CONTRIBUTOR } }
      expect: { no_calls: [{ step: guarded }] }
    - name: fail_if sees the issues
      event: pr_updated
      mocks: { counted: { issues: [{ file: a.rs, line: 4, severity: error }, { severity: warning }] } }
      expect: { fail: { message_contains: counted_fail_if } }
