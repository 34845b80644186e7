//! Starts a command that is only a program and plain words without a shell, as bash would start it.
//!
//! Bash takes longer to start than most small programs do. Wherever it could make a difference that
//! is not copied here, it gets the command after all.

use std::ffi::{OsStr, OsString};
use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::time::Duration;

use super::{builtins, search};
use crate::command::environment::Environment;
use crate::host::process::Process;

/// From this `SHLVL` on, bash complains.
const DEEPEST_LEVEL: u32 = 999;

/// The process for `source`, if it needs no shell.
pub(super) fn process(
    source: &str,
    environment: &Environment,
    timeout: Duration,
) -> Option<Process> {
    let words = plain_words(source)?;
    let (name, arguments) = words.split_first()?;
    let is_shells = builtins::is_keyword(name)
        || (builtins::is_builtin(name) && !environment.preferred_programs().contains(name));
    // A bashi file has descriptor 3, and the functions of its setup.
    if is_shells || environment.notes.is_some() || environment.has_variable(steers_bash) {
        return None;
    }
    let path = search::find(name, environment)?;
    if !name.contains('/') && !is_plainly_searched(&path, environment) {
        return None;
    }
    if !is_started_by_kernel(&environment.folder.join(&path)) {
        return None;
    }
    let mut process = Process::program(&path, &environment.folder, timeout);
    process.command.arg0(name).args(arguments);
    environment.pass_to(&mut process);
    set_as_bash_does(&mut process, &path, environment)?;
    Some(process)
}

/// The words of a command that has no expansion, redirection, assignment or operator.
fn plain_words(source: &str) -> Option<Vec<String>> {
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "-_./:,+@%=".contains(c) || !c.is_ascii();
    let mut words = Vec::new();
    let mut rest = source.trim_matches([' ', '\t', '\n']);
    while !rest.is_empty() {
        let mut word = String::new();
        while let Some(first) = rest.chars().next().filter(|c| !matches!(c, ' ' | '\t')) {
            let (piece, after) = match first {
                '\'' | '"' => rest[1..].split_once(first)?,
                _ if is_plain(first) => {
                    rest.split_at(rest.find(|c| !is_plain(c)).unwrap_or(rest.len()))
                }
                _ => return None,
            };
            if first == '"' && piece.contains(['$', '`', '\\']) {
                return None;
            }
            word.push_str(piece);
            rest = after;
        }
        words.push(word);
        rest = rest.trim_start_matches([' ', '\t']);
    }
    let name = words.first()?;
    let is_program = !name.is_empty() && !name.contains('=') && !name.starts_with('%');
    is_program.then_some(words)
}

/// Whether bash obeys or changes a variable.
///
/// An exported function is one of these: `BASH_FUNC_name%%`, or on macOS `__BASH_FUNC<name>()`.
fn steers_bash(name: &OsStr) -> bool {
    // Patterns stay quick in the unoptimised build that `cargo test` makes.
    matches!(
        name.as_encoded_bytes(),
        [b'B', b'A', b'S', b'H', ..]
            | [b'_', b'_', b'B', b'A', b'S', b'H', ..]
            | b"COMP_WORDBREAKS"
            | b"DIRSTACK"
            | b"EPOCHREALTIME"
            | b"EPOCHSECONDS"
            | b"EXECIGNORE"
            | b"FUNCNAME"
            | b"GROUPS"
            | b"HISTCMD"
            | b"IFS"
            | b"LINENO"
            | b"OPTERR"
            | b"OPTIND"
            | b"PIPESTATUS"
            | b"POSIXLY_CORRECT"
            | b"POSIX_PEDANTIC"
            | b"PPID"
            | b"PS4"
            | b"RANDOM"
            | b"SECONDS"
            | b"SHELLOPTS"
            | b"SRANDOM"
    )
}

/// Bash expands a `~` in `PATH`, and spells the path from a relative folder in its own way.
fn is_plainly_searched(found: &Path, environment: &Environment) -> bool {
    let folders = environment.get("PATH").unwrap_or_default();
    found.is_absolute() && !folders.as_encoded_bytes().contains(&b'~')
}

/// A file with neither `#!` nor machine code is a script that bash runs itself.
fn is_started_by_kernel(program: &Path) -> bool {
    let mut start = [0; 4];
    let read = File::open(program).and_then(|mut file| file.read_exact(&mut start));
    let is_mach_o = matches!(start, [0xcf, 0xfa, 0xed, 0xfe] | [0xca, 0xfe, 0xba, 0xbe]);
    read.is_ok() && (start.starts_with(b"#!") || start == *b"\x7fELF" || is_mach_o)
}

/// Sets the variables that bash 5 sets when it becomes a program.
fn set_as_bash_does(process: &mut Process, path: &Path, environment: &Environment) -> Option<()> {
    let level = environment.get("SHLVL").unwrap_or_else(|| "0".into());
    let level: u32 = level.to_str()?.parse().ok()?;
    if level >= DEEPEST_LEVEL {
        return None;
    }
    let command = &mut process.command;
    command.env("SHLVL", level.to_string());
    command.env("_", path);
    command.env("PWD", working_folder(environment)?);
    let previous = environment.get("OLDPWD");
    if previous.is_some_and(|path| path.is_empty() || !environment.folder.join(path).is_dir()) {
        command.env_remove("OLDPWD");
    }
    command.env_remove("PS1").env_remove("PS2");
    Some(())
}

/// The inherited `PWD` if it leads to the folder, and else the path without links.
fn working_folder(environment: &Environment) -> Option<OsString> {
    let inherited = environment.get("PWD").unwrap_or_default();
    if inherited == environment.folder.as_os_str() {
        return Some(inherited);
    }
    let real = environment.folder.canonicalize().ok()?;
    let named = Path::new(&inherited);
    let leads_there = named.is_absolute() && named.canonicalize().is_ok_and(|path| path == real);
    Some(if leads_there { inherited } else { real.into() })
}
