//! A process and all that it started.

use std::io::{self, PipeReader};
use std::os::fd::OwnedFd;

use super::server_log::ServerLog;
use super::spawn::{self, Stdio};
use super::{GRACE, exit, live, wait};
use crate::host::process::{Command, Exit, Role};

/// A process group. Dropping it ends all its members.
///
/// The leader is not reaped before that, so the group's id cannot pass to a stranger.
pub struct Group {
    leader: libc::pid_t,
    is_reaped: bool,
    /// Set once the group has been kept alive past its leader.
    log: Option<ServerLog>,
}

impl Group {
    pub(super) fn spawn(mut command: Command, stdio: Stdio, role: Role) -> io::Result<Self> {
        exit::watch_signals();
        live::watch()?;
        command.env(live::MARK, &*live::RUN_ID);
        let group = Self {
            leader: spawn::spawn(&command, stdio)?,
            is_reaped: false,
            log: None,
        };
        live::update(group.leader, Some(role));
        // Checked after the update, so that no group slips between Ctrl-C's flag and its signals.
        if role != Role::Teardown && exit::is_interrupted() {
            return Err(io::ErrorKind::Interrupted.into());
        }
        Ok(group)
    }

    /// The end of what the group has printed since its leader exited.
    pub fn output(&self) -> Vec<u8> {
        self.log.as_ref().map(ServerLog::read).unwrap_or_default()
    }

    pub(super) fn signal(&self, signal: libc::c_int) {
        live::kill(self.leader, signal);
    }

    /// A descriptor that becomes readable when the leader exits.
    pub(super) fn exit_notice(&self) -> io::Result<OwnedFd> {
        wait::exit_notice(self.leader)
    }

    /// Lets the rest of the group live on, and says how its leader, which has exited, ended.
    pub(super) fn keep(&mut self, streams: Vec<PipeReader>) -> io::Result<Exit> {
        self.log = Some(ServerLog::follow(streams)?);
        // The teardown needs its servers, so Ctrl-C spares them as it does the teardown.
        live::update(self.leader, Some(Role::Teardown));
        wait::without_reaping(self.leader)
    }

    /// Kills what is left of the group, and says how the leader ended.
    pub(super) fn end(&mut self) -> io::Result<Exit> {
        self.is_reaped = true;
        self.signal(libc::SIGKILL);
        live::update(self.leader, None);
        wait::reap(self.leader)
    }
}

impl Drop for Group {
    fn drop(&mut self) {
        if self.is_reaped {
            return;
        }
        if let Some(log) = &self.log {
            self.signal(libc::SIGTERM);
            log.wait_for_end(GRACE);
        }
        let _ = self.end();
    }
}
