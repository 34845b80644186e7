//! `command` rules.

use super::{one_test, output, project, run};

fn rules(rules: &str) -> String {
    format!("mocks: {{ command: [{rules}] }}")
}

#[test]
fn a_stub_prints_and_exits_as_its_rule_says() {
    let keys = rules("{ when: { program: uname }, stdout: out, stderr: err, exit_code: 3 }");
    let checks = "\nexitCode: 3\noutputEquals: out\nstderrEquals: err";
    run("sh -c 'env uname'", &(keys + checks)).passes();
}

#[test]
fn arguments_arrive_byte_for_byte() {
    let command = r#"tool '' ' two  words ' $'a\nb\n' '$(x) `y` *' -n '%s\0' é $'\001' 007"#;
    let args = r#"["", " two  words ", "a\nb\n", "$(x) `y` *", -n, '%s\0', é, "\x01", 007]"#;
    run(
        command,
        &rules(&format!("{{ when: {{ program: tool, args: {args} }} }}")),
    )
    .passes();
}

#[test]
fn a_rules_text_is_never_run_as_shell_code() {
    let text = r#"'; touch hit; $(touch hit) `touch hit` \n %s -e"#;
    let name = "a';touch$IFS'hit";
    let keys = rules(&format!(
        "{{ when: {{ program: {name:?} }}, stdout: {text:?} }}"
    ));
    let command = r#"cd "$TEST_TEMP_DIR"; "a';touch\$IFS'hit"; ls"#;
    assert_eq!(output(command, &keys), text);
}

#[test]
fn long_output_and_nul_bytes_arrive_whole() {
    let long = "x".repeat(300_000);
    let keys = rules(&format!(
        r#"{{ when: {{ program: cat }}, stdout: {long} }}, {{ when: {{ program: cat }}, stderr: "a\0b" }}"#
    ));
    let counts = output("cat | wc -c; cat 2>&1 | wc -c", &keys);
    assert!(counts.split_whitespace().eq(["300000", "3"]), "{counts}");
}

#[test]
fn a_wrong_call_never_reaches_the_real_program_and_is_shown_beside_its_rule() {
    let keys = rules("{ when: { program: touch, args: [a] } }, { when: { program: other } }");
    let project = one_test("other; touch 'b c'; echo \"got $?\"", &keys);
    project.run().fails(&[
        "no `command` rule answers `touch 'b c'`",
        r#"`args` is ["b c"], expected ["a"]"#,
        "got 127",
    ]);
    assert!(!project.path("b c").exists());
}

#[test]
fn arguments_can_be_matched_in_part() {
    let keys = rules(
        "{ when: { program: git, args: { contains_unordered: [5, log] } }, stdout: a }, \
         { when: { program: git, args: { path: '[0]', equals: push } }, stdout: b }, \
         { when: { program: git, args: { contains: fix } }, stdout: c }",
    );
    assert_eq!(
        output("git commit -m 'a fix'; git push -f; git log -n 5", &keys),
        "cba"
    );
}

#[test]
fn a_stub_leaves_stdin_alone_unless_a_rule_looks_at_it() {
    let command = "echo hello | { tool; cat; }";
    assert_eq!(
        output(command, &rules("{ when: { program: tool } }")),
        "hello\n"
    );
    let reading = rules("{ when: { program: tool, stdin: { contains: hello } } }");
    assert_eq!(output(command, &reading), "");
    run("echo bye | tool || true", &reading).fails(&[r#"stdin does not contain "hello""#, "bye"]);
}

#[test]
fn stdin_can_be_large_and_can_be_read_as_json() {
    let command = r#"{ printf '{"n": 1}'; head -c 3000000 /dev/zero | tr '\0' ' '; } | tool"#;
    run(
        command,
        &rules("{ when: { program: tool, stdin: { path: n, equals: 1 } } }"),
    )
    .passes();
}

#[test]
fn endless_stdin_fails_at_the_limit() {
    let keys = rules("{ when: { program: tool, stdin: { contains: y } } }");
    run("yes | tool || true", &keys).fails(&["the stdin of `tool` is past the limit of 32 MiB"]);
}

#[test]
fn concurrent_calls_each_use_a_rule_once() {
    let each: Vec<String> = (1..=40)
        .map(|n| format!(r#"{{ when: {{ program: tool }}, stdout: "{n}\n" }}"#))
        .collect();
    let command = "{ for n in $(seq 40); do tool & done; wait; } | sort -n";
    let expected: String = (1..=40).map(|n| format!("{n}\n")).collect();
    assert_eq!(output(command, &rules(&each.join(", "))), expected);
}

#[test]
fn a_stub_works_whatever_its_caller_has_done_to_the_shell() {
    let command = r#"
echo 'exit 9' >"$TEST_TEMP_DIR/startup"
printf() { exit 8; }; export -f printf
set -u; export SHELLOPTS
BASH_ENV=$TEST_TEMP_DIR/startup IFS=o TMOUT=0.000001 tool
env -i "$(command -v tool)" <&-"#;
    let keys = rules("{ when: { program: tool }, times: 2, stdout: ok }");
    assert_eq!(output(command, &keys), "okok");
}

#[test]
fn a_tests_own_path_does_not_lead_past_a_stub() {
    let keys =
        rules("{ when: { program: uname }, stdout: stub }") + "\nenv: { PATH: '/usr/bin:/bin' }";
    assert_eq!(output("uname", &keys), "stub");
}

#[test]
fn a_program_that_only_expect_names_is_stubbed_too() {
    let keys = "expect: { no_calls: [{ provider: command, op: touch }] }";
    let project = one_test("touch real || true", keys);
    project.run().fails(&["`touch real`", "expected none"]);
    assert!(!project.path("real").exists());
}

#[test]
fn a_call_has_its_folder_and_its_input() {
    let keys = rules("{ when: { program: tool, stdin: text } }")
        + "\nexpect: { calls: [{ provider: command, args: { equals: { cwd: /, stdin: text, args: [1] } } }] }";
    run("cd / && printf text | tool 1", &keys).passes();
}

#[test]
fn hooks_get_the_real_program_and_no_stub_outlives_its_test() {
    let project = project(
        "setupEach: touch before\nteardownEach: touch after\ntests:\n  - name: a\n    \
         command: touch during; command -v touch >stub\n    \
         mocks: { command: [{ when: { program: touch } }] }",
    );
    project.run().passes();
    let exists = ["before", "during", "after"].map(|name| project.path(name).exists());
    assert_eq!(exists, [true, false, true]);
    let stub = project.read("stub");
    assert!(stub.ends_with("/touch\n") && !std::path::Path::new(stub.trim()).exists());
}

#[test]
fn a_forbidden_text_that_spans_arguments_is_not_overlooked() {
    let rule = "mocks: { command: [{ when: { program: git, args: { not_contains: push -f } } }] }";
    run("git push origin", rule).passes();
    run("git push -f", rule).fails(&["no `command` rule answers `git push -f`"]);

    let entry = |key: &str| {
        format!(
            "mocks: {{ command: [{{ when: {{ program: git }} }}] }}
expect: {{ {key}: [{{ provider: command, args: {{ contains: [push -f] }} }}] }}"
        )
    };
    let advice = "give each argument an item of its own";
    run("git push -f", &entry("calls")).fails(&[advice]);
    let warned = run("git push -f", &entry("no_calls"));
    warned.passes().says(&["warning[cannot_fail]", advice]);
    assert!(
        run("git push", &entry("no_calls")).outcomes[0]
            .warnings
            .is_empty()
    );
}

#[test]
fn an_exit_code_may_be_in_quotes() {
    let rule = |code| {
        format!("mocks: {{ command: [{{ when: {{ program: git }}, exit_code: '{code}' }}] }}")
    };
    run("git", &rule("3")).fails(&["exited with code 3"]);
    super::one_test("git", &rule("256")).is_refused(&["from 0 to 255"]);
}
