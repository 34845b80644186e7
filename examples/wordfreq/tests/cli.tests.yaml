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
    outputLines: [2 rose, 1 is, 1 a]

  - name: splits words
    command: wordfreq
    stdin: "{{text}}"
    outputLines: "{{counts}}"
    each:
      at punctuation: { text: "a,b.a", counts: [2 a, 1 b] }
      not at digits: { text: r2d2, counts: [1 r2d2] }
      of an empty text: { text: "", counts: [] }

  - name: counts its own report, and leaves its input alone
    files: { poem.txt: "a rose is a rose" }
    steps:
      - command: wordfreq poem.txt >counts.txt
      - command: wordfreq counts.txt
        outputContains: 2 2
    filesAfter:
      poem.txt: a rose is a rose
      counts.txt: "2 a\n1 is\n2 rose\n"

  - name: writes JSON
    command: echo {{LINE | quote}} | wordfreq --json
    outputJson:
      - { path: the, equals: 2 }

  - name: names a missing file
    command: wordfreq nowhere.txt
    exitCode: 2
    stderrLike: "wordfreq: cannot read nowhere.txt: [..]"

  - name: other-scripts
    command: wordfreq
    stdin: Größe größe 大小
    snapshot: true
