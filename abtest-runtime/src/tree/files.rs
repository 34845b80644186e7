//! The case's scratch folder, made only if something needs it.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use abtest_suite::{limits, source};

use crate::host::scratch::Scratch;
use crate::outcome::Message;

/// Files of the folder that are compared before and after an agent's turn.
const MOST_FILES: usize = 1000;

pub(super) struct Folder<'a> {
    /// What the spec puts there first.
    seeds: &'a [(PathBuf, String)],
    scratch: Option<Scratch>,
    written: BTreeSet<PathBuf>,
}

/// A file that `then` is about.
pub(super) struct Found {
    pub bytes: Vec<u8>,
    pub modified: bool,
}

impl<'a> Folder<'a> {
    pub fn new(seeds: &'a [(PathBuf, String)]) -> Self {
        Self {
            seeds,
            scratch: None,
            written: BTreeSet::new(),
        }
    }

    fn open(&mut self) -> Result<&Scratch, Message> {
        let broken = |error| Message::new(format!("cannot make the scratch folder: {error}"));
        Ok(match &mut self.scratch {
            Some(scratch) => scratch,
            empty => {
                let scratch = Scratch::new().map_err(broken)?;
                self.seeds
                    .iter()
                    .try_for_each(|(path, content)| scratch.write(path, content))
                    .map_err(broken)?;
                empty.insert(scratch)
            }
        })
    }

    pub fn path(&mut self) -> Result<PathBuf, Message> {
        Ok(self.open()?.path().to_owned())
    }

    pub fn write(&mut self, path: &Path, content: &str) -> Result<(), Message> {
        self.written.insert(path.to_owned());
        let written = self.open()?.write(path, content);
        written.map_err(|error| Message::new(format!("cannot write `{}`: {error}", path.display())))
    }

    pub fn mask(&self, text: &mut String) {
        self.scratch.iter().for_each(|scratch| scratch.mask(text));
    }

    /// The text files in the folder. Links are not followed.
    pub fn texts(&self) -> BTreeMap<String, String> {
        let Some(root) = self.scratch.as_ref().map(Scratch::path) else {
            return BTreeMap::new();
        };
        let (mut texts, mut folders) = (BTreeMap::new(), vec![root.to_owned()]);
        while let Some(folder) = folders.pop().filter(|_| texts.len() < MOST_FILES) {
            for entry in folder.read_dir().into_iter().flatten().flatten() {
                let (path, Ok(metadata)) = (entry.path(), entry.metadata()) else {
                    continue;
                };
                if metadata.is_dir() && entry.file_name() != ".git" {
                    folders.push(path);
                } else if metadata.is_file() && metadata.len() <= limits::FILE_BYTES as u64 / 32 {
                    let name = path
                        .strip_prefix(root)
                        .ok()
                        .and_then(Path::to_str)
                        .map(str::to_owned);
                    texts.extend(
                        name.zip(
                            std::fs::read_to_string(&path)
                                .ok()
                                .filter(|text| !text.contains('\0')),
                        ),
                    );
                }
            }
        }
        texts
    }

    /// Looks in the scratch folder, then in the project. `Err` if `name` is in neither place.
    pub fn find(&self, name: &str, project: &Path) -> Result<Option<Found>, ()> {
        let scratch = self.scratch.as_ref().map(Scratch::path);
        let within = scratch
            .into_iter()
            .chain([project])
            .find_map(|root| Path::new(name).strip_prefix(root).ok()?.to_str());
        let relative = source::confined(within.unwrap_or(name)).ok_or(())?;
        let seed = self
            .seeds
            .iter()
            .find(|(path, _)| *path == relative)
            .map(|(_, text)| text.as_bytes());
        let read = |root: &Path| {
            let path = root.join(&relative);
            if path.is_file() {
                std::fs::read(path).ok()
            } else {
                path.exists().then(Vec::new)
            }
        };
        Ok(match scratch.map_or(seed.map(<[u8]>::to_vec), read) {
            Some(bytes) => Some(Found {
                modified: self.written.contains(&relative) || seed != Some(&bytes),
                bytes,
            }),
            None => read(project).map(|bytes| Found {
                bytes,
                modified: false,
            }),
        })
    }
}
