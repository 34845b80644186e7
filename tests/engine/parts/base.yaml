version: "1.0"
routing: { max_loops: 9 }
env: { OLD: set }
steps:
  greet: { type: ai, on: [pr_opened], prompt: Say hello. }
  retired: { type: noop, on: [pr_opened] }
  again: { type: noop, on: [pr_closed], on_success: { goto: again } }
