//! All that is specific to Unix. Each call that only Linux has, has a fallback.

mod exit;
mod files;
mod group;
mod live;
mod pipes;
mod server_log;
mod spawn;
mod wait;

use std::io;
use std::time::{Duration, Instant};

pub use exit::{fail_on_exit, is_exiting, is_interrupted, on_exit, yield_to_interrupt};
pub use files::{FileLock, can_run, make_runnable};
pub use group::Group;
use pipes::{Event, Pipes};
use spawn::Stdio;

use super::{Exit, Finished, Process, Role};

/// How long a group has between TERM and KILL.
const GRACE: Duration = Duration::from_millis(500);
/// How long output may still arrive after the process is gone, as from `> >(tee log)`.
const LEAK_WAIT: Duration = Duration::from_millis(100);
/// Keeps a deadline within what an `Instant` can hold.
const LONGEST: Duration = Duration::from_secs(365 * 24 * 3600);

pub(super) fn run(process: Process) -> io::Result<Finished> {
    let timeout = process.timeout;
    let is_setup = process.role == Role::Setup;
    let (mut group, mut pipes) = start(process)?;

    let mut cut_short = match pipes.pump_until_exit(after(timeout))? {
        Event::Done => None,
        Event::Deadline => Some(Exit::TimedOut(timeout)),
        Event::Flood => Some(Exit::Flooded),
    };
    let keeps_children = is_setup && cut_short.is_none();
    let mut leaked = false;
    if cut_short.is_none() {
        let patience = if keeps_children {
            Duration::ZERO
        } else {
            LEAK_WAIT
        };
        match pipes.drain(after(patience))? {
            Event::Done => {}
            Event::Deadline => leaked = !keeps_children,
            Event::Flood => cut_short = Some(Exit::Flooded),
        }
    }
    if leaked || cut_short.is_some() {
        ask_to_end(&group, &mut pipes)?;
    }

    let ([stdout, stderr], still_open) = pipes.finish();
    let exit = if keeps_children {
        group.keep(still_open)?
    } else {
        group.end()?
    };
    Ok(Finished {
        exit: cut_short.unwrap_or(exit),
        stdout,
        stderr,
        leaked,
        survivors: keeps_children.then_some(group),
    })
}

fn start(process: Process) -> io::Result<(Group, Pipes)> {
    let (stdout, stdout_end) = io::pipe()?;
    let (stderr, stderr_end) = (!process.merge_streams).then(io::pipe).transpose()?.unzip();
    let (stdin_end, stdin) = process.stdin.is_some().then(io::pipe).transpose()?.unzip();
    let stdio = Stdio {
        stdin: stdin_end,
        stdout: stdout_end,
        stderr: stderr_end,
    };
    let group = Group::spawn(process.command, stdio, process.role)?;
    let input = stdin.zip(process.stdin);
    let pipes = Pipes::new([Some(stdout), stderr], input, group.exit_notice()?)?;
    Ok((group, pipes))
}

/// Sends TERM, and takes in what the group prints while it cleans up.
fn ask_to_end(group: &Group, pipes: &mut Pipes) -> io::Result<()> {
    group.signal(libc::SIGTERM);
    let deadline = after(GRACE);
    if pipes.pump_until_exit(deadline)? == Event::Done {
        pipes.drain(deadline)?;
    }
    Ok(())
}

fn after(wait: Duration) -> Instant {
    Instant::now() + wait.min(LONGEST)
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
    match known.iter().find(|(number, _)| *number == signal) {
        Some((_, name)) => (*name).to_owned(),
        None => signal.to_string(),
    }
}

/// Makes a system call until no signal interrupts it.
fn retrying(mut call: impl FnMut() -> libc::c_int) -> io::Result<libc::c_int> {
    loop {
        let result = call();
        if result != -1 {
            return Ok(result);
        }
        let error = io::Error::last_os_error();
        if error.kind() != io::ErrorKind::Interrupted {
            return Err(error);
        }
    }
}
