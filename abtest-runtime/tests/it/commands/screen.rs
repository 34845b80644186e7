//! The whole screen of a failure.

use crate::support::Project;

#[test]
fn a_failed_command_shows_each_error_then_the_command_and_its_output() {
    let suite = "tests:
  - name: greets
    command: |
      test -f names.txt
      echo 'hello, word'
      echo 'no names were given' >&2
      exit 3
    outputEquals: hello, world
    stderr: ''
    filesAfter:
      greeted.txt: { contains: world }
";
    insta::assert_snapshot!("command", Project::new(suite).run().text);
}

#[test]
fn a_failed_step_shows_itself_and_no_other() {
    let suite = "tests:
  - name: keeps a list
    steps:
      - command: printf 'milk\\neggs\\n' | tee list.txt
      - name: lists
        command: sort list.txt
        outputLines: [milk, bread]
      - command: rm list.txt
";
    insta::assert_snapshot!("step", Project::new(suite).run().text);
}

#[test]
fn output_that_is_too_long_to_keep_says_so() {
    let ran = super::script("seq 100000; exit 1", "").run();
    ran.fails(&["100000 lines, of which only the start and the end are kept"]);
}
