//! A folder that a test may write in, and that goes when the test is over.

use std::fs::{self, File, Metadata};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use super::process;

/// What stands for the folder's path in snapshots.
pub(crate) const MASK: &str = "[scratch]";

/// A new, empty folder. Nothing that is written through it can land outside it.
///
/// Each method takes a path that [`confined`](abtest_suite::source::confined) gave.
pub(crate) struct Scratch {
    /// With links resolved, as `pwd` prints it.
    path: PathBuf,
}

impl Scratch {
    pub fn new() -> io::Result<Self> {
        let mut builder = tempfile::Builder::new();
        let folder = builder.prefix("abtest-").tempdir_in(parent_folder()?)?;
        Ok(Self {
            path: folder.keep(),
        })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Makes the folder anew, if a command has removed it or put something else in its place.
    pub fn restore(&self) -> io::Result<()> {
        match fs::symlink_metadata(&self.path) {
            Ok(metadata) if metadata.is_dir() => return Ok(()),
            Ok(_) => fs::remove_file(&self.path)?,
            Err(_) => {}
        }
        fs::create_dir(&self.path)
    }

    /// Writes a text file. A link at its path is refused.
    pub fn write(&self, relative: &Path, content: &str) -> io::Result<()> {
        self.refuse_links(relative)?;
        self.replace(relative, &mut content.as_bytes(), false)
    }

    /// Writes a new file in place of any file or link that is at its path.
    pub fn replace(
        &self,
        relative: &Path,
        content: &mut impl Read,
        is_executable: bool,
    ) -> io::Result<()> {
        let path = self.clear_place(relative)?;
        let mut file = File::create_new(&path)?;
        io::copy(content, &mut file)?;
        if is_executable {
            process::make_runnable(file, &path)?;
        }
        Ok(())
    }

    pub fn make_folder(&self, relative: &Path) -> io::Result<()> {
        self.refuse_links(relative)?;
        fs::create_dir_all(self.path.join(relative))
    }

    /// Makes a symbolic link. The target may be anywhere, since nothing is written through a link.
    pub fn link(&self, relative: &Path, target: &Path) -> io::Result<()> {
        symlink(target, &self.clear_place(relative)?)
    }

    pub fn mask(&self, text: &mut String) {
        *text = text.replace(&*self.path.to_string_lossy(), MASK);
    }

    /// Makes the folders above a path, and removes what is at it: a hard link may lead out too.
    fn clear_place(&self, relative: &Path) -> io::Result<PathBuf> {
        self.make_folder(relative.parent().unwrap_or(Path::new("")))?;
        let path = self.path.join(relative);
        match fs::remove_file(&path) {
            Err(error) if error.kind() != io::ErrorKind::NotFound => Err(error),
            _ => Ok(path),
        }
    }

    /// Earlier commands ran here, and may have left a link anywhere, even in the folder's own place.
    fn refuse_links(&self, relative: &Path) -> io::Result<()> {
        let mut path = self.path.clone();
        let mut parts = relative.components();
        while !path.is_symlink() {
            match parts.next() {
                Some(part) => path.push(part),
                None => return Ok(()),
            }
        }
        Err(io::Error::other(
            "a link leads out of the scratch folder, or could",
        ))
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        // Most tests leave it empty, and then one call is enough.
        if fs::remove_dir(&self.path).is_err() && fs::remove_dir_all(&self.path).is_err() {
            unlock(&self.path);
            // What still cannot be removed is left to the system.
            let _ = fs::remove_dir_all(&self.path);
        }
    }
}

/// The system's folder for temporary files, with links resolved.
fn parent_folder() -> io::Result<PathBuf> {
    static FIRST: OnceLock<(PathBuf, PathBuf)> = OnceLock::new();
    let named = std::env::temp_dir();
    if let Some((known, resolved)) = FIRST.get()
        && *known == named
    {
        return Ok(resolved.clone());
    }
    let resolved = named.canonicalize()?;
    FIRST.get_or_init(|| (named, resolved.clone()));
    Ok(resolved)
}

/// Gives back the permissions that a test took from its folders. It follows no link.
fn unlock(folder: &Path) {
    if !fs::symlink_metadata(folder).is_ok_and(|metadata| metadata.is_dir()) {
        return;
    }
    #[cfg(unix)]
    let _ = fs::set_permissions(folder, std::os::unix::fs::PermissionsExt::from_mode(0o700));
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        unlock(&entry.path());
    }
}

#[cfg(unix)]
pub(crate) fn is_executable(metadata: &Metadata) -> bool {
    std::os::unix::fs::MetadataExt::mode(metadata) & 0o111 != 0
}

#[cfg(not(unix))]
pub(crate) fn is_executable(_metadata: &Metadata) -> bool {
    false
}

#[cfg(unix)]
fn symlink(target: &Path, path: &Path) -> io::Result<()> {
    std::os::unix::fs::symlink(target, path)
}

#[cfg(not(unix))]
fn symlink(_target: &Path, _path: &Path) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}
