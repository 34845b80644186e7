//! Systems other than Unix, where a suite that starts a process fails and says why.

use std::fs::File;
use std::io;
use std::path::Path;

use super::{Finished, Process};

/// No process is ever started here, so none is ever left running.
pub struct Group;

/// With no processes, there are no turns to take.
pub struct FileLock;

impl Group {
    pub fn output(&self) -> Vec<u8> {
        Vec::new()
    }
}

impl FileLock {
    pub fn acquire(_path: &Path) -> io::Result<Self> {
        Ok(Self)
    }
}

pub(super) fn run(_process: Process) -> io::Result<Finished> {
    Err(io::Error::new(
        io::ErrorKind::Unsupported,
        "abtest runs commands on Unix only",
    ))
}

pub fn can_run(_path: &Path) -> bool {
    false
}

pub fn make_runnable(_file: File, _path: &Path) -> io::Result<()> {
    Ok(())
}

pub fn os_string(bytes: &[u8]) -> std::ffi::OsString {
    String::from_utf8_lossy(bytes).into_owned().into()
}

pub(super) fn signal_name(signal: i32) -> String {
    signal.to_string()
}

pub fn is_interrupted() -> bool {
    false
}

pub fn is_exiting() -> bool {
    false
}

pub fn yield_to_interrupt() {}

pub fn fail_on_exit() {}

/// With no processes there is nothing to tear down.
pub fn on_exit(_cleanup: Box<dyn FnOnce() + Send>) {}
