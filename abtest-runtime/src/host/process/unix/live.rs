//! The groups that are running, and the watchdog that ends them if this process is killed.

use std::fs::File;
use std::io;
use std::os::unix::fs::FileExt;
use std::os::unix::process::CommandExt;
use std::process::{ChildStdin, Command, Stdio};
use std::sync::{LazyLock, Mutex};
use std::time::UNIX_EPOCH;

use crate::host::process::Role;
use crate::host::sync::lock;

/// Sleeps until its input closes, which happens however this process ends, even by KILL. It then
/// kills the groups that the file on descriptor 1 lists. Where there is a `/proc`, it also kills
/// what has left its group, by the mark that `$1` gives.
const WATCHDOG: &str = r#"read -r nothing
read -r groups <&1
for group in $groups; do kill -s KILL -- "-$group"; done
cd /proc && for file in $(command -p grep -lF -e "$1" [0-9]*/environ); do
  kill -s KILL "${file%/*}"
done"#;

/// The variable that every process of this run inherits.
pub(super) const MARK: &str = "ABTEST_RUN";

/// The time keeps it apart from that of a run in a container, where the same id may be in use.
pub(super) static RUN_ID: LazyLock<String> = LazyLock::new(|| {
    let now = UNIX_EPOCH.elapsed().unwrap_or_default();
    format!("{}-{}", std::process::id(), now.as_nanos())
});

static LIVE: Mutex<LiveGroups> = Mutex::new(LiveGroups {
    groups: Vec::new(),
    watchdog: None,
});

/// Each group that has not been ended, by its leader's id.
struct LiveGroups {
    groups: Vec<(libc::pid_t, Role)>,
    watchdog: Option<Watchdog>,
}

/// Our ends of the watchdog's descriptors.
struct Watchdog {
    _input: Option<ChildStdin>,
    /// Its first line lists the groups. Unlike a pipe, writing to it wakes nobody.
    list: File,
}

/// Starts the watchdog, unless it is running.
pub(super) fn watch() -> io::Result<()> {
    let mut live = lock(&LIVE);
    if live.watchdog.is_some() {
        return Ok(());
    }
    let list = tempfile::tempfile()?;
    let child = Command::new("/bin/sh")
        .args(["-c", WATCHDOG, "sh", &format!("{MARK}={}", *RUN_ID)])
        .current_dir("/")
        .env_clear()
        .process_group(0)
        .stdin(Stdio::piped())
        .stdout(list.try_clone()?)
        .stderr(Stdio::null())
        .spawn()?;
    live.watchdog = Some(Watchdog {
        _input: child.stdin,
        list,
    });
    Ok(())
}

/// Notes a group's role, or with `None` that it has been ended.
pub(super) fn update(group: libc::pid_t, role: Option<Role>) {
    let mut live = lock(&LIVE);
    live.groups.retain(|(known, _)| *known != group);
    if let Some(role) = role {
        live.groups.push((group, role));
    }
    if let Some(watchdog) = &live.watchdog {
        let ids = live.groups.iter().map(|(group, _)| format!("{group} "));
        let line = ids.collect::<String>() + "\n";
        // If this fails, groups still end in every way but by the watchdog.
        let _ = watchdog.list.write_all_at(line.as_bytes(), 0);
    }
}

/// Signals the groups that are running a test or a setup.
pub(super) fn interrupt(signal: libc::c_int) {
    for (group, role) in &lock(&LIVE).groups {
        let is_spared = match role {
            Role::Work | Role::Setup => false,
            Role::Teardown => true,
            Role::Relay => signal == libc::SIGKILL,
        };
        if !is_spared {
            kill(*group, signal);
        }
    }
}

pub(super) fn kill(group: libc::pid_t, signal: libc::c_int) {
    // SAFETY: `killpg` takes no pointers. It fails only if the group is already gone.
    unsafe { libc::killpg(group, signal) };
}
