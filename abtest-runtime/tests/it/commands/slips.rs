//! Scripts that go wrong where the exit code does not show it, and right ones that look alike.

use std::process::{Command, Output};

use abtest_runtime::Status::{Failed, Passed};

use super::{script, strictly};
use crate::support::Project;

#[track_caller]
fn warns(source: &str, lint: &str, message: &str) {
    let ran = script(source, "").run();
    ran.passes()
        .says(&[&format!("warning[{lint}]"), message, "x.tests.yaml:2:"]);
    assert_eq!(ran.outcomes[0].warnings.len(), 1, "{source}\n{}", ran.text);
}

fn plain_bash(source: &str) -> Output {
    Command::new("bash").args(["-c", source]).output().unwrap()
}

#[test]
fn a_syntax_error_fails_whatever_the_exit_code() {
    for (source, code) in [
        ("sort --key 'unclosed", 2),
        ("echo a | cat\nif true; then", 2),
        ("false; echo @(a|b)", 2),
        ("exec 2>/dev/null\nfi", 2),
        ("exit 0\n)", 0),
        ("[[ a b ]]", 0),
        ("echo `if`", 0),
    ] {
        let ran = script(source, &format!("exitCode: {code}")).run();
        ran.fails(&["invalid shell syntax", "x.tests.yaml:2:"]);
        assert!(!ran.text.contains("__abtest"), "{}", ran.text);
    }
}

#[test]
fn a_programs_own_code_2_is_no_syntax_error() {
    for source in [
        "sort --no-such-flag",
        "bash -c 'if' || exit 2",
        "shopt -s extglob\necho @(a|b)\nexit 2",
    ] {
        strictly(script(source, "exitCode: 2")).passes();
    }
}

#[test]
fn a_program_that_is_not_found_warns_wherever_it_stands() {
    for source in [
        "mytoool | sort",
        "! mytoool --bad",
        "! mytoool 2>/dev/null",
        "mytoool 2>&1 | sort",
        "mytoool >/dev/null 2>&1 || true",
        "if mytoool 2>/dev/null; then :; fi",
        "echo $(mytoool)",
        "echo \"$(mytoool 2>&1)\"",
        "echo `mytoool`",
        "run() { mytoool 2>&1; }; ! run",
        "mytoool & wait",
    ] {
        warns(source, "program_not_found", "`mytoool` was not found");
    }
    warns("! ./mytoool", "program_not_found", "`./mytoool`");
}

#[test]
fn a_failure_that_the_next_line_overwrites_warns() {
    for source in [
        "test -f gone\necho done",
        "true && test -f gone; echo done",
        "if true; then test -f gone; fi; echo done",
        "check() { test -f gone; echo done; }; check",
        "echo $(test -f gone; echo done)",
        "set -x; test -f gone; echo done",
        "{ test -f gone; } | cat",
    ] {
        warns(
            source,
            "ignored_failure",
            "`test -f gone` exited with code 1",
        );
    }
    warns("! true\necho done", "ignored_failure", "`! true`");
    warns("(exit 3); echo done", "ignored_failure", "code 3");
    warns("x=$(false); echo done", "ignored_failure", "`x=$(false)`");
    warns(
        "for n in 1 2; do [[ $n = 2 ]]; done",
        "ignored_failure",
        "`[[ $n = 2 ]]`",
    );
}

#[test]
fn a_failure_that_a_pipe_hides_warns() {
    for source in [
        "cat gone | sort",
        "cat gone | head -n 1",
        "echo | cat gone | sort && echo done",
        "test -z \"$(cat gone | sort)\"",
    ] {
        warns(
            source,
            "ignored_failure",
            "`cat gone` exited with code 1, and the pipe hid that",
        );
    }
    warns(
        "! sh -c 'exit 101' | grep -q secret",
        "ignored_failure",
        "code 101",
    );
    warns("sh -c 'kill -KILL $$' | sort", "ignored_failure", "SIGKILL");
}

#[test]
fn a_crash_or_an_error_that_is_taken_for_a_no_warns() {
    for (source, code) in [
        ("if sh -c 'exit 101'; then exit 1; fi", 101),
        ("if true && sh -c 'exit 101' && true; then exit 1; fi", 101),
        ("sh -c 'exit 101' && exit 1; echo", 101),
        ("! sh -c 'exit 101'", 101),
        ("! grep -q secret gone", 2),
        ("if grep -q secret gone; then exit 1; fi", 2),
        ("if [ $unset -gt 3 ]; then exit 1; fi", 2),
        ("cmp gone gone && exit 1; echo", 2),
    ] {
        let message = format!("code {code}, and the script took that for a \"no\"");
        warns(source, "ignored_failure", &message);
    }
}

#[test]
fn a_crash_in_a_substitution_warns() {
    for source in [
        "test -z \"$(sh -c 'exit 101')\"",
        "export out=$(sh -c 'exit 101')",
        "diff <(sh -c 'exit 101') /dev/null",
        "for word in $(sh -c 'exit 101'); do false; done",
    ] {
        warns(
            source,
            "ignored_failure",
            "its output was used all the same",
        );
    }
}

#[test]
fn a_no_that_is_an_answer_does_not_warn() {
    for source in [
        "! sh -c 'exit 128'",
        "if sh -c 'exit 2'; then exit 1; fi",
        "if sh -c 'exit 101'; then exit 1; else test $? = 101; fi",
        "sh -c 'exit 101' && exit 1 || true; echo",
        "! grep -q secret gone 2>/dev/null",
        "! grep -qs secret gone",
        "for try in 1; do grep -q ready gone && break; done; echo",
        "test -z \"$(grep secret /dev/null)\"",
        "echo \"$(sh -c 'exit 101' || true)\"",
        "grep secret /dev/null | wc -l",
        "grep -c secret /dev/null; echo",
    ] {
        strictly(script(source, "")).passes();
    }
}

#[test]
fn an_expected_exit_code_that_bash_gave_in_the_programs_place_warns() {
    for source in ["sort -c <gone", "cd gone && sort -c", "sort -c ${a b}"] {
        strictly(script(source, "exitCode: 1")).fails(&["the exit code 1 is that of bash"]);
    }
    strictly(script("sort -c <gone", "exitCode: 1, stderr: gone")).passes();
    strictly(script("cd gone", "exitCode: 1")).passes();
    strictly(script("cat gone", "exitCode: 1")).passes();
}

#[test]
fn a_script_that_runs_less_than_it_seems_to_warns() {
    warns("# sort gone", "cannot_fail", "runs nothing");
    let unclosed = "cat <<END\n  END\nfalse";
    // Bash 3.2 says nothing of it.
    if !plain_bash(unclosed).stderr.is_empty() {
        warns(unclosed, "cannot_fail", "never ends");
    }
    strictly(script("# Prints.\ncat <<END\nEND", "")).passes();
}

#[test]
fn a_program_that_a_hook_does_not_find_warns() {
    for hook in ["setup", "setupEach", "teardownEach"] {
        let suite = |source| format!("{hook}: {source}\ntests: [{{ name: a, command: echo }}]");
        strictly(Project::new(&suite("export A=$(mytoool)")))
            .fails(&["`mytoool` was not found", "x.tests.yaml:1:"]);
        strictly(Project::new(&suite("command -v mytoool || true"))).passes();
    }
}

#[test]
fn a_failure_that_the_script_looks_at_does_not_warn() {
    for source in [
        "if false; then :; fi; while false; do :; done",
        "false || true; false && :; ! false; echo",
        "false; echo $?",
        "false\ncase $? in 1) ;; esac",
        "false\ncat <<E\n$?\nE",
        "status() { echo $?; }; false; status",
        "false | true; test ${PIPESTATUS[0]} = 1",
        "set -o pipefail; false | true || echo handled",
        "trap 'echo seen' ERR; false; true",
        "{ false || true; } | cat",
        "if grep x /dev/null | grep -q y; then :; fi",
        "for n in 1 2; do test $n = 1 && echo one; done; echo",
        "fails() { false; }; fails || true",
        "command -v mytoool || echo none",
        "sh -c 'exit 127' || true",
        "echo 'x: command not found' >&2",
    ] {
        strictly(script(source, "")).passes();
    }
    for (source, code) in [
        ("false; exit", 1),
        ("mytoool", 127),
        ("for n in 1; do false; done", 1),
        ("true | false", 1),
    ] {
        strictly(script(source, &format!("exitCode: {code}"))).passes();
    }
}

#[test]
fn a_status_that_is_no_failure_does_not_warn() {
    for source in [
        "yes | head -n 1",
        "{ yes; yes; } | head -n 1",
        "(trap '' PIPE; yes) | head -n 1",
        "(trap '' PIPE; yes 2>/dev/null) | head -n 1",
        "n=0; ((n++)); echo",
        "printf a | { read word; echo $word; }",
        "sleep 9999 & kill -KILL $!; wait $!; echo",
    ] {
        strictly(script(source, "")).passes();
    }
}

#[test]
fn a_watched_script_dies_by_the_signal_of_its_last_program_as_in_plain_bash() {
    let source = "ls / && sh -c 'kill -KILL $$'";
    let plain = plain_bash(source);
    // Before version 5.1, bash outlives that program and gives an exit code.
    let status = if plain.status.code().is_some() {
        Passed
    } else {
        Failed
    };
    script(source, "exitCode: 137").run().is(&[status]);
}

#[test]
fn a_script_sees_no_probe_in_its_trace_its_functions_or_its_children() {
    for source in [
        "set -x; true | cat; true",
        "f() { true | cat; }; declare -f",
        "f() { true | cat; }; export -f f; bash -c f",
        "true | cat; env; set",
    ] {
        let keys = "outputNotContains: abtest_note";
        strictly(script(&format!("exec 2>&1; {source}"), keys)).passes();
    }
}

#[test]
fn a_block_whose_file_is_missing_warns() {
    warns(
        "while read l; do echo $l; done <nowhere\necho ok",
        "ignored_failure",
        "the script went on",
    );
    for source in [
        "while read l; do test -z $l && echo blank; done <<E\na\nE\necho ok",
        "{ echo a; } 2>/dev/null <nowhere || true\necho ok",
    ] {
        strictly(script(source, "")).passes();
    }
}

#[test]
fn a_missing_file_is_not_taken_for_one_without_the_text() {
    warns(
        "! cat nowhere | grep -q secret",
        "ignored_failure",
        "the pipe hid that",
    );
    strictly(script("! cat nowhere 2>/dev/null | grep -q secret", "")).passes();
}
