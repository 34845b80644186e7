//! Asks bash whether a script parses.

use std::path::Path;
use std::time::Duration;

use super::script::{Command, List};
use crate::host::process::{self, Exit, Process};
use crate::outcome::Message;

/// Parsing runs nothing, so this is reached only on a machine that has stalled.
const TIMEOUT: Duration = Duration::from_secs(300);

/// The syntax error in a script that has run. Bash's exit code for one is that of many a program.
///
/// `outline` is `None` if the script could not be read here. `errors` is what it wrote to stderr.
pub(super) fn fault(
    script: &str,
    outline: Option<&List<'_>>,
    exit: Exit,
    errors: &str,
) -> Option<Message> {
    // Bash reads what stands between backticks only when it gets there.
    let is_in_backticks = |line: &&str| line.starts_with("bash: command substitution: ");
    let in_backticks: Vec<&str> = errors.lines().filter(is_in_backticks).collect();
    if script.contains('`') && in_backticks.iter().any(|line| !is_mere_warning(line)) {
        return Some(invalid(&in_backticks.join("\n")));
    }
    // This may also come from a bash that the script started.
    let is_reported = errors.contains("bash: -c: ");
    // Bash 4 gives 1 for it.
    let has_stopped_bash = is_reported && matches!(exit, Exit::Code(1 | 2));
    let may_be_hidden = outline.is_none_or(may_hide_error);
    if !is_reported && !may_be_hidden {
        return None;
    }
    error(script, !has_stopped_bash)
}

/// Bash reads line by line, so it may end before it gets to an error, or have nowhere to report it.
fn may_hide_error(script: &List<'_>) -> bool {
    let ends_shell = |command: &&Command<'_>| matches!(command.program(), Some("exit" | "exec"));
    script.len() > 1 && Command::all_in(script).iter().any(ends_shell)
}

fn invalid(complaint: &str) -> Message {
    Message::new("invalid shell syntax").detail(complaint.trim_end())
}

/// The syntax error in `script`, if it has one. `has_extglob` allows patterns such as `!(a|b)`.
pub(in crate::command) fn error(script: &str, has_extglob: bool) -> Option<Message> {
    let option = if has_extglob { "-O extglob" } else { "" };
    let check = format!(r#"exec -a bash "$BASH" {option} -n"#);
    let mut process = Process::bash(&check, Path::new("/"), TIMEOUT);
    process.command.env_clear();
    process.stdin = Some(script.into());
    let finished = match process.run() {
        Ok(finished) => finished,
        Err(error) => return Some(Message::new(format!("cannot start bash: {error}"))),
    };
    let stderr = process::text(&finished.stderr);
    // Bash exits with 0 after some errors between `[[` and `]]`.
    let is_valid = finished.exit == Exit::Code(0) && stderr.lines().all(is_mere_warning);
    (!is_valid).then(|| invalid(&stderr))
}

fn is_mere_warning(line: &str) -> bool {
    line.contains(": warning: ")
}
