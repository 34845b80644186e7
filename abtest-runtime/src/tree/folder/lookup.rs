//! Finds the files that a path or a glob names: in the scratch folder, and else in the project.

use std::path::{Path, PathBuf};
use std::{fs, io};

use abtest_suite::tree::{FileGlob, InvalidGlob, SeedFile};
use abtest_suite::{limits, source};

use super::listing::Item;
use super::scratch_folder::Folder;
use crate::outcome::Message;

/// The places where files are looked for, once a run is over.
pub(in crate::tree) struct Lookup<'l> {
    folder: &'l Folder<'l>,
    scratch: Option<PathBuf>,
    project: &'l Path,
}

/// A file or a folder that exists.
pub(in crate::tree) struct File {
    /// From the scratch folder or the project.
    pub path: PathBuf,
    whole_path: PathBuf,
}

/// Why not even the absence of a file can be checked.
#[derive(Debug, thiserror::Error)]
pub(in crate::tree) enum Unverifiable {
    #[error("`{0}` is outside the scratch folder and the project")]
    Outside(String),
    #[error("the agent made `{}`, which a recording cannot hold: it is a link, `.git` or too large", .0.display())]
    Unrecorded(PathBuf),
    #[error(transparent)]
    Glob(#[from] InvalidGlob),
}

impl File {
    pub fn read(&self) -> io::Result<Vec<u8>> {
        let metadata = self.whole_path.metadata()?;
        if !metadata.is_file() {
            return Err(io::Error::other("it is not a plain file"));
        }
        if metadata.len() > limits::OUTPUT_BYTES as u64 {
            let limit = limits::mebibytes(limits::OUTPUT_BYTES);
            return Err(io::Error::other(format!("it is past the limit of {limit}")));
        }
        fs::read(&self.whole_path)
    }
}

impl<'l> Lookup<'l> {
    pub fn new(folder: &'l mut Folder<'_>, project: &'l Path) -> Result<Self, Message> {
        let scratch = folder.path_if_used()?;
        Ok(Self {
            folder,
            scratch,
            project,
        })
    }

    /// `name`, which may be absolute, as a path from either place.
    pub fn relative(&self, name: &str) -> Result<PathBuf, Unverifiable> {
        let mut roots = self.scratch.as_deref().into_iter().chain([self.project]);
        let within = roots.find_map(|root| Path::new(name).strip_prefix(root).ok()?.to_str());
        match source::confined(within.unwrap_or(name)) {
            Some(path) if !path.starts_with("~") => Ok(path),
            _ => Err(Unverifiable::Outside(name.to_owned())),
        }
    }

    pub fn find(&self, path: &Path) -> Result<Option<File>, Unverifiable> {
        if let Some(above) = path
            .ancestors()
            .find(|above| self.folder.unrecorded.contains(*above))
        {
            return Err(Unverifiable::Unrecorded(above.to_owned()));
        }
        let in_scratch = self
            .scratch
            .as_deref()
            .and_then(|scratch| existing(scratch, path));
        if in_scratch.is_some() || self.was_in_scratch(path) {
            return Ok(in_scratch);
        }
        Ok(existing(self.project, path))
    }

    /// What the run has deleted must not be found again in the project.
    fn was_in_scratch(&self, path: &Path) -> bool {
        let is_gone = |above: &Path| {
            self.folder.touched.contains(above)
                && self
                    .scratch
                    .as_deref()
                    .is_some_and(|scratch| !scratch.join(above).exists())
        };
        path.ancestors().any(is_gone)
            || self
                .folder
                .seeds
                .iter()
                .any(|seed| seed.path.starts_with(path))
    }

    /// What matches in the scratch folder, or if nothing does, in the project.
    pub fn find_all(&self, pattern: &Path) -> Result<Vec<File>, Unverifiable> {
        let glob = FileGlob::new(pattern)?;
        if let Some(unrecorded) = self
            .folder
            .unrecorded
            .iter()
            .find(|path| glob.may_reach(path))
        {
            return Err(Unverifiable::Unrecorded(unrecorded.clone()));
        }
        if let Some(scratch) = &self.scratch {
            let found = matching(scratch, &glob)?;
            if !found.is_empty() {
                return Ok(found);
            }
        }
        let mut found = matching(self.project, &glob)?;
        found.retain(|file| !self.was_in_scratch(&file.path));
        Ok(found)
    }

    /// Whether the run wrote or deleted `path`, or something below it.
    pub fn is_modified(&self, path: &Path) -> bool {
        self.any_change(|changed| changed.starts_with(path) || self.is_deleted_above(changed, path))
    }

    pub fn is_any_modified(&self, pattern: &Path) -> Result<bool, Unverifiable> {
        let glob = FileGlob::new(pattern)?;
        Ok(self.any_change(|changed| changed.ancestors().any(|path| glob.matches(path))))
    }

    fn is_deleted_above(&self, changed: &Path, path: &Path) -> bool {
        path.starts_with(changed) && self.project.join(path).exists() && self.was_in_scratch(path)
    }

    /// A handler writes without telling, so the folder is compared with its seeds too.
    fn any_change(&self, counts: impl Fn(&Path) -> bool) -> bool {
        let Some(scratch) = &self.scratch else {
            return false;
        };
        let seeds = self.folder.seeds;
        let is_changed = |seed: &SeedFile| {
            fs::read(scratch.join(&seed.path)).ok().as_deref() != Some(seed.text.as_bytes())
        };
        let is_new = |path: &Path, item: &Item| {
            !seeds.iter().any(|seed| {
                seed.path == path || (*item == Item::Folder && seed.path.starts_with(path))
            })
        };
        let listing = || self.folder.listing();
        self.folder.touched.iter().any(|path| counts(path))
            || seeds
                .iter()
                .filter(|seed| counts(&seed.path))
                .any(is_changed)
            || listing()
                .iter()
                .any(|(path, item)| counts(Path::new(path)) && is_new(Path::new(path), item))
    }
}

fn existing(root: &Path, path: &Path) -> Option<File> {
    let whole_path = root.join(path);
    whole_path.symlink_metadata().ok()?;
    let path = path.to_owned();
    Some(File { path, whole_path })
}

fn matching(root: &Path, glob: &FileGlob) -> Result<Vec<File>, InvalidGlob> {
    let paths = glob.paths_in(root)?;
    Ok(paths
        .iter()
        .filter_map(|path| existing(root, path))
        .collect())
}
