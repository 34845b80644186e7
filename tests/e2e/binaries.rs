//! A test runs the binary that its own package's sources make now, or fails.

use crate::fixtures::{CALL, GREETER, commands, greeting_suite};
use crate::project::Project;
use crate::runners::{Runners, under_each_runner};

under_each_runner! {
    single: an_edit_to_the_program_reaches_its_test,
    renamed: a_renamed_binary_reaches_neither_its_old_file_nor_an_installed_copy,
    gated: a_binary_whose_feature_is_off_fails_even_a_test_that_swallows_the_error,
    builtin: a_packages_own_echo_wins_over_the_shells,
    stepped: a_workflows_commands_and_hooks_get_the_same_binaries,
}

fn an_edit_to_the_program_reaches_its_test(runners: &Runners) {
    let program = runners.binary("greeter");
    let source = format!("src/bin/{program}.rs");
    let project = commands(runners.name, &greeting_suite(&program)).with(&source, GREETER);
    project.install(&program, "echo hello");
    runners.pass(&project, "", &["1 passed"]);

    project.edit(&source, "hello", "broken");
    runners.fail(&project, "", &["broken"]);
}

fn a_renamed_binary_reaches_neither_its_old_file_nor_an_installed_copy(runners: &Runners) {
    let old = runners.binary("old");
    let new = runners.binary("new");
    let project = commands(runners.name, &greeting_suite(&old));
    project.write(&format!("src/bin/{old}.rs"), GREETER);
    project.install(&old, "echo hello");
    runners.native().pass(&project, "", &["1 passed"]);

    let rename = format!("mv src/bin/{old}.rs src/bin/{new}.rs");
    project.sh(&rename).is(0, &[]);
    let reason = format!("`{old}` is no longer a binary of this workspace");
    runners.fail(&project, "", &[&reason]);

    project.edit("tests/cli.tests.yaml", &old, &new);
    runners.pass(&project, "", &["1 passed"]);
}

fn a_binary_whose_feature_is_off_fails_even_a_test_that_swallows_the_error(runners: &Runners) {
    let program = runners.binary("extra");
    let suite = format!(
        r#"
tests:
  - {{ name: greets, command: {program}, outputEquals: hello }}
  - {{ name: swallows, command: "{program} >/dev/null 2>&1 || true" }}
  - {{ name: expects a failure, command: "! {program} | grep -q bye" }}
  - {{ name: by its variable, command: '"$(printenv CARGO_BIN_EXE_{program})" || true' }}
  - {{ name: needs nothing, command: echo hello, outputEquals: hello }}
  - name: requires it
    requires: {{ feature: extra }}
    command: {program}
    outputEquals: hello
"#
    );
    let project = commands(runners.name, &suite).with("src/extra.rs", GREETER);
    let gate = format!(
        "[features]\nextra = []\n\
         [[bin]]\nname = '{program}'\npath = 'src/extra.rs'\nrequired-features = ['extra']\n"
    );
    project.append("Cargo.toml", &gate);
    project.install(&program, "echo hello");
    runners.pass(&project, "--features extra", &["6 passed"]);

    project.edit("src/extra.rs", "hello", "broken");
    let parts = ["1 passed", "4 failed", "run with `--features extra`"];
    runners.fail(&project, "", &parts);
    runners.fail(
        &project,
        "--all-features",
        &["4 passed", "2 failed", "broken"],
    );
}

fn a_packages_own_echo_wins_over_the_shells(runners: &Runners) {
    // The two tests share a target folder, so each takes a builtin of its own.
    let builtin = if runners.name.ends_with("nextest") {
        "printf"
    } else {
        "echo"
    };
    let source = format!("src/bin/{builtin}.rs");
    let suite = greeting_suite(&format!("{builtin} hello"))
        + &format!("  - {{ name: piped, command: '{builtin} hello | cat', outputEquals: hello }}");
    let project = commands(runners.name, &suite).with(&source, GREETER);
    runners.pass(&project, "", &["2 passed"]);

    project.edit(&source, "hello", "broken");
    runners.fail(&project, "", &["2 failed", "broken"]);
}

fn a_workflows_commands_and_hooks_get_the_same_binaries(runners: &Runners) {
    let program = runners.binary("greeter");
    let absent = runners.binary("absent");
    let suite = format!(
        "
version: '1.0'
steps:
  greet: {{ type: command, exec: '{program}; : {absent}' }}
tests:
  hooks: {{ before_each: {{ exec: {program} >log }} }}
  cases:
    - name: greets
      event: manual
      strict: false
      expect: {{ outputs: [{{ step: greet, equals: hello }}] }}
"
    );
    let source = format!("src/bin/{program}.rs");
    let project = Project::new(runners.name)
        .with(&format!("tests/{}.rs", runners.name), CALL)
        .with("tests/cli.tests.yaml", &suite)
        .with(&format!("src/bin/{absent}.rs"), GREETER)
        .with(&source, GREETER);
    let gate =
        format!("[features]\non = []\n[[bin]]\nname = '{absent}'\nrequired-features = ['on']\n");
    project.append("Cargo.toml", &gate);
    project.install(&program, "echo hello");
    runners.pass(&project, "", &["1 passed"]);

    project.edit(&source, "hello", "broken");
    runners.fail(&project, "", &["broken"]);
    assert_eq!(project.read("tests/log"), "broken\n");

    project.edit(&source, "broken", "hello");
    project.edit(
        "tests/cli.tests.yaml",
        &format!(": {absent}"),
        &format!("{absent} || true"),
    );
    runners.fail(&project, "", &["--features on"]);
}

#[test]
fn a_packages_own_pwd_wins_in_a_workflows_command_too() {
    let suite = "
version: '1.0'
steps: { where: { type: command, exec: pwd } }
tests:
  cases:
    - name: asks
      event: manual
      strict: false
      expect: { outputs: [{ step: where, equals: hello }] }
";
    let project = Project::new("own_pwd")
        .with("tests/own_pwd.rs", CALL)
        .with("tests/cli.tests.yaml", suite)
        .with("src/bin/pwd.rs", GREETER);
    Runners::built_in("own_pwd").pass(&project, "", &["1 passed"]);
}

#[test]
fn a_call_in_src_cannot_have_the_binary_and_says_where_it_belongs() {
    let main = format!("{GREETER}\n#[cfg(test)]\n{CALL}");
    let project = Project::lean("misplaced")
        .with("src/main.rs", &main)
        .with("tests/cli.tests.yaml", &greeting_suite("misplaced"));
    project
        .sh("cargo abtest")
        .is(0, &["Compiling misplaced", "1 passed"]);
    let help = "move the `include_suite!` call";
    project.sh("cargo test --bins").is(101, &[help]);
}
