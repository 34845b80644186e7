//! Turns what the probes noted, and what the shell printed, into warnings.

use std::fs;
use std::path::Path;

use abtest_suite::Lint;

use super::builtins::is_builtin;
use super::probes::{Fate, Probe, Probes, fails_by_its_status};
use super::script::Command;
use super::search;
use crate::command::environment::Environment;
use crate::host::process::Exit;
use crate::outcome::{Message, Warning};
use crate::text::cut;

/// What bash gives for a program that it did not find.
const NOT_FOUND: i32 = 127;
/// From here up, a status is the shell's: the program could not run, or a signal killed it.
const FIRST_OF_SHELL: i32 = 126;
/// What a Rust program gives when it panics.
const PANICKED: i32 = 101;
/// Death by SIGPIPE, which has this number on every Unix.
const READER_LEFT: i32 = 128 + 13;

/// Characters of a command that a warning quotes.
const QUOTED_CHARS: usize = 60;

/// What a script did, as far as its warnings depend on it.
pub(super) struct Evidence<'a> {
    pub exit: Exit,
    /// What it wrote to stderr.
    pub errors: &'a str,
    pub environment: &'a Environment,
}

/// One failure that a probe noted.
struct Note {
    probe: usize,
    /// The pipeline's, after any `!`.
    status: i32,
    /// That of each part.
    statuses: Vec<i32>,
}

impl Evidence<'_> {
    /// A warning for each program that a shell has said that it did not find.
    pub fn missing_programs(&self) -> Vec<Warning> {
        let mut names: Vec<&str> = self.errors.lines().filter_map(missing_in).collect();
        // The exit code speaks for the last, and the test checks that.
        if self.exit == Exit::Code(NOT_FOUND) {
            names.pop();
        }
        names.into_iter().map(not_found).collect()
    }

    /// The warnings for what the probes noted in `folder`.
    pub fn unseen_failures(&self, probes: &Probes<'_>, folder: &Path) -> Vec<Warning> {
        let mut warnings = Vec::new();
        for note in read_notes(folder) {
            if let Some(probe) = probes.all.get(note.probe) {
                warnings.extend(self.judge(probes, probe, &note));
            }
        }
        warnings
    }

    fn judge(&self, probes: &Probes<'_>, probe: &Probe<'_>, note: &Note) -> Vec<Warning> {
        let pipeline = probe.pipeline;
        let is_lost = probe.fate == Fate::Lost
            || (probe.fate == Fate::LostUnlessLast && self.exit == Exit::Code(0));
        let is_tested = probe.fate == Fate::Tested || pipeline.is_negated;
        let mut warnings = Vec::new();
        for (index, (command, &status)) in pipeline.commands.iter().zip(&note.statuses).enumerate()
        {
            let readers = &pipeline.commands[index + 1..];
            let is_reported_inside = status == NOT_FOUND && probes.calls_function(command);
            if status == 0 || is_reported_inside || self.is_cut_off(command, status, readers) {
                continue;
            }
            let has_crashed = status >= FIRST_OF_SHELL || status == PANICKED;
            let is_unseen = if pipeline.is_negated || (is_tested && !readers.is_empty()) {
                has_crashed && (pipeline.is_negated || !probes.has_pipefail)
            } else if readers.is_empty() || probes.has_pipefail {
                is_lost && fails_by_its_status(command)
            } else {
                fails_by_its_status(command)
            };
            if let Some(name) = self.missing_program(command, status) {
                warnings.push(not_found(name));
            } else if is_unseen {
                warnings.push(ignored(command.text, status, !readers.is_empty()));
            }
        }
        if pipeline.is_negated && note.status != 0 && is_lost {
            warnings.push(ignored(probes.text_of(pipeline), note.status, false));
        }
        warnings
    }

    /// Whether the failure of `writer` only says that one of `readers` had read enough.
    fn is_cut_off(&self, writer: &Command<'_>, status: i32, readers: &[Command<'_>]) -> bool {
        if status >= FIRST_OF_SHELL {
            return status == READER_LEFT;
        }
        // A program that ignores SIGPIPE, as Rust's and Python's do, fails and says why.
        let errors = self.errors.to_ascii_lowercase();
        let is_unheard = writer.text.contains("2>") || writer.text.contains("&>");
        errors.contains("broken pipe")
            || errors.contains("epipe")
            || (is_unheard && readers.iter().any(may_stop_early))
    }

    /// The name of the program that `command` could not find. One that exists may give 127 too.
    fn missing_program<'s>(&self, command: &Command<'s>, status: i32) -> Option<&'s str> {
        let name = command.program()?.trim_matches(['"', '\'']);
        if status != NOT_FOUND || is_builtin(name) {
            return None;
        }
        search::find(name, self.environment)
            .is_none()
            .then_some(name)
    }
}

fn may_stop_early(reader: &Command<'_>) -> bool {
    match reader.words() {
        ["head" | "read", ..] => true,
        ["grep", arguments @ ..] => {
            let mut flags = arguments.iter().filter_map(|word| word.strip_prefix('-'));
            flags.any(|flag| flag.contains(['q', 'm']))
        }
        ["sed", .., script] => script.trim_end_matches(['\'', '"']).ends_with('q'),
        ["awk", ..] => reader.text.contains("exit"),
        _ => false,
    }
}

/// The notes in `folder`, in the order of the script.
fn read_notes(folder: &Path) -> Vec<Note> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let mut notes: Vec<Note> = entries
        .filter_map(|entry| Note::parse(entry.file_name().to_str()?))
        .collect();
    notes.sort_by(|a, b| (a.probe, &a.statuses).cmp(&(b.probe, &b.statuses)));
    notes
}

impl Note {
    fn parse(name: &str) -> Option<Self> {
        let mut numbers = name.split(' ');
        Some(Self {
            probe: numbers.next()?.parse().ok()?,
            status: numbers.next()?.parse().ok()?,
            statuses: numbers.map(|n| n.parse().ok()).collect::<Option<_>>()?,
        })
    }
}

/// The name in `bash: line 1: name: command not found`, or in dash's `sh: 1: name: not found`.
fn missing_in(line: &str) -> Option<&str> {
    let complaint = line.strip_suffix(": command not found");
    let (place, name) = complaint
        .or(line.strip_suffix(": not found"))?
        .rsplit_once(": ")?;
    let without_line = place.trim_end_matches(|c: char| c.is_ascii_digit());
    let is_from_shell = match complaint {
        Some(_) => place == "bash" || without_line.ends_with(": line "),
        None => without_line.ends_with("sh: "),
    };
    is_from_shell.then_some(name)
}

fn not_found(name: &str) -> Warning {
    let message = Message::new(format!("the program `{}` was not found", brief(name)));
    Warning {
        lint: Lint::ProgramNotFound,
        message: message.help("check its spelling; to test whether it is there, use `command -v`"),
    }
}

fn ignored(command: &str, status: i32, is_in_pipe: bool) -> Warning {
    let exit = match status {
        129..160 => Exit::Signal(status - 128),
        _ => Exit::Code(status),
    };
    let (consequence, help) = if is_in_pipe {
        (
            "the pipe hid that",
            "start the script with `set -o pipefail`; if it may fail, write `{ … || true; } | …`",
        )
    } else {
        (
            "the script went on",
            "join the lines with `&&`, or start with `set -e`; if it may fail, add `|| true`",
        )
    };
    let text = format!("`{}` {exit}, and {consequence}", brief(command));
    Warning {
        lint: Lint::IgnoredFailure,
        message: Message::new(text).help(help),
    }
}

fn brief(command: &str) -> String {
    cut(command, QUOTED_CHARS).replace('\n', " ")
}
