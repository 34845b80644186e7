//! The scratch folder, made only if something needs it.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::{fs, io};

use abtest_suite::digest::digest;
use abtest_suite::tree::SeedFile;

use super::listing::{self, Item, Listing};
use crate::host::scratch::Scratch;
use crate::outcome::Message;

/// Where a scenario's steps write. All paths are relative, and stay below it.
pub(in crate::tree) struct Folder<'a> {
    /// What the spec puts there first.
    pub(super) seeds: &'a [SeedFile],
    scratch: Option<Scratch>,
    /// What answers have written or deleted.
    pub(super) touched: BTreeSet<PathBuf>,
    /// What an agent made that a recording cannot hold, and so a replay does not have.
    pub(super) unrecorded: BTreeSet<PathBuf>,
}

impl<'a> Folder<'a> {
    pub fn new(seeds: &'a [SeedFile]) -> Self {
        Self {
            seeds,
            scratch: None,
            touched: BTreeSet::new(),
            unrecorded: BTreeSet::new(),
        }
    }

    pub fn path(&mut self) -> Result<PathBuf, Message> {
        Ok(self.open()?.path().to_owned())
    }

    fn open(&mut self) -> Result<&Scratch, Message> {
        let scratch = match self.scratch.take() {
            Some(scratch) => scratch,
            None => self.make().map_err(|error| {
                Message::new(format!("cannot make the scratch folder: {error}"))
            })?,
        };
        Ok(self.scratch.insert(scratch))
    }

    fn make(&self) -> io::Result<Scratch> {
        let scratch = Scratch::new()?;
        for seed in self.seeds {
            scratch.write(&seed.path, &seed.text)?;
        }
        Ok(scratch)
    }

    /// The folder's path, unless nothing has needed it and it would be empty.
    pub(super) fn path_if_used(&mut self) -> Result<Option<PathBuf>, Message> {
        if self.scratch.is_none() && self.seeds.is_empty() {
            return Ok(None);
        }
        self.path().map(Some)
    }

    pub fn write(&mut self, path: &Path, mut content: &[u8]) -> Result<(), Message> {
        self.change(path, "write", |scratch| {
            // What an agent has just written itself stays, with its permissions.
            let whole = scratch.path().join(path);
            if whole.is_file() && fs::read(whole).is_ok_and(|old| old == content) {
                return Ok(());
            }
            scratch.replace(path, &mut content, false)
        })
    }

    pub(super) fn make_folder(&mut self, path: &Path) -> Result<(), Message> {
        self.change(path, "make", |scratch| scratch.make_folder(path))
    }

    /// It need not be there: a file of the project is then no longer seen.
    pub fn delete(&mut self, path: &Path) -> Result<(), Message> {
        self.unrecorded.retain(|other| !other.starts_with(path));
        self.change(path, "delete", |scratch| {
            let whole = scratch.path().join(path);
            let Ok(metadata) = whole.symlink_metadata() else {
                return Ok(());
            };
            // The folder is there, so this only refuses a link on the way, which may lead out.
            scratch.make_folder(path.parent().unwrap_or(Path::new("")))?;
            if metadata.is_dir() {
                fs::remove_dir_all(whole)
            } else {
                fs::remove_file(whole)
            }
        })
    }

    fn change(
        &mut self,
        path: &Path,
        verb: &str,
        change: impl FnOnce(&Scratch) -> io::Result<()>,
    ) -> Result<(), Message> {
        self.touched.insert(path.to_owned());
        self.unrecorded.remove(path);
        change(self.open()?)
            .map_err(|error| Message::new(format!("cannot {verb} `{}`: {error}", path.display())))
    }

    pub fn mask(&self, text: &mut String) {
        if let Some(scratch) = &self.scratch {
            scratch.mask(text);
        }
    }

    pub fn listing(&self) -> Listing {
        match &self.scratch {
            Some(scratch) => listing::read(scratch.path(), &self.unrecorded),
            None => listing::of_seeds(self.seeds),
        }
    }

    /// Of the files that an agent works on. It is the same in a recording and in its replay.
    pub fn digest(&self) -> String {
        let mut parts = Vec::new();
        for (path, item) in self.listing() {
            let is_tree = |seed: &SeedFile| seed.is_tree && seed.path == Path::new(&path);
            if let Item::File(bytes) = item
                && !self.seeds.iter().any(is_tree)
            {
                let mut text = String::from_utf8(bytes)
                    .unwrap_or_else(|binary| format!("{:?}", binary.as_bytes()));
                self.mask(&mut text);
                parts.extend([path, text]);
            }
        }
        digest(&parts.iter().map(String::as_str).collect::<Vec<_>>())
    }
}
