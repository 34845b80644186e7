variables:
  LINE: the cat saw the dog

fragments:
  quiet:
    stderr: ""

tests:
  - name: counts its input
    $ref: "#/fragments/quiet"
    command: wordfreq
    stdin: "{{LINE}}"
    outputEquals: |
      1 cat
      1 dog
      1 saw
      2 the

  - name: reads a file
    $ref: "#/fragments/quiet"
    files: { poem.txt: "Rose is a rose." }
    command: wordfreq poem.txt
    outputContains: 2 rose
    outputNotContains: Rose

  - name: writes JSON
    command: echo {{LINE | quote}} | wordfreq --json
    outputJson:
      - { path: the, equals: 2 }

  - name: names a missing file
    command: wordfreq nowhere.txt
    exitCode: 2
    stderrMatches: "^wordfreq: cannot read nowhere\\.txt"

  - name: other-scripts
    command: wordfreq
    stdin: Größe größe 大小
    snapshot: true
