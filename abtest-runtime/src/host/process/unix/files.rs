//! Locks on files.

use std::fs::{File, Permissions};
use std::io;
use std::os::fd::AsRawFd;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use super::retrying;

/// Keeps other processes that lock the same file waiting, until it is dropped.
pub struct FileLock {
    _file: File,
}

impl FileLock {
    pub fn acquire(path: &Path) -> io::Result<Self> {
        Self::on(File::open(path)?)
    }

    fn on(file: File) -> io::Result<Self> {
        // SAFETY: the descriptor is open. The standard library has no lock before Rust 1.89.
        retrying(|| unsafe { libc::flock(file.as_raw_fd(), libc::LOCK_EX) })?;
        Ok(Self { _file: file })
    }
}

/// Whether the system would run the file. It runs none on a volume that is mounted `noexec`.
pub fn can_run(path: &Path) -> bool {
    let Ok(path) = std::ffi::CString::new(path.as_os_str().as_encoded_bytes()) else {
        return false;
    };
    // SAFETY: the path ends in a NUL, and outlives the call.
    unsafe { libc::access(path.as_ptr(), libc::X_OK) == 0 }
}

/// Closes `file`, which has just been written at `path`, and makes it ready to run.
///
/// A child that another thread was starting meanwhile holds a copy of the descriptor for a moment,
/// and Linux runs no file that is open for writing. The lock lasts as long as any copy does.
pub fn make_runnable(file: File, path: &Path) -> io::Result<()> {
    file.set_permissions(Permissions::from_mode(0o755))?;
    // A file system that has no locks is no reason to fail.
    if FileLock::on(file).map(drop).is_ok() {
        FileLock::acquire(path)?;
    }
    Ok(())
}
