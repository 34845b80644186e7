version: "1.0"
frontends: [github]
steps:
  see:
    type: ai
    prompt: |
      {{ event.name }}/{{ event.action }} #{{ pr.number }} {{ pr.title }} on {{ pr.head }} <{{ event.payload.pull_request.title }}>
      {{ event.comment.body }} {{ files | map: 'filename' | join: ',' }} {% readfile 'notes/todo.txt' %}
  where: { type: command, on: [schedule], exec: "cat notes/todo.txt; echo $REGION $GITHUB_REPOSITORY" }
tests:
  allow: [snippet_error, unmocked_command]
  defaults: { strict: false }
  fixtures:
    - name: busy
      webhook: { name: pull_request, action: closed, payload: { pull_request: { number: 42 } } }
      git: { branch: topic }
      files: [{ path: a.rs, content: "fn a() {}" }, { path: b.rs }]
      env: { REGION: north }
      fs_overlay: { notes/todo.txt: "buy milk " }
  cases:
    - name: a custom fixture, with overrides on top
      fixture: { builtin: busy, overrides: { pr.title: Changed } }
      expect:
        prompts: [{ step: see, contains: ["pull_request/closed #42 Changed on topic <Changed>", "a.rs,b.rs buy milk"] }]
        calls:
          - { provider: github, op: checks.create, exactly: 1, args: { contains: [see] } }
          - { provider: github, op: checks.update, exactly: 1, args: { equals: { check_run_id: 1, conclusion: success } } }
          - { provider: github, op: comment.create, exactly: 1, args: { equals: { issue_number: 42 } } }
    - name: commands run in the overlay, and a case's env wins
      event: schedule
      fixture: busy
      env: { REGION: south }
      expect: { outputs: [{ step: where, equals: buy milk south owner/repo }] }
    - name: an edited comment
      fixture: { builtin: gh.issue_comment.edited, overrides: { webhook.comment.body: "/retry" } }
      expect:
        prompts: [{ step: see, contains: [issue_comment/edited, /retry, "[Error reading file"] }]
        no_calls: [{ provider: github, op: checks.create }]
