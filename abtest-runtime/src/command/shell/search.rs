//! Finds a program as bash would.

use std::fs;
use std::path::{Path, PathBuf};

use crate::command::environment::Environment;
use crate::host::scratch::is_executable;

/// The path by which bash would start `name`. A relative one is from the environment's folder.
pub(super) fn find(name: &str, environment: &Environment) -> Option<PathBuf> {
    let is_program = |path: &Path| {
        let metadata = fs::metadata(environment.folder.join(path));
        metadata.is_ok_and(|metadata| metadata.is_file() && is_executable(&metadata))
    };
    if name.contains('/') {
        return is_program(name.as_ref()).then(|| name.into());
    }
    let folders = environment.get("PATH")?;
    std::env::split_paths(&folders)
        .map(|folder| folder.join(name))
        .find(|path| is_program(path))
}
