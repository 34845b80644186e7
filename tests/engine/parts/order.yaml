count: { expression: "{{ inputs.count }} + 1" }
