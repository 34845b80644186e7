//! Process groups, and the watchdog that ends them if this process is killed.

use std::io::{self, PipeReader, Write};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Child, ChildStdin, Command, ExitStatus, Stdio};
use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError, mpsc};
use std::thread;
use std::time::UNIX_EPOCH;

use super::{GRACE, exit, retrying};
use crate::host::process::Role;

/// Remembers the last line, which lists the live groups, and kills them when its input closes.
/// That happens however this process ends, even by KILL, which no handler could see. Where there
/// is a `/proc`, it then kills what has left its group, by the mark that `$1` gives.
const WATCHDOG: &str = r#"while read -r line; do groups=$line; done
for group in $groups; do kill -s KILL -- "-$group"; done
cd /proc && for file in $(command -p grep -lF -e "$1" [0-9]*/environ); do
  kill -s KILL "${file%/*}"
done"#;

/// The variable that every process of this run inherits.
const MARK: &str = "ABTEST_RUN";

/// The time keeps it apart from that of a run in a container, where the same id may be in use.
static RUN_ID: LazyLock<String> = LazyLock::new(|| {
    format!(
        "{}-{}",
        std::process::id(),
        UNIX_EPOCH.elapsed().unwrap_or_default().as_nanos()
    )
});

struct Live {
    groups: Vec<(libc::pid_t, Role)>,
    watchdog: Option<ChildStdin>,
}

static LIVE: Mutex<Live> = Mutex::new(Live {
    groups: Vec::new(),
    watchdog: None,
});

/// A process and all that it started. Dropping it ends them.
///
/// The leader is not reaped before that, so the group's id cannot pass to a stranger.
pub struct Group {
    leader: Child,
    reaped: bool,
    /// Disconnects once nothing holds the group's output open.
    silent: Option<Mutex<mpsc::Receiver<()>>>,
}

fn live() -> MutexGuard<'static, Live> {
    LIVE.lock().unwrap_or_else(PoisonError::into_inner)
}

fn kill(group: libc::pid_t, signal: libc::c_int) {
    // SAFETY: `killpg` takes no pointers. It fails only if the group is already gone.
    unsafe { libc::killpg(group, signal) };
}

/// Signals the groups that are running a test or a setup.
pub(super) fn interrupt(signal: libc::c_int) {
    let is_ended =
        |role| role != Role::Teardown && (role != Role::Relay || signal != libc::SIGKILL);
    live()
        .groups
        .iter()
        .filter(|(_, role)| is_ended(*role))
        .for_each(|(group, _)| kill(*group, signal));
}

impl Live {
    fn update(&mut self, group: libc::pid_t, role: Option<Role>) {
        self.groups.retain(|(known, _)| *known != group);
        self.groups.extend(role.map(|role| (group, role)));
        let line: String = self
            .groups
            .iter()
            .map(|(group, _)| format!("{group} "))
            .collect();
        if let Some(watchdog) = &mut self.watchdog {
            // If someone has killed it, groups still end in every way but that one.
            let _ = watchdog.write_all((line + "\n").as_bytes());
        }
    }

    fn start_watchdog(&mut self) -> io::Result<()> {
        if self.watchdog.is_none() {
            exit::watch_signals();
            let mut command = Command::new("/bin/sh");
            command.args(["-c", WATCHDOG, "sh", &format!("{MARK}={}", *RUN_ID)]);
            command.current_dir("/").env_clear().process_group(0);
            command
                .stdin(Stdio::piped())
                .stdout(Stdio::null())
                .stderr(Stdio::null());
            self.watchdog = command.spawn()?.stdin;
        }
        Ok(())
    }
}

impl Group {
    pub(super) fn spawn(mut command: Command, role: Role) -> io::Result<Self> {
        live().start_watchdog()?;
        let leader = command.env(MARK, &*RUN_ID).process_group(0).spawn()?;
        let group = Self {
            leader,
            reaped: false,
            silent: None,
        };
        live().update(group.id(), Some(role));
        // Checked after the update, so that no group slips between Ctrl-C's flag and its signals.
        if role != Role::Teardown && exit::is_interrupted() {
            return Err(io::ErrorKind::Interrupted.into());
        }
        Ok(group)
    }

    fn id(&self) -> libc::pid_t {
        self.leader.id() as libc::pid_t
    }

    pub(super) fn take_stdin(&mut self) -> Option<ChildStdin> {
        self.leader.stdin.take()
    }

    pub(super) fn signal(&self, signal: libc::c_int) {
        kill(self.id(), signal);
    }

    /// A pipe that reaches its end when the leader exits.
    pub(super) fn exit_notice(&self) -> io::Result<PipeReader> {
        let ((notice, end), id) = (io::pipe()?, self.leader.id());
        thread::Builder::new()
            .stack_size(64 * 1024)
            .spawn(move || {
                let _ = wait_without_reaping(id);
                drop(end);
            })?;
        Ok(notice)
    }

    /// Lets the rest of the group live on, and gives the status of its leader, which has exited.
    pub(super) fn keep(&mut self, streams: Vec<PipeReader>) -> io::Result<ExitStatus> {
        let (sender, silent) = mpsc::channel();
        for mut stream in streams {
            let sender = sender.clone();
            // A server that logs must neither block on a full pipe nor die on a closed one.
            thread::Builder::new().spawn(move || {
                let _ = io::copy(&mut stream, &mut io::sink());
                drop(sender);
            })?;
        }
        self.silent = Some(Mutex::new(silent));
        // The teardown needs its servers, so Ctrl-C spares them as it does the teardown.
        live().update(self.id(), Some(Role::Teardown));
        wait_without_reaping(self.leader.id())
    }

    /// Kills what is left of the group, and gives the leader's status.
    pub(super) fn end(&mut self) -> io::Result<ExitStatus> {
        if !std::mem::replace(&mut self.reaped, true) {
            self.signal(libc::SIGKILL);
            // The leader may have left its own group.
            let _ = self.leader.kill();
            live().update(self.id(), None);
        }
        self.leader.wait()
    }
}

impl Drop for Group {
    fn drop(&mut self) {
        if let Some(Ok(silent)) = self.silent.take().map(Mutex::into_inner) {
            self.signal(libc::SIGTERM);
            let _ = silent.recv_timeout(GRACE);
        }
        let _ = self.end();
    }
}

fn wait_without_reaping(id: u32) -> io::Result<ExitStatus> {
    // SAFETY: `siginfo_t` is plain data, for which zero is valid.
    let mut info: libc::siginfo_t = unsafe { std::mem::zeroed() };
    // SAFETY: `info` outlives the call. The standard library cannot wait without reaping.
    retrying(|| unsafe {
        libc::waitid(
            libc::P_PID,
            id,
            &raw mut info,
            libc::WEXITED | libc::WNOWAIT,
        )
    })?;
    // SAFETY: `waitid` has succeeded, so this is the member of the union that it set.
    let status = unsafe { info.si_status() };
    Ok(ExitStatus::from_raw(if info.si_code == libc::CLD_EXITED {
        status << 8
    } else {
        status
    }))
}
