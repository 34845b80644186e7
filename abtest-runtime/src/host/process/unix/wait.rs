//! Waiting for a child.

use std::io;
use std::os::fd::OwnedFd;
use std::thread;

use super::retrying;
use crate::host::process::Exit;

/// Enough for a thread that makes one system call.
const WAITER_STACK_BYTES: usize = 64 * 1024;

/// A descriptor that becomes readable when the child exits.
pub(super) fn exit_notice(pid: libc::pid_t) -> io::Result<OwnedFd> {
    #[cfg(target_os = "linux")]
    {
        // SAFETY: `pidfd_open` takes no pointers. Before Linux 5.3, or in a sandbox, it fails.
        let descriptor = unsafe { libc::syscall(libc::SYS_pidfd_open, pid, 0) };
        if descriptor >= 0 {
            // SAFETY: the descriptor is new, so nothing else owns it.
            return Ok(unsafe { std::os::fd::FromRawFd::from_raw_fd(descriptor as _) });
        }
    }
    let (notice, end) = io::pipe()?;
    let waiter = thread::Builder::new().stack_size(WAITER_STACK_BYTES);
    waiter.spawn(move || {
        let _ = without_reaping(pid);
        drop(end);
    })?;
    Ok(notice.into())
}

/// Waits for the child, whose id stays taken.
pub(super) fn without_reaping(pid: libc::pid_t) -> io::Result<Exit> {
    wait(pid, libc::WEXITED | libc::WNOWAIT)
}

/// Waits for the child, whose id may then pass to another process.
pub(super) fn reap(pid: libc::pid_t) -> io::Result<Exit> {
    wait(pid, libc::WEXITED)
}

fn wait(pid: libc::pid_t, options: libc::c_int) -> io::Result<Exit> {
    // SAFETY: `siginfo_t` is plain data, for which zero is valid.
    let mut info: libc::siginfo_t = unsafe { std::mem::zeroed() };
    // SAFETY: `info` outlives the call.
    retrying(|| unsafe { libc::waitid(libc::P_PID, pid as _, &raw mut info, options) })?;
    // SAFETY: `waitid` has succeeded, so this is the member of the union that it set.
    let status = unsafe { info.si_status() };
    Ok(if info.si_code == libc::CLD_EXITED {
        Exit::Code(status)
    } else {
        Exit::Signal(status)
    })
}
