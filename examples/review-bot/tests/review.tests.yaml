version: "1.0"
extends: ../review.yaml

tests:
  defaults:
    macros:
      reviewed:
        calls:
          - { step: overview, exactly: 1 }
          - { step: sources, exactly: 1 }

  fixtures:
    - name: two-sources-and-a-readme
      builtin: gh.pr_open.minimal
      files:
        - { path: src/login.rs, content: "let token = query.token;\n" }
        - { path: src/logout.rs, content: "session.end();\n" }
        - { path: README.md, content: "Log in first.\n", status: modified }

  cases:
    - name: label-flow
      event: pr_opened
      mocks:
        overview: { text: Adds a search., tags: { label: feature, review-effort: 2 } }
        audit: { issues: [] }
      expect:
        use: [reviewed]
        calls:
          - { step: label, exactly: 1 }
          - { step: audit, exactly: 1 }
          - { provider: github, op: labels.add, exactly: 1, args: { equals: { labels: [feature, "effort:2"] } } }
          - { provider: github, op: comment.create, exactly: 1, args: { equals: { body: Adds a search. } } }
        order: [overview, label]
        prompts:
          - { step: overview, contains: ["feat: add user search", "src/search.ts (+3)"] }
        outputs:
          - step: overview
            path: tags.label
            equals: feature
          - { step: audit, path: issues, equals: [] }

    - name: a critical fault blocks the merge
      event: pr_opened
      fixture: two-sources-and-a-readme
      mocks:
        overview: { text: Adds a login. }
        audit[]:
          - issues:
              - { file: src/login.rs, line: 1, ruleId: auth/token, severity: critical, message: The token is in the URL }
          - issues: []
      expect:
        use: [reviewed]
        calls:
          - { step: audit, exactly: 2 }
          - { step: block, exactly: 1 }
          - { provider: github, op: labels.add, exactly: 1, args: { contains: [do-not-merge] } }
          - { provider: github, op: comment.create, args: { contains: ["src/login.rs:1: The token is in the URL"] } }
          - { provider: github, op: comment.create, args: { equals: { body: Adds a login. } } }
        no_calls:
          - step: label
        prompts:
          - { step: audit, index: 1, contains: src/logout.rs }
        outputs:
          - { step: audit, index: first, path: "issues[0].ruleId", equals: auth/token }
          - { step: audit, index: last, path: issues, equals: [] }

    - name: two faults block it only once
      event: pr_opened
      fixture: two-sources-and-a-readme
      mocks:
        overview: { text: Adds a login. }
        audit:
          issues: [{ file: src/login.rs, line: 1, ruleId: auth/token, severity: critical, message: A leak }]
      expect:
        use: [reviewed]
        calls:
          - { step: audit, exactly: 2 }
          - { step: block, exactly: 1 }

    - name: release
      mocks:
        audit: { issues: [] }
      flow:
        - name: opened
          event: pr_opened
          mocks:
            overview: { text: First draft. }
          expect:
            use: [reviewed]
            calls:
              - { step: audit, exactly: 1 }
              - { provider: github, op: issues.createComment, exactly: 1, args: { contains: [First draft.] } }
            outputs:
              - { step: audit, path: issues, equals: [] }

        - name: pushed again
          event: pr_updated
          mocks:
            overview: { text: Second draft. }
          expect:
            use: [reviewed]
            calls:
              - { step: audit, exactly: 1 }
              - { provider: github, op: issues.updateComment, exactly: 1, args: { contains: [Second draft.] } }
            no_calls:
              - { provider: github, op: issues.createComment }

    - name: a member gets an answer
      event: issue_comment
      fixture:
        builtin: gh.issue_comment.standard
        overrides: { webhook.payload.comment.body: "Why a linear search?" }
      mocks:
        answer: { text: The list is short. }
      expect:
        calls:
          - { step: answer, exactly: 1 }
          - { provider: github, op: comment.create, exactly: 1, args: { equals: { body: The list is short. } } }
        prompts:
          - { step: answer, contains: "Answer contributor, who wrote: Why a linear search?" }

    - name: a stranger gets none
      event: issue_comment
      fixture:
        overrides: { pr.authorAssociation: NONE }
      expect:
        no_calls:
          - step: answer
          - provider: github
