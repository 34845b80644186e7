//! Finds the files that a call's path or glob names.

use std::path::{Path, PathBuf};

use super::names;
use crate::source::normalize;

pub struct Found {
    /// The folder that the path was taken from.
    pub base: PathBuf,
    /// Each file, and the name of its module.
    pub files: Vec<(PathBuf, String)>,
}

#[derive(Debug, thiserror::Error)]
pub enum FindError {
    #[error("invalid glob `{0}`: {1}")]
    Invalid(String, glob::PatternError),
    #[error("no file matches `{path}`; looked in {}", .bases.join(" and "))]
    NoMatch { path: String, bases: Vec<String> },
}

pub fn is_glob(path: &str) -> bool {
    path.contains(['*', '?', '['])
}

/// Whether `cargo abtest record` wrote this file.
pub fn is_recording(path: &Path) -> bool {
    let name = path.to_string_lossy();
    name.ends_with(".answers.yaml") || name.ends_with(".verdicts.yaml")
}

/// The files below `base` that match, in order.
pub fn glob_in(base: &Path, pattern: &str) -> Result<Vec<PathBuf>, FindError> {
    let whole = Path::new(&glob::Pattern::escape(&base.to_string_lossy())).join(pattern);
    let matches = glob::glob(&whole.to_string_lossy())
        .map_err(|error| FindError::Invalid(pattern.to_owned(), error))?;
    // An editor's lock or backup file may match too.
    let is_hidden = |path: &Path| {
        path.file_name()
            .is_some_and(|name| name.to_string_lossy().starts_with(".#"))
    };
    let files = matches
        .flatten()
        .filter(|path| path.is_file() && !is_recording(path) && !is_hidden(path));
    Ok(files.map(|path| normalize(&path)).collect())
}

/// Tries the package's root, then the folder of the calling file. An editor does not say which
/// file that is, so there `tests` and `src` stand in.
pub fn find(root: &Path, caller: Option<&Path>, path: &str) -> Result<Found, FindError> {
    let near = caller.map_or_else(
        || vec![root.join("tests"), root.join("src")],
        |file| vec![file.with_file_name("")],
    );
    let bases: Vec<PathBuf> = [root.to_owned()]
        .into_iter()
        .chain(near)
        .map(|base| normalize(&base))
        .collect();
    for base in &bases {
        let exact = normalize(&base.join(path));
        let files = if exact.is_file() {
            vec![exact]
        } else if is_glob(path) {
            glob_in(base, path)?
        } else {
            continue;
        };
        if files.is_empty() {
            continue;
        }
        let fixed: PathBuf = Path::new(path)
            .with_file_name("")
            .iter()
            .take_while(|part| !is_glob(&part.to_string_lossy()))
            .collect();
        let fixed = normalize(&base.join(fixed));
        let below: Vec<_> = files
            .iter()
            .map(|file| file.strip_prefix(&fixed).unwrap_or(file))
            .collect();
        let modules = names::of_files(&below);
        return Ok(Found {
            base: base.clone(),
            files: files.into_iter().zip(modules).collect(),
        });
    }
    Err(FindError::NoMatch {
        path: path.to_owned(),
        bases: bases
            .iter()
            .map(|base| base.display().to_string())
            .collect(),
    })
}
