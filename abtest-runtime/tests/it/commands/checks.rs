//! Each check on the exit code and the output, holding and failing.

use super::{script, strictly, test};
use crate::support::Project;

/// `right` holds for `command`, and `wrong` fails with `message`, the line and the command.
#[track_caller]
fn both_ways(command: &str, right: &str, wrong: &str, message: &str) {
    strictly(script(command, right)).passes();
    let failed = script(command, wrong).run();
    failed.fails(&[message, "x.tests.yaml:2:", command]);
}

#[test]
fn the_exit_code_is_0_unless_another_is_named() {
    let command = "echo warned >&2; exit 3";
    both_ways(command, "exitCode: 3", "", "exited with code 3, expected 0");
    script(command, "").run().says(&["stderr:\n    warned"]);
}

#[test]
fn a_whole_text_is_exact_but_for_last_newlines_that_it_does_not_name() {
    both_ways(
        "echo a b",
        "outputEquals: a b",
        "outputEquals: a  b",
        "- a··b⏎",
    );
    both_ways(
        "echo a",
        r#"outputEquals: "a\n""#,
        r#"outputEquals: "a\n\n""#,
        "- expected",
    );
    both_ways("echo a >&2", "stderrEquals: a", "stderrEquals: b", "+ a");
    both_ways(
        "echo a >&2",
        "outputEquals: ''",
        "stderrEquals: ''",
        "expected nothing",
    );
}

#[test]
fn a_part_must_be_there_or_must_not() {
    let command = "echo size: 2";
    let nearest = "nearest, line 1: size: 2";
    both_ways(
        command,
        "outputContains: [size, 2]",
        "outputContains: [size, 'size: 3']",
        nearest,
    );
    both_ways(
        command,
        "outputContains: ': 2'",
        "outputContains: 'e:2'",
        "only whitespace differs",
    );
    both_ways(
        command,
        "outputNotContains: 3",
        "outputNotContains: [3, 2]",
        r#"must not contain "2""#,
    );
    both_ways(
        "echo warned >&2",
        "stderr: warn",
        "stderr: ''",
        "expected nothing",
    );
    both_ways(
        "echo >&2",
        "stderrEquals: ''",
        "stderr: ''",
        "expected nothing",
    );
}

#[test]
fn text_on_the_other_stream_is_pointed_out() {
    both_ways(
        "echo a >&2",
        "stderr: a",
        "outputContains: a",
        "the text is on stderr",
    );
    both_ways(
        "echo a",
        "outputEquals: a",
        "stderrEquals: a",
        "the text is on stdout",
    );
}

#[test]
fn a_pattern_sees_the_output_without_its_last_newlines() {
    both_ways(
        "echo v2",
        "outputMatches: '[[:digit:]]$'",
        "outputMatches: [v, ^2]",
        "does not match `^2`",
    );
    both_ways(
        "echo warned >&2",
        "stderrMatches: ^warned$",
        "stderrMatches: ^arned",
        r#"stderr is "warned""#,
    );
}

#[test]
fn the_newline_of_a_block_is_dropped_after_a_dollar() {
    both_ways(
        "echo v1",
        r#"outputMatches: "^v1$\n""#,
        r#"outputMatches: "^v$\n""#,
        "does not match",
    );
    let json = |pattern: &str| format!(r#"outputJson: [{{ matches: "{pattern}$\n" }}]"#);
    both_ways("echo 12", &json("^12"), &json("^1"), "does not match");
}

#[test]
fn lines_come_in_any_order_and_count_their_repeats() {
    let command = "echo b; echo a; echo a";
    both_ways(
        command,
        "outputLines: [a, b, a]",
        "outputLines: [a, b]",
        "+ a",
    );
    both_ways(
        command,
        "outputLines: [a, a, b]",
        "outputLines: [a, a, b, c]",
        "- c",
    );
    both_ways(
        "echo",
        "outputLines: ['']",
        "outputLines: []",
        "exactly these lines",
    );
}

#[test]
fn wildcards_cover_a_part_of_a_line_or_whole_lines() {
    let command = "echo took 3 ms; seq 3; echo done";
    let like = |last: &str| format!(r#"outputLike: "took [..] ms\n...\n{last}""#);
    both_ways(command, &like("done"), &like("gone"), "- gone");
    both_ways(
        command,
        &like(r"done\n"),
        "outputLike: 'took[..]done'",
        "expected text like",
    );
    both_ways(command, &like("..."), &like("2"), "expected text like");
    both_ways(
        "echo at 12 >&2",
        "stderrLike: 'at [..]'",
        "stderrLike: 'in [..]'",
        "+ at 12",
    );
}

#[test]
fn a_last_line_of_dots_in_a_block_covers_output_with_no_last_newline() {
    script("printf 'a\\nb'", r#"outputLike: "a\n...\n""#)
        .run()
        .passes();
}

#[test]
fn json_is_checked_by_path_and_its_integers_are_exact() {
    let command = "echo [9007199254740993]";
    let first = |matcher: &str| format!("outputJson: [{{ path: '[0]', {matcher} }}]");
    both_ways(
        command,
        &first("gt: 1"),
        &first("lt: 2"),
        "expected a number < 2",
    );
    both_ways(
        command,
        &first("equals: 9007199254740993"),
        &first("equals: 9007199254740992"),
        "is 9007199254740993",
    );
    let not_json = script("echo plain", "outputJson: [{ equals: 1 }]").run();
    not_json.fails(&["stdout is not JSON"]);
}

#[test]
fn bytes_that_are_not_text_meet_no_exact_check() {
    for check in ["outputEquals: '\u{fffd}'", "outputLines: ['\u{fffd}']"] {
        script(r"printf '\377'", check).run().fails(&["not UTF-8"]);
    }
}

#[test]
fn expected_text_never_reaches_a_shell_and_backslashes_stay() {
    let project =
        test(r#"command: printf %s 'a\b', outputEquals: 'a\b', outputNotContains: '$(touch ran)'"#);
    project.run().passes();
    assert!(!project.path("ran").exists());
}

#[test]
fn a_check_that_any_output_meets_warns() {
    for check in [
        "outputMatches: '[0-9]*'",
        "stderrMatches: 'a|'",
        "outputLike: ...",
    ] {
        strictly(script("echo a", check)).fails(&["any text"]);
    }
}

#[test]
fn a_forbidden_text_warns_if_a_block_gave_it_its_newline() {
    let forbidding = |text: &str| {
        let head = "tests:\n  - name: it\n    command: echo secret here\n    outputNotContains:";
        strictly(Project::new(&format!("{head} {text}\n")))
    };
    forbidding("|\n      secret").fails(&["ends in its block's newline"]);
    forbidding("|-\n      public").passes();
    forbidding(r#""secret\n""#).passes();
}
