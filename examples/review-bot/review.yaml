version: "1.0"
frontends: [github]
routing: { max_loops: 2 }

steps:
  overview:
    type: ai
    on: [pr_opened, pr_updated]
    schema: overview
    prompt: |
      Describe "{{ pr.title }}" for a reviewer. It changes:
      {% for file in files -%}
      - {{ file.filename }} (+{{ file.additions }})
      {% endfor %}

  label:
    type: github
    criticality: external
    on: [pr_opened]
    depends_on: [overview]
    assume: outputs.overview.tags?.label
    op: labels.add
    values:
      - "{{ outputs.overview.tags.label }}"
      - "effort:{{ outputs.overview.tags['review-effort'] }}"

  sources:
    type: script
    on: [pr_opened, pr_updated]
    forEach: true
    content: pr.files.map(file => file.filename).filter(name => !name.endsWith('.md'))

  audit:
    type: ai
    on: [pr_opened, pr_updated]
    depends_on: [sources]
    group: security
    schema: code-review
    prompt: "Look for security faults in {{ outputs.sources }}."
    fail_if: criticalIssues > 0
    on_fail: { run: [block] }

  block:
    type: github
    criticality: external
    on: []
    if: "true"
    fanout: reduce
    op: labels.add
    values: [do-not-merge]

  answer:
    type: ai
    on: [issue_comment]
    if: isMember()
    group: dynamic
    prompt: "Answer {{ event.comment.author }}, who wrote: {{ event.comment.body }}"
