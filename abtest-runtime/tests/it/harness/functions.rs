//! `function:` in command suites.

use std::collections::BTreeMap;
use std::{fs, io};

use abtest_runtime::Harness;
use abtest_runtime::Status::{Failed, Passed};
use serde::Serialize;

use super::{calling_f, with_harness};
use crate::support::{Project, Ran};

/// `f` returns its input.
fn echoing(suite: &str) -> Project {
    let build = || Harness::new().function("f", |call| Ok(call.input().clone()));
    with_harness(suite, build)
}

fn echo(keys: &str) -> Ran {
    echoing(&calling_f(keys)).run()
}

#[test]
fn text_is_stdout_as_it_is() {
    echo(r#"input: 'a "b"', outputEquals: 'a "b"', stderr: ''"#).passes();
    echo("input: a, outputEquals: b").fails(&["stdout"]);
}

#[test]
fn any_other_value_is_stdout_as_json_with_its_fields_in_order() {
    #[derive(Serialize)]
    struct Sum {
        total: u64,
        exact: bool,
    }
    let build = || {
        Harness::new().function("f", |_| {
            Ok(Sum {
                total: u64::MAX,
                exact: true,
            })
        })
    };
    let right = r#"outputEquals: '{"total":18446744073709551615,"exact":true}'"#;
    with_harness(&calling_f(right), build).run().passes();
    let wrong = "outputJson: [{ path: exact, equals: false }]";
    let ran = with_harness(&calling_f(wrong), build).run();
    ran.fails(&["`exact`"]);
}

#[test]
fn an_error_is_exit_code_one_with_its_causes_on_stderr() {
    #[derive(Debug, thiserror::Error)]
    #[error("cannot load the config")]
    struct Outer(#[source] io::Error);
    let build = || {
        Harness::new().function::<()>("f", |_| Err(Outer(io::Error::other("disk on fire")).into()))
    };
    let expected = "exitCode: 1, stderrEquals: 'cannot load the config: disk on fire'";
    with_harness(&calling_f(expected), build).run().passes();
    let ran = with_harness(&calling_f("outputEquals: ''"), build).run();
    ran.fails(&["the function returned an error", "disk on fire"]);
}

#[test]
fn a_value_where_an_error_is_expected_fails() {
    echo("input: fine, exitCode: 1").fails(&["the function returned a value"]);
}

#[test]
fn a_value_that_json_cannot_hold_is_not_the_expected_error() {
    let build = || Harness::new().function("f", |_| Ok(BTreeMap::from([((1, 2), 3)])));
    let ran = with_harness(&calling_f("exitCode: 1"), build).run();
    ran.fails(&["cannot be written as JSON"]);
}

#[test]
fn variables_are_filled_in_at_every_depth_of_the_input() {
    let suite = "variables: { city: Oslo }
tests:
  - name: it
    function: f
    env: { DAY: Monday }
    input: { days: [1, '{{env.DAY}}'], in: 'near {{city}}', warm: false }
    outputJson: [{ equals: { days: [1, Monday], in: near Oslo, warm: false } }]
";
    echoing(suite).run().passes();
}

#[test]
fn a_function_sees_its_name_its_files_and_its_environment() {
    let suite = "setupEach: export FROM_HOOK=h
tests:
  - name: copies
    function: f
    files: { in.txt: hello }
    env: { FROM_TEST: t, HOME: null }
    outputJson: [{ equals: [copies, h, t, null] }]
    filesAfter: { out.txt: hello }
";
    let build = || {
        Harness::new().function("f", |call| {
            fs::copy(call.folder().join("in.txt"), call.folder().join("out.txt"))?;
            assert!(call.envs().any(|variable| variable == ("FROM_TEST", "t")));
            let [hook, test, home] = ["FROM_HOOK", "FROM_TEST", "HOME"].map(|name| call.env(name));
            Ok(serde_json::json!([call.case(), hook, test, home]))
        })
    };
    with_harness(suite, build).run().passes();
}

#[test]
fn steps_mix_functions_and_commands_and_share_a_harness() {
    let suite = "tests:
  - name: it
    steps:
      - { function: push, input: a }
      - { function: push, input: b }
      - { command: cat stack, outputEquals: ab }
";
    let build = || {
        let stack = std::sync::Mutex::new(String::new());
        Harness::new().function("push", move |call| {
            let mut stack = stack.lock().unwrap();
            stack.push_str(call.input_as()?);
            Ok(fs::write(call.folder().join("stack"), &*stack)?)
        })
    };
    with_harness(suite, build).run().passes();
}

#[test]
fn a_test_overrides_its_fragments_input_and_never_adds_to_a_list_in_it() {
    let suite = "fragments:
  base: { function: f, input: { kept: 1, items: [a] } }
tests:
  - name: map
    $ref: '#/fragments/base'
    input: { items: [b] }
    outputJson: [{ equals: { kept: 1, items: [b] } }]
  - { name: list, $ref: '#/fragments/base', input: [c], outputJson: [{ equals: [c] }] }
";
    echoing(suite).run().passes();
}

#[test]
fn a_table_drives_a_function() {
    let suite = "tests:
  - name: it
    function: f
    input: '{{given}}'
    outputEquals: '{{json}}'
    each:
      list: { given: [1, 2], json: '[1,2]' }
      wrong: { given: 3, json: '4' }
";
    echoing(suite).run().is(&[Passed, Failed]);
}

#[test]
fn an_unknown_function_fails_with_the_near_miss() {
    let suite = "tests: [{ name: it, function: gret, exitCode: 1 }]";
    let ran = with_harness(suite, || Harness::new().function("greet", |_| Ok(1))).run();
    ran.fails(&["no function `gret`", "did you mean `greet`?"]);
}

#[test]
fn a_function_needs_a_harness() {
    let project = Project::new(&calling_f("outputEquals: a"));
    project.is_refused(&["x.tests.yaml:2:", "harness = "]);
}

#[test]
fn keys_that_a_function_or_a_command_cannot_use_are_refused() {
    for (keys, words) in [
        ("command: 'true'", "`command` and `function`"),
        ("stdin: a", "`stdin`"),
        ("cwd: a", "`cwd`"),
    ] {
        echoing(&calling_f(keys)).is_refused(&[words]);
    }
    echoing("tests: [{ name: it, command: cat, input: a }]").is_refused(&["`input`", "`stdin`"]);
}

#[test]
fn a_program_that_is_given_the_environment_meets_the_stubs() {
    let build = || {
        Harness::new().function("f", |call| {
            let mut git = std::process::Command::new("git");
            let output = git.arg("describe").envs(call.envs()).output()?;
            Ok(String::from_utf8(output.stdout)?)
        })
    };
    let stubbed = |args: &str| {
        let rule = format!("{{ when: {{ program: git, args: [{args}] }}, stdout: v9 }}");
        let keys = format!("mocks: {{ command: [{rule}] }}, outputEquals: v9");
        with_harness(&calling_f(&keys), build).run()
    };
    stubbed("describe").passes();
    stubbed("log").fails(&["no `command` rule answers"]);
}

#[test]
fn a_panic_is_shown_with_the_unanswered_call_that_led_to_it() {
    let build = || {
        Harness::new().function("f", |call| {
            let mut git = std::process::Command::new("git");
            let output = git.arg("push").envs(call.envs()).output()?;
            assert!(output.status.success(), "git failed");
            Ok(())
        })
    };
    let keys = "mocks: { command: [{ when: { program: git, args: [pull] } }] }";
    let ran = with_harness(&calling_f(keys), build).run();
    ran.fails(&["git failed", "no `command` rule answers"]);
}
