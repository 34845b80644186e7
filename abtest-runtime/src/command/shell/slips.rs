//! Turns what the probes noted, and what the shell printed, into warnings.

use std::fs;
use std::path::Path;

use abtest_suite::Lint;

use super::builtins::is_builtin;
use super::probes::{
    Fate, Probe, Probes, answers_yes_or_no, fails_by_its_status, is_redirected_block,
};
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

/// What keeps a failure from the exit code.
#[derive(Clone, Copy)]
enum Hiding {
    NextLine,
    Pipe,
    Condition,
    Substitution,
}

impl Evidence<'_> {
    /// A warning for each program that a shell has said that it did not find.
    pub fn missing_programs(&self) -> Vec<Warning> {
        missing_programs(self.errors, self.exit)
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
        let mut warnings = Vec::new();
        for (index, (command, &status)) in pipeline.commands.iter().zip(&note.statuses).enumerate()
        {
            let readers = &pipeline.commands[index + 1..];
            let is_reported_inside = status == NOT_FOUND && probes.calls_function(command);
            if status == 0
                || is_reported_inside
                || has_counted_none(command, status, readers)
                || self.is_cut_off(command, status, readers)
            {
                continue;
            }
            let is_in_pipe = !readers.is_empty() && !probes.has_pipefail;
            if let Some(name) = self.missing_program(command, status) {
                warnings.push(not_found(name));
            } else if let Some(hiding) = self.hiding(probe, command, status, is_in_pipe) {
                warnings.push(ignored(command.text, status, hiding));
            }
        }
        // The status of each part shows neither a `!` nor a block that never started.
        let has_failed_as_a_whole = pipeline.is_negated
            || matches!(&pipeline.commands[..], [block] if self.was_not_entered(block));
        if has_failed_as_a_whole && note.status != 0 && self.is_lost(probe) {
            let text = probes.text_of(pipeline);
            warnings.push(ignored(text, note.status, Hiding::NextLine));
        }
        warnings
    }

    fn is_lost(&self, probe: &Probe<'_>) -> bool {
        probe.fate == Fate::Lost
            || (probe.fate == Fate::LostUnlessLast && self.exit == Exit::Code(0))
    }

    /// What hides that `command` gave `status`, unless the script sees it or expects it.
    fn hiding(
        &self,
        probe: &Probe<'_>,
        command: &Command<'_>,
        status: i32,
        is_in_pipe: bool,
    ) -> Option<Hiding> {
        let is_negated = probe.pipeline.is_negated;
        let has_no_answer = cannot_tell(command, status) || (is_in_pipe && cannot_read(command));
        let is_mishap = has_crashed(status) || (!probe.is_in_loop && has_no_answer);
        let (hiding, is_slip) = match probe.fate {
            fate if is_in_pipe && (is_negated || fate.is_condition()) => (Hiding::Pipe, is_mishap),
            _ if is_in_pipe => (Hiding::Pipe, fails_by_its_status(command)),
            _ if is_negated => (Hiding::Condition, is_mishap),
            Fate::Asked | Fate::Guard => (Hiding::Condition, is_mishap),
            Fate::Dropped => (Hiding::Substitution, is_mishap),
            _ => (
                Hiding::NextLine,
                self.is_lost(probe) && fails_by_its_status(command),
            ),
        };
        is_slip.then_some(hiding)
    }

    /// Whether bash has said that it could not open the file of a block, as in `done <in.txt`.
    fn was_not_entered(&self, block: &Command<'_>) -> bool {
        const REASONS: [&str; 3] = [
            ": No such file or directory",
            ": Permission denied",
            ": ambiguous redirect",
        ];
        let target = block.text.rsplit(['<', '>']).next().unwrap_or_default();
        let is_about_target = |line: &str| {
            let place = REASONS.iter().find_map(|reason| line.strip_suffix(reason));
            let file = place.and_then(|place| place.rsplit(": ").next());
            file.is_some_and(|file| target.contains(file) || target.contains('$'))
        };
        let mut complaints = self
            .errors
            .lines()
            .filter(|line| line.starts_with("bash: "));
        is_redirected_block(block) && complaints.any(is_about_target)
    }

    /// Whether the failure of `writer` only says that one of `readers` had read enough.
    fn is_cut_off(&self, writer: &Command<'_>, status: i32, readers: &[Command<'_>]) -> bool {
        if status >= FIRST_OF_SHELL {
            return status == READER_LEFT;
        }
        // A program that ignores SIGPIPE, as Rust's and Python's do, fails and says why.
        let errors = self.errors.to_ascii_lowercase();
        errors.contains("broken pipe")
            || errors.contains("epipe")
            || (is_unheard(writer) && readers.iter().any(may_stop_early))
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

/// A warning for each program that a shell says in `errors` that it did not find.
pub(super) fn missing_programs(errors: &str, exit: Exit) -> Vec<Warning> {
    let mut names: Vec<&str> = errors.lines().filter_map(missing_in).collect();
    // The exit code speaks for the last, and the test checks that.
    if exit == Exit::Code(NOT_FOUND) {
        names.pop();
    }
    names.into_iter().map(not_found).collect()
}

/// Whether a program panicked, could not start, or was killed. Git gives 128 and 129 by itself.
fn has_crashed(status: i32) -> bool {
    matches!(status, PANICKED | FIRST_OF_SHELL | NOT_FOUND | 130..160)
}

/// Whether a question such as `grep -q` broke, and the script has not silenced that as expected.
fn cannot_tell(command: &Command<'_>, status: i32) -> bool {
    let is_silenced = is_unheard(command) || is_grep_with(command, &['s']);
    answers_yes_or_no(command) && status > 1 && !is_silenced
}

/// Whether a `command` that failed was only to read a file, and the script has not silenced it.
fn cannot_read(command: &Command<'_>) -> bool {
    matches!(command.program(), Some("cat" | "head" | "tail")) && !is_unheard(command)
}

/// Whether `grep` found no line, where its lines are counted, so that the output says so.
fn has_counted_none(command: &Command<'_>, status: i32, readers: &[Command<'_>]) -> bool {
    let is_counted = is_grep_with(command, &['c'])
        || readers.iter().any(|reader| reader.program() == Some("wc"));
    command.program() == Some("grep") && status == 1 && is_counted
}

/// Whether what `command` writes to stderr goes elsewhere.
fn is_unheard(command: &Command<'_>) -> bool {
    command.text.contains("2>") || command.text.contains("&>")
}

/// Whether `command` is `grep` with one of these short flags.
fn is_grep_with(command: &Command<'_>, letters: &[char]) -> bool {
    let ["grep", arguments @ ..] = command.words() else {
        return false;
    };
    let mut flags = arguments.iter().filter_map(|word| word.strip_prefix('-'));
    flags.any(|flag| !flag.starts_with('-') && flag.contains(letters))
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

fn ignored(command: &str, status: i32, hiding: Hiding) -> Warning {
    let exit = match status {
        129..160 => Exit::Signal(status - 128),
        _ => Exit::Code(status),
    };
    let (consequence, help) = match hiding {
        Hiding::NextLine => (
            "the script went on",
            "join the lines with `&&`, or start with `set -e`; if it may fail, add `|| true`",
        ),
        Hiding::Pipe => (
            "the pipe hid that",
            "start the script with `set -o pipefail`; if it may fail, write `{ … || true; } | …`",
        ),
        Hiding::Condition => (
            "the script took that for a \"no\"",
            "it broke before it could answer; if that is meant, compare `$?` with the code",
        ),
        Hiding::Substitution => (
            "its output was used all the same",
            "assign it first, as in `out=$(…) && …`; if it may fail, write `$(… || true)`",
        ),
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
