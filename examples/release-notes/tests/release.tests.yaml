feature: A release gets a version, notes and a tag
tree: TREE.yaml

background:
  initial:
    local: { changes: ["feat: search", "fix: typo"] }

fixtures:
  side_effects:
    git_push: { tag: v1.5.0, url: "https://forge.example/releases/v1.5.0" }

# Pick_Version is answered in Rust: see release.rs.
scenarios:
  - name: long notes are rewritten, then published
    when:
      - instruct: Write_Notes
        write: { notes: NOTES.md, words: 300 }
      - instruct: Write_Notes
        write: { words: 40 }
        files:
          NOTES.md: "---\nstatus: final\n---\nYou can now search.\n"
      - instruct: Publish
        side_effect: git_push
        write: { url: { from: fixtures.side_effects.git_push.url } }
    then:
      status: done
      local:
        version: 1.5.0
        url: starts with "https://forge.example/"
      runtime: { retry_count: { Write_Notes: 1 } }
      files:
        notes: { frontmatter: { status: final }, contains: search }
      git: { tag: v1.5.0 }

  - name: notes that stay long are never published
    when:
      - &long { instruct: Write_Notes, write: { notes: NOTES.md, words: 120 } }
      - *long
    then:
      status: failure
      path: [Pick_Version, Write_Notes, Write_Notes]
      local: { url: null }
