//! Asks bash whether a script parses.

use std::path::Path;
use std::time::Duration;

use crate::host::process::{self, Exit, Process};
use crate::outcome::Message;

/// Parsing runs nothing, so this is reached only on a machine that has stalled.
const TIMEOUT: Duration = Duration::from_secs(300);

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
    (!is_valid).then(|| Message::new("invalid shell syntax").detail(stderr.trim_end()))
}

fn is_mere_warning(line: &str) -> bool {
    line.contains(": warning: ")
}
