//! Copies a file or a folder of the project into a scratch folder.

use std::path::{Path, PathBuf};
use std::{fs, io};

use abtest_suite::source;

use crate::host::scratch::{self, Scratch};

/// Copies `source` to `path` in `scratch`.
///
/// A link stays a link only if it leads to something else in the copy. Any other is followed, so
/// that a test that writes to its files cannot change the project's.
pub(super) fn into_scratch(source: &Path, scratch: &Scratch, path: &Path) -> io::Result<()> {
    let mut copier = Copier {
        scratch,
        open_folders: Vec::new(),
    };
    copier.copy(source, path, Path::new(""))
}

/// One copy on its way.
struct Copier<'a> {
    scratch: &'a Scratch,
    /// The folders that are being copied, with links resolved, the outermost first.
    open_folders: Vec<PathBuf>,
}

impl Copier<'_> {
    /// `inner` is where `source` lies within all that is being copied.
    fn copy(&mut self, source: &Path, path: &Path, inner: &Path) -> io::Result<()> {
        let is_top = inner.as_os_str().is_empty();
        if !is_top
            && let Ok(target) = fs::read_link(source)
            && (self.leads_into_copy(source, inner, &target) || !source.exists())
        {
            return self.scratch.link(path, &target);
        }
        let about_source = |error| io::Error::other(format!("`{}`: {error}", source.display()));
        let metadata = fs::metadata(source).map_err(about_source)?;
        if metadata.is_dir() {
            return self.copy_folder(source, path, inner);
        }
        if !metadata.is_file() {
            return Err(about_source(io::Error::other(
                "neither a file nor a folder",
            )));
        }
        let mut file = fs::File::open(source).map_err(about_source)?;
        self.scratch
            .replace(path, &mut file, scratch::is_executable(&metadata))
    }

    fn copy_folder(&mut self, source: &Path, path: &Path, inner: &Path) -> io::Result<()> {
        let real = source.canonicalize()?;
        // Where scratch folders lie inside the project, the copy must not take in itself.
        if real == self.scratch.path() {
            return Ok(());
        }
        if self.open_folders.contains(&real) {
            let text = format!("`{}` leads back to a folder above it", source.display());
            return Err(io::Error::other(text));
        }
        self.scratch.make_folder(path)?;
        self.open_folders.push(real);
        for entry in fs::read_dir(source)? {
            let name = entry?.file_name();
            self.copy(&source.join(&name), &path.join(&name), &inner.join(&name))?;
        }
        self.open_folders.pop();
        Ok(())
    }

    /// Whether the link at `source` means the same in the copy as it does where it is.
    fn leads_into_copy(&self, source: &Path, inner: &Path, target: &Path) -> bool {
        let Some(top) = self.open_folders.first() else {
            return false;
        };
        let reached = source::normalize(&inner.with_file_name(target));
        let stays_inside = reached.is_relative() && !reached.starts_with("..");
        stays_inside && top.join(reached).canonicalize().ok() == source.canonicalize().ok()
    }
}
