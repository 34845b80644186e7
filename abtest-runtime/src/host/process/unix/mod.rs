//! All that is specific to Unix. It uses only calls that Linux and macOS share.

mod exit;
mod group;
mod pipes;

use std::fs::File;
use std::io;
use std::os::fd::AsRawFd;
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::Stdio;
use std::time::{Duration, Instant};

pub use exit::{fail_on_exit, is_exiting, is_interrupted, on_exit, yield_to_interrupt};
pub use group::Group;
use pipes::{Event, Pipes};

use super::{Exit, Finished, Process, Role};

/// How long a group has between TERM and KILL.
const GRACE: Duration = Duration::from_millis(500);
/// How long output may still arrive after the process is gone, as from `> >(tee log)`.
const LEAK_WAIT: Duration = Duration::from_millis(100);
/// Keeps a deadline within what an `Instant` can hold.
const LONGEST: Duration = Duration::from_secs(365 * 24 * 3600);

pub(super) fn run(process: Process) -> io::Result<Finished> {
    let Process {
        mut command,
        stdin,
        timeout,
        merge_streams,
        role,
    } = process;
    let (stdout, stdout_end) = io::pipe()?;
    let (stderr, stderr_end) = io::pipe()?;
    command.stderr(if merge_streams {
        stdout_end.try_clone()?
    } else {
        stderr_end
    });
    command.stdout(stdout_end).stdin(if stdin.is_some() {
        Stdio::piped()
    } else {
        Stdio::null()
    });
    // `spawn` takes the command, and with it our copies of the writing ends.
    let mut group = Group::spawn(command, role)?;
    let input = group.take_stdin().zip(stdin);
    let mut pipes = Pipes::new(
        [Some(stdout), (!merge_streams).then_some(stderr)],
        input,
        group.exit_notice()?,
    )?;

    let after = |wait: Duration| Instant::now() + wait.min(LONGEST);
    let mut cut_short = match pipes.pump_until_exit(after(timeout))? {
        Event::Done => None,
        Event::Deadline => Some(Exit::TimedOut(timeout)),
        Event::Flood => Some(Exit::Flooded),
    };
    let keeps_children = role == Role::Setup && cut_short.is_none();
    let mut leaked = false;
    if cut_short.is_none() {
        match pipes.drain(after(if keeps_children {
            Duration::ZERO
        } else {
            LEAK_WAIT
        }))? {
            Event::Done => {}
            Event::Deadline => leaked = !keeps_children,
            Event::Flood => cut_short = Some(Exit::Flooded),
        }
    }
    if leaked || cut_short.is_some() {
        group.signal(libc::SIGTERM);
        let deadline = after(GRACE);
        if pipes.pump_until_exit(deadline)? == Event::Done {
            pipes.drain(deadline)?;
        }
    }
    let ([stdout, stderr], open) = pipes.finish();
    let status = if keeps_children {
        group.keep(open)?
    } else {
        group.end()?
    };
    let exit = status
        .code()
        .map_or_else(|| Exit::Signal(status.signal().unwrap_or(0)), Exit::Code);
    let survivors = keeps_children.then_some(group);
    Ok(Finished {
        exit: cut_short.unwrap_or(exit),
        stdout,
        stderr,
        leaked,
        survivors,
    })
}

/// Bytes that a process gave as a path or a variable.
pub fn os_string(bytes: &[u8]) -> std::ffi::OsString {
    std::os::unix::ffi::OsStringExt::from_vec(bytes.to_vec())
}

pub(super) fn signal_name(signal: i32) -> String {
    macro_rules! names {
        ($($name:ident)*) => { [$((libc::$name, stringify!($name))),*] };
    }
    let known = names!(
        SIGHUP SIGINT SIGQUIT SIGILL SIGTRAP SIGABRT SIGBUS SIGFPE SIGKILL SIGUSR1 SIGSEGV SIGUSR2
        SIGPIPE SIGALRM SIGTERM SIGXCPU SIGXFSZ SIGSYS
    );
    let name = known.iter().find(|(number, _)| *number == signal);
    name.map_or_else(|| signal.to_string(), |(_, name)| (*name).to_owned())
}

/// Keeps other processes that lock the same file waiting, until it is dropped.
pub struct FileLock {
    _file: File,
}

impl FileLock {
    pub fn acquire(path: &Path) -> io::Result<Self> {
        let file = File::open(path)?;
        // SAFETY: the descriptor is open. The standard library has no lock before Rust 1.89.
        retrying(|| unsafe { libc::flock(file.as_raw_fd(), libc::LOCK_EX) })?;
        Ok(Self { _file: file })
    }
}

/// Makes a system call until no signal interrupts it.
fn retrying(mut call: impl FnMut() -> libc::c_int) -> io::Result<libc::c_int> {
    loop {
        match (call(), io::Error::last_os_error()) {
            (-1, error) if error.kind() == io::ErrorKind::Interrupted => {}
            (-1, error) => return Err(error),
            (result, _) => return Ok(result),
        }
    }
}
