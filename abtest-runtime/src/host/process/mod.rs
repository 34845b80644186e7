//! The one process runner, for commands, hooks, `command` steps and agents.
//!
//! Each process leads a group of its own, so that all that it starts can be ended with it.

#[cfg(unix)]
#[allow(unsafe_code)]
mod unix;
#[cfg(unix)]
use unix as system;
#[cfg(not(unix))]
mod unsupported;
#[cfg(not(unix))]
use unsupported as system;

use std::borrow::Cow;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::OnceLock;
use std::time::Duration;
use std::{fmt, io};

use abtest_suite::limits;
pub use system::{
    FileLock, Group, fail_on_exit, is_exiting, is_interrupted, on_exit, os_string,
    yield_to_interrupt,
};

pub struct Process {
    pub command: Command,
    pub stdin: Option<Vec<u8>>,
    pub timeout: Duration,
    /// Sends stderr into stdout, in the order of the writes.
    pub merge_streams: bool,
    pub role: Role,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// What it leaves running is ended at once.
    Work,
    /// What it leaves running lives as long as [`Finished::survivors`].
    Setup,
    /// As `Work`, but Ctrl-C neither ends it nor keeps it from starting.
    Teardown,
    /// Another abtest, which is told of Ctrl-C and then given all the time that its teardown takes.
    Relay,
}

pub struct Finished {
    pub exit: Exit,
    pub stdout: Vec<u8>,
    pub stderr: Vec<u8>,
    /// Whether a child that it left behind still held its output open.
    pub leaked: bool,
    pub survivors: Option<Group>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    Code(i32),
    Signal(i32),
    TimedOut(Duration),
    /// It wrote more than [`limits::OUTPUT_BYTES`] to one stream.
    Flooded,
}

/// `name` on this process's `PATH`. A full path lets the standard library spawn without a fork,
/// and keeps a test's own `PATH` from choosing the shell.
fn find(name: &str) -> PathBuf {
    let folders = std::env::var_os("PATH").unwrap_or_default();
    let mut places = std::env::split_paths(&folders).map(|folder| folder.join(name));
    places
        .find(|path| path.is_absolute() && path.is_file())
        .unwrap_or_else(|| name.into())
}

impl Process {
    /// Runs `script` with `bash -c`.
    pub fn bash(script: &str, folder: &Path, timeout: Duration) -> Self {
        static BASH: OnceLock<PathBuf> = OnceLock::new();
        let mut process = Self::shell(BASH.get_or_init(|| find("bash")), script, folder, timeout);
        // `$0`, which bash's own errors start with.
        process.command.arg("bash");
        process
    }

    /// Runs `script` with `sh -c`.
    pub fn sh(script: &str, folder: &Path, timeout: Duration) -> Self {
        Self::shell(Path::new("/bin/sh"), script, folder, timeout)
    }

    fn shell(shell: &Path, script: &str, folder: &Path, timeout: Duration) -> Self {
        let mut process = Self::program(shell, folder, timeout);
        process.command.args(["-c", "--", script]);
        process
    }

    pub fn program(program: &Path, folder: &Path, timeout: Duration) -> Self {
        let mut command = Command::new(program);
        command.current_dir(folder);
        Self {
            command,
            stdin: None,
            timeout,
            merge_streams: false,
            role: Role::Work,
        }
    }

    /// Waits for the process itself, never for the children that it leaves behind.
    pub fn run(mut self) -> io::Result<Finished> {
        super::binaries::tag_with_case(&mut self.command);
        system::run(self)
    }
}

impl Finished {
    pub fn succeeded(&self) -> bool {
        self.exit == Exit::Code(0)
    }
}

/// Output as text. Only the bytes that are not UTF-8 are escaped.
pub fn text(bytes: &[u8]) -> Cow<'_, str> {
    if let Ok(text) = str::from_utf8(bytes) {
        return text.into();
    }
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().escape_ascii().map(char::from));
    }
    text.into()
}

/// What happened, to follow the name of what ran.
impl fmt::Display for Exit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Code(code) => write!(f, "exited with code {code}"),
            Self::Signal(signal) => {
                write!(f, "was killed by signal {}", system::signal_name(signal))
            }
            Self::TimedOut(limit) => write!(f, "timed out after {} s", limit.as_secs_f64()),
            Self::Flooded => {
                write!(
                    f,
                    "printed more than the limit of {}",
                    limits::mebibytes(limits::OUTPUT_BYTES)
                )
            }
        }
    }
}
