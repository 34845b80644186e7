id: price
name: Prices an order
inputs:
  - { name: count, schema: { type: integer } }
  - { name: note, required: false }
outputs:
  - { name: total, value_js: outputs.multiply }
steps:
  rate: { type: ai, prompt: "Price {{ inputs.count }} {{ inputs.note }}" }
  multiply: { type: script, depends_on: [rate], content: outputs.rate.each * inputs.count }
