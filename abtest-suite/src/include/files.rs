//! Finds the files that a call's path or glob names.

use std::path::{Path, PathBuf};

use super::names;
use crate::source::normalize;

/// The files of one call.
pub struct Found {
    /// The folder that the path was taken from.
    pub base: PathBuf,
    /// False if the path names a file, whatever characters are in it.
    pub is_glob: bool,
    /// Each file, and the name of its module.
    pub files: Vec<(PathBuf, String)>,
}

/// Why a call has no files.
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
    if let Some(stem) = name.strip_suffix(".calls.yaml") {
        // A suite may have such a name too, so this one counts only beside its suite.
        let mut suites = ["yaml", "yml", "json", "YAML", "YML", "JSON"].iter();
        return suites.any(|extension| Path::new(&format!("{stem}.{extension}")).is_file());
    }
    name.ends_with(".answers.yaml") || name.ends_with(".verdicts.yaml")
}

/// Where `cargo abtest record` would write for this suite.
pub fn recordings_of(suite: &Path) -> [PathBuf; 3] {
    ["answers.yaml", "verdicts.yaml", "calls.yaml"].map(|ending| suite.with_extension(ending))
}

/// The files below `base` that match, in order.
pub fn glob_in(base: &Path, pattern: &str) -> Result<Vec<PathBuf>, FindError> {
    let whole = Path::new(&glob::Pattern::escape(&base.to_string_lossy())).join(pattern);
    let matches = glob::glob(&whole.to_string_lossy())
        .map_err(|error| FindError::Invalid(pattern.to_owned(), error))?;
    let files = matches
        .flatten()
        .filter(|path| path.is_file() && !is_recording(path) && !is_editor_lock(path));
    Ok(files.map(|path| normalize(&path)).collect())
}

fn is_editor_lock(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default();
    name.to_string_lossy().starts_with(".#")
}

/// Tries the package's root, then the folder of the calling file. An editor does not say which
/// file that is, so there `tests` and `src` stand in.
pub fn find(root: &Path, caller: Option<&Path>, path: &str) -> Result<Found, FindError> {
    let mut bases = vec![normalize(root)];
    match caller {
        Some(file) => bases.push(normalize(&file.with_file_name(""))),
        None => bases.extend(["tests", "src"].map(|folder| normalize(&root.join(folder)))),
    }
    for base in &bases {
        if let Some(found) = find_in(base, path)? {
            return Ok(found);
        }
    }
    Err(FindError::NoMatch {
        path: path.to_owned(),
        bases: bases.iter().map(|dir| dir.display().to_string()).collect(),
    })
}

fn find_in(base: &Path, path: &str) -> Result<Option<Found>, FindError> {
    let exact = normalize(&base.join(path));
    let is_file = exact.is_file();
    let files = if is_file {
        vec![exact]
    } else if is_glob(path) {
        glob_in(base, path)?
    } else {
        Vec::new()
    };
    if files.is_empty() {
        return Ok(None);
    }
    let common = normalize(&base.join(folders_before_wildcard(path)));
    let relative: Vec<&Path> = files
        .iter()
        .map(|file| file.strip_prefix(&common).unwrap_or(file))
        .collect();
    let modules = names::of_files(&relative);
    Ok(Some(Found {
        base: base.to_owned(),
        is_glob: !is_file,
        files: files.into_iter().zip(modules).collect(),
    }))
}

/// The part of a path that all its matches share, and that their modules' names leave out.
fn folders_before_wildcard(path: &str) -> PathBuf {
    let folders = Path::new(path).with_file_name("");
    folders
        .iter()
        .take_while(|part| !is_glob(&part.to_string_lossy()))
        .collect()
}
