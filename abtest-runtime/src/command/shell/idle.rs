//! Warns of a script that met its checks, or could, without running what it was written to run.

use abtest_suite::Lint;
use abtest_suite::command::Expectations;

use super::builtins::is_builtin;
use super::script::{self, Command};
use crate::command::record::Record;
use crate::host::process::{self, Exit};
use crate::outcome::{Message, Warning};

/// How much of the end of a stream is searched for what bash said.
const SEARCHED_BYTES: usize = 4096;

/// What bash says when it cannot work out a command's words.
const BROKEN_WORDS: [&str; 3] = ["bad substitution", "ambiguous redirect", "syntax error"];

/// The warning for a step that ran no command, or whose exit code is bash's and not the program's.
///
/// `is_merged` says that the `output*` checks read stderr too.
pub(in crate::command) fn warning(
    record: &Record,
    expect: &Expectations,
    is_merged: bool,
) -> Option<Warning> {
    let script = &record.action;
    let is_idle = |line: &str| line.is_empty() || line.starts_with('#');
    if script.lines().map(str::trim).all(is_idle) {
        return Some(Warning {
            lint: Lint::CannotFail,
            message: Message::new("the command is blank or all comments, so it runs nothing"),
        });
    }
    let stream = if is_merged && record.stderr.is_empty() {
        &record.stdout
    } else {
        &record.stderr
    };
    let errors = process::text(&stream[stream.len().saturating_sub(SEARCHED_BYTES)..]);
    if let Some(complaint) = errors.lines().find(is_of_open_document) {
        let text = "a here-document never ends, so the lines after it did not run";
        let help = "its closing word must stand alone on a line, indented as the command is";
        return Some(Warning {
            lint: Lint::CannotFail,
            message: Message::new(text).detail(complaint).help(help),
        });
    }

    let code = expect.exit_code.value;
    let checks_errors = expect.reads_stderr() || (is_merged && !expect.output.is_empty());
    // From 126 up, a code is known to be the shell's.
    if record.exit != Exit::Code(code) || !(1..126).contains(&code) || checks_errors {
        return None;
    }
    let complaint = errors.lines().next_back()?;
    has_kept_from_starting(complaint, script).then(|| {
        let text = format!("the exit code {code} is that of bash, which could not go on");
        let help = "if that is meant, check the message with `stderr`";
        Warning {
            lint: Lint::IgnoredFailure,
            message: Message::new(text).detail(complaint).help(help),
        }
    })
}

fn is_of_open_document(line: &&str) -> bool {
    line.starts_with("bash: ") && line.contains("delimited by end-of-file")
}

/// Whether `complaint` is bash's, about a word, a redirection or a `cd` on the way to a program.
fn has_kept_from_starting(complaint: &str, source: &str) -> bool {
    if !complaint.starts_with("bash: ") || complaint.starts_with("bash: -c: ") {
        return false;
    }
    BROKEN_WORDS.iter().any(|words| complaint.contains(words))
        || (complaint.ends_with("No such file or directory") && names_a_program(source))
}

fn names_a_program(source: &str) -> bool {
    let list = script::parse(source).unwrap_or_default();
    let commands = Command::all_in(&list);
    let mut names = commands.iter().filter_map(|command| command.program());
    names.any(|name| !is_builtin(name))
}
