//! The files that a path on the command line stands for.

use std::path::{Path, PathBuf};

use abtest_runtime::text::shell_quote;
use abtest_suite::include;
use abtest_suite::source::normalize;

use super::walk;
use crate::cargo::Workspaces;
use crate::error::Error;
use crate::show::current_dir;

/// `home` is the folder whose workspace is tried for a path that is not one from here.
pub(super) fn expand(
    path: &Path,
    home: &Path,
    workspaces: &mut Workspaces,
) -> Result<Vec<PathBuf>, Error> {
    let full = normalize(&current_dir().join(path));
    let text = path.to_string_lossy();
    let files = if full.is_dir() {
        walk::suites(&full, None)
    } else if full.exists() {
        vec![full]
    } else if include::is_glob(&text) {
        let mut matches = include::glob_in(current_dir(), &text)
            .map_err(|error| Error::Usage(error.to_string()))?;
        matches.retain(|file| walk::is_suite(file));
        matches
    } else {
        let found = in_packages(path, home, workspaces);
        if found.is_empty() {
            return Err(no_such_path(&text));
        }
        found
    };
    if files.is_empty() {
        return Err(Error::NothingSelected(format!("no suites in `{text}`")));
    }
    Ok(files)
}

/// A native test's rerun command has the path from its package, wherever it is pasted.
fn in_packages(path: &Path, home: &Path, workspaces: &mut Workspaces) -> Vec<PathBuf> {
    let workspace = workspaces.around(home).ok().flatten();
    let packages = workspace.iter().flat_map(|workspace| &workspace.packages);
    packages
        .map(|package| normalize(&package.root.join(path)))
        .filter(|file| file.is_file())
        .collect()
}

/// `cargo test` takes a test's name where this command takes a path.
fn no_such_path(text: &str) -> Error {
    let mut message = format!("there is no file or folder `{text}`");
    let looks_like_path = text.contains('/') || walk::has_suite_extension(Path::new(text));
    if !looks_like_path || text.contains(['#', ' ']) {
        let name = shell_quote(text);
        message += &format!("\nhelp: to run a test by its name, write `--only {name}`");
    }
    Error::Usage(message)
}
