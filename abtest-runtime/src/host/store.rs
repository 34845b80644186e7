//! Writing files that users keep.

use std::fs;
use std::io::{self, Write};
use std::path::Path;

/// Replaces `path` with `content` in one step, making its folder first. On any failure the old
/// file is left whole.
pub fn write_atomically(path: &Path, content: &[u8]) -> io::Result<()> {
    // Through a link, the file that it names is the one to replace.
    let path = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let existing = fs::metadata(&path).ok();
    if existing
        .as_ref()
        .is_some_and(|metadata| !metadata.is_file())
    {
        // A device or a pipe, such as `/dev/stdout`, must be written to and never replaced.
        return fs::write(path, content);
    }
    let folder = path
        .parent()
        .filter(|folder| !folder.as_os_str().is_empty())
        .unwrap_or(Path::new("."));
    fs::create_dir_all(folder)?;
    let mut draft = tempfile::Builder::new()
        .prefix(".abtest-")
        .make_in(folder, |draft| fs::File::create_new(draft))?;
    if let Some(metadata) = existing {
        draft.as_file().set_permissions(metadata.permissions())?;
    }
    draft.write_all(content)?;
    draft.as_file().sync_all()?;
    draft.persist(path).map(drop).map_err(|error| error.error)
}
