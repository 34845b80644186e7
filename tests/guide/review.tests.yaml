version: "1.0"
steps:
  overview: { type: ai, prompt: "Describe {{ pr.title }}" }
tests:
  cases:
    - name: labels a feature
      event: pr_opened
      mocks: { overview: { label: feature } }
      expect:
        calls: [{ step: overview, exactly: 1 }]
        prompts: [{ step: overview, contains: Describe }]
        outputs: [{ step: overview, path: label, equals: feature }]
