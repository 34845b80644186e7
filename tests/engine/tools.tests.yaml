version: "1.0"
tools:
  pets:
    type: api
    namePrefix: zoo_
    blacklist: ["DELETE:/pets/*"]
    spec:
      servers: [{ url: "https://pets.example" }]
      components: { schemas: { Pet: { type: object, required: [name], properties: { parent: { $ref: "#/components/schemas/Pet" } } } } }
      paths:
        /pets:
          get: { operationId: listPets, tags: [old] }
          post: { operationId: addPet, requestBody: { required: true, content: { application/json: { schema: { $ref: "#/components/schemas/Pet" } } } } }
        /pets/{id}:
          parameters: [{ name: id, in: path, required: true }]
          get: { operationId: getPet }
          delete: { operationId: removePet }
    overlays:
      - actions:
          - { target: "$.paths['/pets/{id}'].get", update: { x-mcp: { name: fetch } } }
          - { target: "$.paths..[?(@.operationId == 'listPets')]", remove: true }
  greet: { exec: "echo hello {{ args.id }}", transform_js: output.toUpperCase() }
steps:
  call:
    type: mcp
    transport: custom
    method: "{{ inputs.tool }}"
    argsTransform: "{{ inputs.args | json }}"
tests:
  allow: [unmocked_command]
  defaults: { strict: false }
  cases:
    - name: a shell tool runs
      event: manual
      workflow_input: { tool: greet, args: { id: you } }
      expect: { outputs: [{ step: call, equals: HELLO YOU }] }
    - name: an overlay renames, and a path's parameters count
      event: manual
      workflow_input: { tool: zoo_fetch, args: {} }
      expect: { fail: { message_contains: "Input validation failed for tool 'zoo_fetch': must have required property 'id'" } }
    - name: a recursive schema is followed
      event: manual
      workflow_input: { tool: zoo_addPet, args: { requestBody: { name: a, parent: {} } } }
      expect: { fail: { message_contains: "/requestBody/parent must have required property 'name'" } }
    - name: an overlay removes
      event: manual
      workflow_input: { tool: zoo_listPets, args: {} }
      expect: { fail: { message_contains: "Custom tool not found: zoo_listPets" } }
    - name: a blacklist removes
      event: manual
      workflow_input: { tool: zoo_removePet, args: { id: 1 } }
      expect: { fail: { message_contains: Custom tool not found } }
    - name: a valid request needs a mock
      event: manual
      workflow_input: { tool: zoo_fetch, args: { id: 1 } }
      expect: { fail: { message_contains: has no mock } }
