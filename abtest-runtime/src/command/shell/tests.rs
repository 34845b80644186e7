//! Holds the shortcut and the probes against plain bash: neither may change what a command does.

use std::time::Duration;

use abtest_suite::command::{Action, Text};
use abtest_suite::{Body, LoadOptions};
use fastrand::Rng;

use super::command::ShellCommand;
use super::probes::Probes;
use super::script;
use crate::RunOptions;
use crate::command::environment::Environment;
use crate::command::record::Record;
use crate::host::process::{self, Process};
use crate::host::scratch::Scratch;

const TIMEOUT: Duration = Duration::from_secs(300);

/// Prints all that a program can see of how it was started.
const SHOW: &str = "#!/bin/sh\nprintf '<%s>' \"$0\" \"$@\"; pwd; cat; exit 3\n";

/// A folder of odd programs, and an environment that finds them.
struct Bench {
    scratch: Scratch,
    environment: Environment,
    /// A command needs one, though these tests give the source themselves.
    any_script: Text,
}

impl Bench {
    fn new() -> Self {
        let scratch = Scratch::new().unwrap();
        for (path, text, is_executable) in [
            ("bin/show", SHOW, true),
            ("bin/echo", SHOW, true),
            ("bin/time", SHOW, true),
            ("bin/bare", "echo \"$BASH_SUBSHELL $0\"\n", true),
            ("bin/crash", "#!/bin/sh\nkill -KILL $$\n", true),
            ("bin/orphan", "#!/no/such/interpreter\n", true),
            ("bin/locked", SHOW, false),
            ("first/show", SHOW, false),
            ("x.yaml", "tests: [{ name: a, command: b }]", false),
        ] {
            scratch
                .replace(path.as_ref(), &mut text.as_bytes(), is_executable)
                .unwrap();
        }
        scratch.link("alias".as_ref(), "bin".as_ref()).unwrap();
        let root = scratch.path().to_owned();
        let load = LoadOptions {
            root: root.clone(),
            ..LoadOptions::default()
        };
        let suite = abtest_suite::load("x.yaml".as_ref(), &load).unwrap();
        let Body::Command(case) = &suite.cases[0].body else {
            unreachable!()
        };
        let Action::Shell(any_script) = case.steps[0].action.clone() else {
            unreachable!()
        };

        let mut environment = Environment::new(&RunOptions {
            root: root.clone(),
            ..RunOptions::default()
        });
        let path = std::env::var("PATH").unwrap();
        environment.set("PATH", format!("{0}/first:{0}/bin:{path}", root.display()));
        environment.clear(&root);
        Self {
            scratch,
            environment,
            any_script,
        }
    }

    fn command<'a>(&'a self, environment: &'a Environment) -> ShellCommand<'a> {
        ShellCommand {
            script: &self.any_script,
            environment,
            stdin: Some("input\n".to_owned()),
            timeout: TIMEOUT,
            merge_streams: false,
        }
    }
}

fn plain_bash(source: &str, environment: &Environment) -> Record {
    let mut process = Process::bash(source, &environment.folder, TIMEOUT);
    environment.pass_to(&mut process);
    process.stdin = Some("input\n".into());
    Record::new(source.to_owned(), process.run().unwrap())
}

/// Lines are sorted, since `env` has no order, and nor have the errors of a pipe's parts.
fn observed(record: &Record) -> String {
    let sorted = |bytes: &[u8]| {
        let text = process::text(bytes);
        let mut lines: Vec<&str> = text.lines().collect();
        lines.sort_unstable();
        lines.join("\n")
    };
    format!(
        "{}\n{}\n{}",
        record.exit,
        sorted(&record.stdout),
        sorted(&record.stderr)
    )
}

fn pick<'a>(rng: &mut Rng, choices: &[&'a str]) -> &'a str {
    choices[rng.usize(..choices.len())]
}

fn random_environment(rng: &mut Rng, bench: &Bench) -> Environment {
    let mut environment = bench.environment.clone();
    let root = bench.scratch.path();
    environment.folder = root.join(pick(rng, &["", "", "bin", "alias", "bin/.."]));
    for _ in 0..rng.usize(..3) {
        let alias = root.join("alias").display().to_string();
        let name = pick(
            rng,
            &[
                "PWD", "OLDPWD", "SHLVL", "SHLVL", "PS1", "_", "a.b", "IFS", "OPTIND",
            ],
        );
        environment.set(name, pick(rng, &["", "3", "-1", "x", "/", "bin", &alias]));
    }
    match rng.usize(..12) {
        0 => environment.set("BASH_FUNC_show%%", "() { echo function; }"),
        1 => environment.set("BASH_ENV", root.join("bin/bare")),
        2 => environment.set("PATH", "bin:.:/usr/bin"),
        3 => environment.unset("PATH"),
        _ => {}
    }
    environment
}

#[test]
fn a_program_started_directly_cannot_tell_that_bash_was_left_out() {
    const PROGRAMS: &[&str] = &[
        "show", "show", "'show'", "./show", "bin/show", "echo", "bare", "crash", "orphan",
        "locked", "missing", "bin", "A=b", "pwd", "true",
    ];
    const WORDS: &[&str] = &[
        "a",
        "--b=c",
        "''",
        "'d e'",
        "\"f'g\"",
        "h'i'\"j\"",
        "größe",
        "*",
        "~",
        "$HOME",
        "\"$PWD\"",
        "{k,l}",
        "#m",
        "n\\ o",
        "\t",
        "'\n'",
    ];
    let bench = Bench::new();
    // Older ones count `SHLVL` and keep `OLDPWD` in other ways.
    let is_bash_5 =
        plain_bash("((BASH_VERSINFO >= 5))", &bench.environment).exit == process::Exit::Code(0);
    let mut rng = Rng::with_seed(16);
    let mut started_directly = 0;
    for round in 0..300 {
        let environment = random_environment(&mut rng, &bench);
        let mut source = "env".to_owned();
        if round % 3 > 0 || !is_bash_5 {
            source = pick(&mut rng, PROGRAMS).to_owned();
            for _ in 0..rng.usize(..3) {
                source = format!("{source} {}", pick(&mut rng, WORDS));
            }
        }
        if let Some(direct) = bench.command(&environment).run_directly(&source) {
            started_directly += 1;
            let expected = observed(&plain_bash(&source, &environment));
            let setting = (&environment.folder, environment.variables());
            assert_eq!(observed(&direct), expected, "{source:?} in {setting:?}");
        }
    }
    assert!(
        started_directly > 20,
        "only {started_directly} took the shortcut"
    );
}

#[test]
fn a_builtin_needs_the_shell_unless_a_program_is_preferred_and_a_keyword_always_does() {
    let bench = Bench::new();
    let mut environment = bench.environment.clone();
    assert!(bench.command(&environment).run_directly("echo a").is_none());
    environment.prefer_program("echo");
    environment.prefer_program("time");
    let command = bench.command(&environment);
    assert!(command.run_directly("time show").is_none());
    let direct = command.run_directly("echo a").unwrap();
    assert!(process::text(&direct.stdout).contains("/bin/echo><a>"));
    assert_eq!(
        observed(&direct),
        observed(&command.run_in_bash("echo a").unwrap())
    );
}

fn random_script(rng: &mut Rng, depth: usize) -> String {
    const COMMANDS: &[&str] = &[
        "false",
        "true",
        "missing a",
        "echo \"$_ $LINENO\" last",
        "echo $? ';' \"|\" \\& # a; b\n:",
        "sh -c 'exit 3'",
        "x=$(echo a | cat; exit 4)",
        "[[ a =~ ^(a|b)$ && -z $x ]]",
        "((1 > 2))",
        "cat <<E | cat\n$? ; ) '\nE\n:",
        "cat <<-'E' && :\n\t`|\n\tE\n:",
        "set -e",
        "set -o pipefail",
        "echo ${x:-a;b} $'\\'' \\\n  $((1 << 2))",
        "list=(a ')' # )\n b)",
        "! true",
        "! false",
        "IFS=0",
        "set -u",
        "echo `echo a | cat` $# $-",
        "cat <(false; echo a) 2>&1",
        "false | true",
        "trap 'echo $?' EXIT",
        "echo \"$(echo \"a)\" | cat)\"",
        "missing \\\n a 'b\nc'",
    ];
    const FORMS: &[&str] = &[
        "A; B",
        "A; B",
        "A\nB",
        "A\nB",
        "A && B",
        "A ||\n B",
        "{ A; }; B",
        "( A )\nB",
        "if A; then B; else A; fi",
        "for i in 1 2; do A; B; done",
        "case a in (b) ;; a|c) A;; esac; B",
        "{ A; } | { cat; B; }",
        "echo \"$( A )\"; B",
        "until B; true; do A; done",
        "function name { A\n}\nname; B",
    ];
    if depth == 0 {
        return pick(rng, COMMANDS).to_owned();
    }
    let mut script = String::new();
    for c in pick(rng, FORMS).chars() {
        match c {
            'A' | 'B' => script += &random_script(rng, depth - 1),
            _ => script.push(c),
        }
    }
    script
}

#[test]
fn a_script_does_with_its_probes_what_it_does_without() {
    let bench = Bench::new();
    let mut environment = bench.environment.clone();
    environment.set("PATH", std::env::var_os("PATH").unwrap());
    let mut rng = Rng::with_seed(11);
    let mut probed = 0;
    for round in 0..150 {
        let source = random_script(&mut rng, 1 + round % 2);
        // A function that calls itself would never end.
        if source.matches("function").count() > 1 {
            continue;
        }
        let outline = script::parse(&source);
        if outline.is_some_and(|list| Probes::place(&source, &list).is_some()) {
            probed += 1;
            let watched = bench.command(&environment).run_in_bash(&source).unwrap();
            assert_eq!(
                observed(&watched),
                observed(&plain_bash(&source, &environment)),
                "{source}"
            );
        }
    }
    assert!(probed > 80, "only {probed} had probes");
}

#[test]
fn no_text_makes_the_reader_panic_or_run_deep() {
    const PIECES: &[&str] = &[
        "$(",
        "${",
        "((",
        "(",
        ")",
        "}",
        "{ ",
        "'",
        "\"",
        "`",
        "\\",
        "<<",
        "E",
        "\n",
        " ",
        ";",
        "|",
        "&",
        "é",
        "if ",
        "case ",
        "[[ ",
        "a=",
        "#",
        "!",
        "function ",
        "<",
        "2",
    ];
    let mut rng = Rng::with_seed(3);
    for _ in 0..3000 {
        let source: String = (0..rng.usize(..10))
            .map(|_| pick(&mut rng, PIECES))
            .collect();
        if let Some(list) = script::parse(&source) {
            Probes::place(&source, &list);
        }
    }
    for opener in ["$(", "( ", "{ ", "\"${", "if ", "a=(", "f() { "] {
        assert!(script::parse(&opener.repeat(50_000)).is_none());
    }
}
