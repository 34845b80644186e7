//! A folder that a test may write in, and that goes when the test is over.

use std::path::{Path, PathBuf};
use std::{fs, io};

/// What stands for the folder's path in snapshots.
pub(crate) const MASK: &str = "[scratch]";

pub(crate) struct Scratch {
    /// With links resolved, as `pwd` prints it.
    path: PathBuf,
    _folder: tempfile::TempDir,
}

impl Scratch {
    pub fn new() -> io::Result<Self> {
        let folder = tempfile::Builder::new().prefix("abtest-").tempdir()?;
        Ok(Self {
            path: folder.path().canonicalize()?,
            _folder: folder,
        })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Writes a file at a path that [`confined`](abtest_suite::source::confined) gave.
    pub fn write(&self, relative: &Path, content: &str) -> io::Result<()> {
        let path = self.path.join(relative);
        // Earlier commands ran here, and may have left a link that leads out.
        if path
            .ancestors()
            .take_while(|part| *part != self.path)
            .any(Path::is_symlink)
        {
            return Err(io::Error::other("a link leads out of the scratch folder"));
        }
        fs::create_dir_all(path.parent().unwrap_or(&self.path))?;
        fs::write(path, content)
    }

    pub fn mask(&self, text: &mut String) {
        *text = text.replace(&*self.path.to_string_lossy(), MASK);
    }
}
