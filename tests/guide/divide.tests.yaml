tests:
  - name: divides
    function: divide
    input: { dividend: "{{a}}", divisor: "{{b}}" }
    outputEquals: "{{quotient}}"
    each:
      evenly: { a: 6, b: 3, quotient: 2 }
      rounding down: { a: 7, b: 2, quotient: 3 }

  - name: refuses zero
    function: divide
    input: { dividend: 6, divisor: 0 }
    exitCode: 1
    stderr: cannot divide by zero
