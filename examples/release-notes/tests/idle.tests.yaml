feature: With no changes there is no release
tree: TREE.yaml

scenarios:
  - name: no version is picked
    then:
      status: failure
      path: [Pick_Version]
      local: { version: null }
