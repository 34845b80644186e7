//! A key of `then.files` that stands for several paths, such as `plans/*.md`.

use std::path::{Path, PathBuf};

/// A glob over relative paths. Only `**` crosses a `/`.
pub struct FileGlob(glob::Pattern);

/// Why a text is no glob.
#[derive(Debug, thiserror::Error)]
#[error("it is not a valid glob: {}", .0.msg)]
pub struct InvalidGlob(#[from] glob::PatternError);

impl FileGlob {
    /// Whether `key` has a wildcard. A lone `[` is none.
    pub fn is_one(key: &str) -> bool {
        let has_class = key
            .split_once('[')
            .is_some_and(|(_, rest)| rest.contains(']'));
        has_class || key.contains(['*', '?'])
    }

    pub fn new(pattern: &Path) -> Result<Self, InvalidGlob> {
        Ok(Self(glob::Pattern::new(&pattern.to_string_lossy())?))
    }

    pub fn matches(&self, path: &Path) -> bool {
        let options = glob::MatchOptions {
            require_literal_separator: true,
            ..glob::MatchOptions::new()
        };
        self.0.matches_path_with(path, options)
    }

    /// Whether it could match `path`, or something below it.
    pub fn may_reach(&self, path: &Path) -> bool {
        let mut parts = self.0.as_str().split('/');
        for name in path {
            let takes_name =
                |part: &str| Self::new(part.as_ref()).is_ok_and(|part| part.matches(name.as_ref()));
            match parts.next() {
                Some("**") => return true,
                Some(part) if takes_name(part) => {}
                _ => return false,
            }
        }
        true
    }

    /// What it matches below `root`, in order, as paths from there.
    pub fn paths_in(&self, root: &Path) -> Result<Vec<PathBuf>, InvalidGlob> {
        let mut whole = format!(
            "{}/{}",
            glob::Pattern::escape(&root.to_string_lossy()),
            self.0
        );
        // By itself, a last `**` finds only folders.
        if whole.ends_with("/**") {
            whole += "/*";
        }
        let paths = glob::glob(&whole)?.flatten();
        Ok(paths
            .filter_map(|path| Some(path.strip_prefix(root).ok()?.to_owned()))
            .collect())
    }
}
