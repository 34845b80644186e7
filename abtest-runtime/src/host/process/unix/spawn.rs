//! Starts a process as the leader of a new session.
//!
//! The standard library can do that only after a fork, whose cost grows with the test binary's
//! memory. `posix_spawn` needs none, and is used wherever it can also enter a folder.

use std::ffi::{CString, c_char, c_int, c_void};
use std::io::{self, PipeReader, PipeWriter};
use std::mem::MaybeUninit;
use std::os::fd::AsRawFd;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::process::CommandExt;
use std::sync::LazyLock;
use std::{process, ptr};

use crate::host::inherited::{self, Inherited};
use crate::host::process::Command;

/// `POSIX_SPAWN_SETSID`, on the systems where its value is known.
const NEW_SESSION: Option<c_int> = if cfg!(target_os = "linux") {
    Some(0x80)
} else if cfg!(target_os = "macos") {
    Some(0x400)
} else {
    None
};

/// The type of `posix_spawn_file_actions_addchdir_np`, which not every libc has.
type AddChdir = unsafe extern "C" fn(*mut libc::posix_spawn_file_actions_t, *const c_char) -> c_int;

/// Looked up, not linked: glibc has had it only since 2.29. Each system that has it has sessions too.
static ADD_CHDIR: LazyLock<Option<AddChdir>> = LazyLock::new(|| {
    let name = c"posix_spawn_file_actions_addchdir_np";
    // SAFETY: the name is a C string. The result is null, or a function of this signature.
    unsafe {
        let address = libc::dlsym(libc::RTLD_DEFAULT, name.as_ptr());
        std::mem::transmute::<*mut c_void, Option<AddChdir>>(address)
    }
});

/// The child's ends of its pipes.
pub(super) struct Stdio {
    /// `None` is `/dev/null`.
    pub stdin: Option<PipeReader>,
    pub stdout: PipeWriter,
    /// `None` is stdout.
    pub stderr: Option<PipeWriter>,
}

/// Gives the id of the child, which the caller must reap. Our copies of its ends are closed.
pub(super) fn spawn(command: &Command, stdio: Stdio) -> io::Result<libc::pid_t> {
    let needs_search = !command.program.as_os_str().as_bytes().contains(&b'/');
    match (NEW_SESSION, *ADD_CHDIR) {
        (Some(flag), Some(add_chdir)) if !needs_search => {
            without_fork(command, &stdio, flag, add_chdir)
        }
        _ => with_fork(command, stdio),
    }
}

fn without_fork(
    command: &Command,
    stdio: &Stdio,
    new_session: c_int,
    add_chdir: AddChdir,
) -> io::Result<libc::pid_t> {
    let program = CString::new(command.program.as_os_str().as_bytes())?;
    let folder = CString::new(command.folder.as_os_str().as_bytes())?;
    let mut words = Strings::default();
    for word in &command.words {
        words.push(&[word.as_bytes()])?;
    }
    let inherited = inherited::current();
    let set = set_variables(command)?;
    let variables = variable_pointers(command, &inherited, &set);
    let stdout = stdio.stdout.as_raw_fd();
    let stderr = stdio.stderr.as_ref().map_or(stdout, AsRawFd::as_raw_fd);

    let mut actions = MaybeUninit::uninit();
    let mut attributes = MaybeUninit::uninit();
    let mut signals = MaybeUninit::uninit();
    let mut pid = 0;
    // SAFETY: each structure is initialised before its use, and destroyed once by its guard, which
    // is dropped before it. The strings, the lists and the descriptors outlive the calls.
    unsafe {
        succeeds(libc::posix_spawn_file_actions_init(actions.as_mut_ptr()))?;
        let actions = Guard(actions.as_mut_ptr(), libc::posix_spawn_file_actions_destroy);
        succeeds(match &stdio.stdin {
            Some(pipe) => libc::posix_spawn_file_actions_adddup2(actions.0, pipe.as_raw_fd(), 0),
            None => {
                let null = c"/dev/null".as_ptr();
                libc::posix_spawn_file_actions_addopen(actions.0, 0, null, libc::O_RDONLY, 0)
            }
        })?;
        succeeds(libc::posix_spawn_file_actions_adddup2(actions.0, stdout, 1))?;
        succeeds(libc::posix_spawn_file_actions_adddup2(actions.0, stderr, 2))?;
        succeeds(add_chdir(actions.0, folder.as_ptr()))?;

        succeeds(libc::posix_spawnattr_init(attributes.as_mut_ptr()))?;
        let attributes = Guard(attributes.as_mut_ptr(), libc::posix_spawnattr_destroy);
        // Rust ignores SIGPIPE, and the child would inherit that.
        libc::sigemptyset(signals.as_mut_ptr());
        libc::sigaddset(signals.as_mut_ptr(), libc::SIGPIPE);
        succeeds(libc::posix_spawnattr_setsigdefault(
            attributes.0,
            signals.as_ptr(),
        ))?;
        let flags = new_session | libc::POSIX_SPAWN_SETSIGDEF as c_int;
        succeeds(libc::posix_spawnattr_setflags(attributes.0, flags as _))?;

        succeeds(libc::posix_spawn(
            &raw mut pid,
            program.as_ptr(),
            actions.0,
            attributes.0,
            words.pointers().as_ptr(),
            variables.as_ptr(),
        ))?;
    }
    Ok(pid)
}

fn with_fork(command: &Command, stdio: Stdio) -> io::Result<libc::pid_t> {
    let mut child = process::Command::new(&command.program);
    if let [name, arguments @ ..] = &command.words[..] {
        child.arg0(name).args(arguments);
    }
    if !command.inherits_env {
        child.env_clear();
    }
    for (name, value) in &command.env_changes {
        match value {
            Some(value) => child.env(name, value),
            None => child.env_remove(name),
        };
    }
    child.current_dir(&command.folder);
    child.stdin(stdio.stdin.map_or_else(process::Stdio::null, Into::into));
    child.stderr(stdio.stderr.map_or_else(|| stdio.stdout.try_clone(), Ok)?);
    child.stdout(stdio.stdout);
    // SAFETY: `setsid` may be called between a fork and an exec.
    unsafe { child.pre_exec(|| super::retrying(|| libc::setsid()).map(drop)) };
    Ok(child.spawn()?.id() as libc::pid_t)
}

/// The variables that the command sets.
fn set_variables(command: &Command) -> io::Result<Strings> {
    let mut variables = Strings::default();
    for (name, value) in &command.env_changes {
        if let Some(value) = value {
            variables.push(&[name.as_bytes(), b"=", value.as_bytes()])?;
        }
    }
    Ok(variables)
}

/// All the child's variables, as `exec` takes them. The list is valid while the last two arguments are.
fn variable_pointers(command: &Command, inherited: &Inherited, set: &Strings) -> Vec<*mut c_char> {
    let mut pointers = Vec::with_capacity(inherited.entries.len() + set.starts.len() + 1);
    if command.inherits_env {
        let mut is_kept = vec![true; inherited.entries.len()];
        for name in command.env_changes.keys() {
            if let Some(place) = inherited.place_of(name) {
                is_kept[place] = false;
            }
        }
        for (entry, is_kept) in inherited.entries.iter().zip(&is_kept) {
            if *is_kept {
                pointers.push(entry.as_ptr() as *mut c_char);
            }
        }
    }
    pointers.append(&mut set.pointers());
    pointers
}

/// A list of C strings in one buffer.
#[derive(Default)]
struct Strings {
    bytes: Vec<u8>,
    starts: Vec<usize>,
}

impl Strings {
    /// Adds one string that is made of `parts`.
    fn push(&mut self, parts: &[&[u8]]) -> io::Result<()> {
        let start = self.bytes.len();
        for part in parts {
            self.bytes.extend_from_slice(part);
        }
        if self.bytes[start..].contains(&0) {
            let text = "an argument or a variable holds a NUL byte";
            return Err(io::Error::new(io::ErrorKind::InvalidInput, text));
        }
        self.bytes.push(0);
        self.starts.push(start);
        Ok(())
    }

    /// The list as `exec` takes it. It is valid while this is not changed.
    fn pointers(&self) -> Vec<*mut c_char> {
        let first = self.bytes.as_ptr().cast_mut().cast::<c_char>();
        let strings = self.starts.iter().map(|start| first.wrapping_add(*start));
        strings.chain([ptr::null_mut()]).collect()
    }
}

/// An initialised structure of `posix_spawn`, and the function that frees it.
struct Guard<T>(*mut T, unsafe extern "C" fn(*mut T) -> c_int);

impl<T> Drop for Guard<T> {
    fn drop(&mut self) {
        // SAFETY: a guard is made only for a structure that has been initialised and outlives it.
        unsafe { (self.1)(self.0) };
    }
}

/// These functions return their error, and leave `errno` alone.
fn succeeds(code: c_int) -> io::Result<()> {
    match code {
        0 => Ok(()),
        error => Err(io::Error::from_raw_os_error(error)),
    }
}

#[cfg(test)]
mod tests {
    use std::io::Read;
    use std::path::Path;
    use std::time::Duration;

    use super::*;
    use crate::host::process::Process;

    #[test]
    fn a_program_starts_alike_with_and_without_a_fork() {
        let script = r#"echo "$PWD $GIVEN ${HOME-unset}"; cat; kill -0 -- -$$ && echo leads >&2"#;
        for start in [spawn, with_fork] {
            let mut command = Process::bash(script, Path::new("/"), Duration::ZERO).command;
            command.env("GIVEN", "a b").env_remove("HOME");
            let (mut output, stdout) = io::pipe().unwrap();
            let stdio = Stdio {
                stdin: None,
                stdout,
                stderr: None,
            };
            let pid = start(&command, stdio).unwrap();
            let mut text = String::new();
            output.read_to_string(&mut text).unwrap();
            // SAFETY: the child is ours, and `waitpid` takes a null status.
            unsafe { libc::waitpid(pid, ptr::null_mut(), 0) };
            assert_eq!(text, "/ a b unset\nleads\n");
        }
    }
}
