name: release-notes
version: 1.0.0
state:
  local: { changes: [], version: null, notes: null, words: null, url: null }
  global: { current: 1.4.2, most_words: 120 }
tree:
  type: sequence
  name: Release
  children:
    - type: action
      name: Pick_Version
      steps:
        - evaluate: $LOCAL.changes is not empty
        - instruct: Store the version after $GLOBAL.current at $LOCAL.version.
    - type: action
      name: Write_Notes
      retries: 1
      steps:
        - instruct: Write the notes to a file. Store its path at $LOCAL.notes, and its length at $LOCAL.words.
        - evaluate: $LOCAL.notes is set and $LOCAL.words is less than $GLOBAL.most_words
    - type: action
      name: Publish
      steps:
        - instruct: Push a tag, and store the address of the release at $LOCAL.url.
