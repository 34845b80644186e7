//! The one process runner, for commands, hooks, `command` steps and agents.
//!
//! Each process leads a session of its own. So it has no terminal to wait on, and all that it
//! starts can be ended with it.

mod command;
mod finished;
#[cfg(unix)]
#[allow(unsafe_code)]
mod unix;
#[cfg(unix)]
use unix as system;
#[cfg(not(unix))]
mod unsupported;
#[cfg(not(unix))]
use unsupported as system;

use std::cell::RefCell;
use std::ffi::{OsStr, OsString};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::time::Duration;

pub use command::Command;
pub use finished::{Exit, Finished, keep_end, text};
use system::signal_name;
pub use system::{
    FileLock, Group, can_run, fail_on_exit, is_exiting, is_interrupted, make_runnable, on_exit,
    os_string, yield_to_interrupt,
};

thread_local! {
    /// See [`with_variable`].
    static THREAD_VARIABLE: RefCell<Option<(&'static str, OsString)>> = const { RefCell::new(None) };
}

/// A program to run, with its input and its limits.
pub struct Process {
    pub command: Command,
    /// `None` is empty.
    pub stdin: Option<Vec<u8>>,
    pub timeout: Duration,
    /// Sends stderr into stdout, in the order of the writes.
    pub merge_streams: bool,
    pub role: Role,
}

/// What a process is for, which decides what becomes of its children, and of it on Ctrl-C.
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

impl Process {
    /// Runs `script` with `bash -c`.
    pub fn bash(script: &str, folder: &Path, timeout: Duration) -> Self {
        let mut process = Self::program(bash_path(), folder, timeout);
        // Over SSH, bash would read `~/.bashrc`. The last word is `$0`, which its errors start with.
        process.command.args(["--norc", "-c", "--", script, "bash"]);
        process
    }

    /// Runs `script` with `sh -c`.
    pub fn sh(script: &str, folder: &Path, timeout: Duration) -> Self {
        let mut process = Self::program(Path::new("/bin/sh"), folder, timeout);
        process.command.args(["-c", "--", script]);
        process
    }

    pub fn program(program: &Path, folder: &Path, timeout: Duration) -> Self {
        Self {
            command: Command::new(program, folder),
            stdin: None,
            timeout,
            merge_streams: false,
            role: Role::Work,
        }
    }

    /// Waits for the process itself, never for the children that it leaves behind.
    pub fn run(mut self) -> io::Result<Finished> {
        THREAD_VARIABLE.with_borrow(|variable| {
            if let Some((name, value)) = variable {
                self.command.env(name, value);
            }
        });
        system::run(self)
    }
}

/// Calls `run`, and gives this variable to each process that it starts on this thread.
pub(super) fn with_variable<T>(name: &'static str, value: &OsStr, run: impl FnOnce() -> T) -> T {
    THREAD_VARIABLE.set(Some((name, value.to_owned())));
    let result = run();
    THREAD_VARIABLE.set(None);
    result
}

/// The bash on this process's `PATH`, so that a test's own `PATH` does not choose the shell.
fn bash_path() -> &'static Path {
    static BASH: OnceLock<PathBuf> = OnceLock::new();
    BASH.get_or_init(|| find("bash"))
}

/// The program called `name` on this process's `PATH`, or else the bare name.
pub(crate) fn find(name: &str) -> PathBuf {
    let folders = std::env::var_os("PATH").unwrap_or_default();
    let mut places = std::env::split_paths(&folders).map(|folder| folder.join(name));
    let found = places.find(|path| path.is_absolute() && path.is_file());
    found.unwrap_or_else(|| name.into())
}
