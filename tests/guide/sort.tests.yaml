tests:
  - name: sorts numbers
    command: sort -n numbers.txt
    files: { numbers.txt: "10\n9\n" }
    outputEquals: "9\n10"

  - name: names a missing file
    command: sort nowhere.txt
    exitCode: 2
    stderr: nowhere.txt
