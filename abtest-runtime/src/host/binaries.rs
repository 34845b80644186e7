//! The folder that puts a workspace's binaries on `PATH`, and no other file of Cargo's.
//!
//! A binary that is up to date is a link in it. Any other is a script that notes the call in a
//! log, so that the test fails whatever its own script makes of the error, and so that no
//! installed program of the same name is reached.

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock};
use std::{fs, io};

use super::process;
use abtest_suite::include::DeclaredBinary;

use crate::text::shell_quote;

/// Names the log of the case that started a process.
const LOG_VARIABLE: &str = "ABTEST_BINARY_LOG";
/// The log of the calls that belong to no one case, such as those of the suite's setup.
const SHARED_LOG: &str = "calls";

/// The builtins that a program can stand in for, since they change nothing in the shell itself.
const SH_BUILTINS: [&str; 8] = [
    "echo", "false", "kill", "printf", "pwd", "test", "true", "type",
];

/// A program that Cargo builds, under the name by which tests call it.
pub struct Binary {
    pub name: String,
    pub state: BinaryState,
}

/// Whether a [`Binary`] is what its sources make now.
pub enum BinaryState {
    /// It is, and lies at this path.
    Ready(PathBuf),
    Refused(Refusal),
    /// It is built, and is checked only once a test has called it, since checking takes time.
    Unchecked(PathBuf, LateCheck),
}

/// Why a binary is out of date, if it is.
pub type LateCheck = LazyLock<Option<Refusal>, Box<dyn FnOnce() -> Option<Refusal> + Send>>;

/// Why a test may not run a binary.
#[derive(Clone, Debug)]
pub struct Refusal {
    pub reason: String,
    /// The build to run, or what else to do.
    pub help: String,
}

/// The binaries that a suite's processes find first on `PATH`. By default there are none.
#[derive(Clone, Default)]
pub struct Binaries(Option<Arc<Installed>>);

/// The folder that has been made for `PATH`.
struct Installed {
    binaries: Vec<Binary>,
    /// Holds `bin` and the logs.
    folder: tempfile::TempDir,
    has_scripts: bool,
    next_log: AtomicUsize,
}

impl Binaries {
    /// Makes the folder inside `output`, where programs are known to run, or else in scratch.
    pub fn install(binaries: Vec<Binary>, output: &Path) -> io::Result<Self> {
        if binaries.is_empty() {
            return Ok(Self::default());
        }
        let mut builder = tempfile::Builder::new();
        builder.prefix(".abtest-");
        let folder = match std::env::join_paths([output]) {
            Ok(_) => builder.tempdir_in(output).or_else(|_| builder.tempdir())?,
            Err(_) => builder.tempdir()?,
        };
        let is_ready = |binary: &Binary| matches!(binary.state, BinaryState::Ready(_));
        let installed = Installed {
            has_scripts: !binaries.iter().all(is_ready),
            binaries,
            folder,
            next_log: AtomicUsize::new(0),
        };
        fs::create_dir(installed.bin_folder())?;
        for binary in &installed.binaries {
            installed.write_entry(binary)?;
        }
        Ok(Self(Some(Arc::new(installed))))
    }

    /// Every name, whether or not its binary may run.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        let binaries = self.0.iter().flat_map(|installed| &installed.binaries);
        binaries.map(|binary| binary.name.as_str())
    }

    /// Puts the folder first on the `PATH` of `environment`, which lies over this process's own.
    ///
    /// Each of the package's `own` binaries gets Cargo's `CARGO_BIN_EXE_<name>` too.
    pub fn add_to(
        &self,
        environment: &mut BTreeMap<OsString, OsString>,
        own: &[DeclaredBinary],
    ) -> io::Result<()> {
        let Some(installed) = &self.0 else {
            return Ok(());
        };
        let path = environment.remove(&OsString::from("PATH"));
        let path = path.or_else(|| std::env::var_os("PATH"));
        let mut folders = vec![installed.bin_folder()];
        folders.extend(path.iter().flat_map(std::env::split_paths));
        let joined = std::env::join_paths(folders).map_err(io::Error::other)?;
        environment.insert("PATH".into(), joined);

        for Binary { name, state } in &installed.binaries {
            if own.iter().any(|declared| declared.name == *name) {
                let path = match state {
                    BinaryState::Ready(path) => path.clone(),
                    _ => installed.bin_folder().join(name),
                };
                environment.insert(format!("CARGO_BIN_EXE_{name}").into(), path.into());
            }
        }
        Ok(())
    }

    /// `script`, made to run a binary where `sh` has a builtin of the same name.
    pub fn for_sh(&self, script: &str) -> String {
        let mut functions = String::new();
        if let Some(installed) = &self.0 {
            for name in self.names().filter(|name| SH_BUILTINS.contains(name)) {
                let path = quoted(&installed.bin_folder().join(name));
                // On the script's first line, so that the shell's line numbers stay its own.
                functions += &format!("{name}() {{ {path} \"$@\"; }}; ");
            }
        }
        functions + script
    }

    /// Calls `run`, and says what was refused to the processes that it started on this thread.
    pub(crate) fn watching<T>(&self, run: impl FnOnce() -> T) -> (T, Vec<&Refusal>) {
        let Some(installed) = self.with_scripts() else {
            return (run(), Vec::new());
        };
        let number = installed.next_log.fetch_add(1, Ordering::Relaxed);
        let log = installed.log(&format!("{SHARED_LOG}-{number}"));
        let result = process::with_variable(LOG_VARIABLE, log.as_os_str(), run);
        (result, installed.refusals_in(&log))
    }

    /// What has been refused so far to processes that belong to no one case.
    pub(crate) fn shared_refusals(&self) -> Vec<&Refusal> {
        match self.with_scripts() {
            Some(installed) => installed.refusals_in(&installed.log(SHARED_LOG)),
            None => Vec::new(),
        }
    }

    /// Removes the folder, for an owner that is never dropped.
    pub fn remove(&self) {
        if let Some(installed) = &self.0 {
            // What stays behind goes with `cargo clean`.
            let _ = fs::remove_dir_all(installed.folder.path());
        }
    }

    fn with_scripts(&self) -> Option<&Installed> {
        self.0.as_deref().filter(|installed| installed.has_scripts)
    }
}

impl Installed {
    fn bin_folder(&self) -> PathBuf {
        self.folder.path().join("bin")
    }

    fn log(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    fn write_entry(&self, binary: &Binary) -> io::Result<()> {
        let entry = self.bin_folder().join(&binary.name);
        let action = match &binary.state {
            BinaryState::Ready(path) => return link(path, &entry),
            BinaryState::Unchecked(path, _) => format!("exec {} \"$@\"", quoted(path)),
            BinaryState::Refused(refusal) => {
                let reason = shell_quote(&refusal.reason);
                format!("printf 'abtest: %s\\n' {reason} >&2\nexit 126")
            }
        };
        // A log of another folder is that of an outer test, which runs abtest itself.
        let script = format!(
            "#!/bin/sh\n\
             case ${LOG_VARIABLE} in\n\
             {folder}/*) echo {name} >>\"${LOG_VARIABLE}\" ;;\n\
             *) echo {name} >>{shared} ;;\n\
             esac\n\
             {action}\n",
            folder = quoted(self.folder.path()),
            name = shell_quote(&binary.name),
            shared = quoted(&self.log(SHARED_LOG)),
        );
        write_script(&entry, &script)
    }

    fn refusals_in(&self, log: &Path) -> Vec<&Refusal> {
        let text = fs::read_to_string(log).unwrap_or_default();
        let called: BTreeSet<&str> = text.lines().collect();
        self.binaries
            .iter()
            .filter(|binary| called.contains(binary.name.as_str()))
            .filter_map(Binary::refusal)
            .collect()
    }
}

impl Binary {
    fn refusal(&self) -> Option<&Refusal> {
        match &self.state {
            BinaryState::Ready(_) => None,
            BinaryState::Refused(refusal) => Some(refusal),
            BinaryState::Unchecked(_, check) => check.as_ref(),
        }
    }
}

fn quoted(path: &Path) -> String {
    shell_quote(&path.to_string_lossy()).into_owned()
}

/// Writes a file that can be run.
pub(crate) fn write_script(path: &Path, script: &str) -> io::Result<()> {
    let mut file = fs::File::create(path)?;
    io::Write::write_all(&mut file, script.as_bytes())?;
    process::make_runnable(file, path)
}

#[cfg(unix)]
fn link(target: &Path, entry: &Path) -> io::Result<()> {
    std::os::unix::fs::symlink(target, entry)
}

#[cfg(not(unix))]
fn link(target: &Path, entry: &Path) -> io::Result<()> {
    fs::copy(target, entry).map(drop)
}
