//! What the scratch folder holds at one moment, as far as a recording could hold it.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::fs::{self, Metadata};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use abtest_suite::tree::SeedFile;

const MOST_ITEMS: usize = 1000;
const FILE_BYTES: u64 = 1 << 20;
const ALL_BYTES: u64 = 8 << 20;

/// Everything in the folder, by its relative path.
pub(in crate::tree) type Listing = BTreeMap<String, Item>;

/// What is at one path.
#[derive(PartialEq)]
pub(in crate::tree) enum Item {
    File(Vec<u8>),
    Folder,
    /// A link, a `.git` folder or what is past a limit, with enough to tell that it has changed.
    Opaque {
        bytes: u64,
        modified: Option<SystemTime>,
    },
}

impl Item {
    pub fn text(&self) -> Option<&str> {
        match self {
            Self::File(bytes) if !bytes.contains(&0) => std::str::from_utf8(bytes).ok(),
            _ => None,
        }
    }
}

/// The files of a folder that has not been made yet.
pub(super) fn of_seeds(seeds: &[SeedFile]) -> Listing {
    let recordable = seeds
        .iter()
        .filter(|seed| seed.text.len() as u64 <= FILE_BYTES);
    recordable
        .map(|seed| {
            (
                seed.path.to_string_lossy().into_owned(),
                Item::File(seed.text.clone().into()),
            )
        })
        .collect()
}

/// Reads `root`, nearest first. The paths in `opaque` are not looked into, and count for no limit.
pub(super) fn read(root: &Path, opaque: &BTreeSet<PathBuf>) -> Listing {
    let mut listing = Listing::new();
    let mut room = Room {
        items: MOST_ITEMS,
        bytes: ALL_BYTES,
    };
    let mut folders = VecDeque::from([PathBuf::new()]);
    while let Some(folder) = folders.pop_front() {
        let entries = root
            .join(&folder)
            .read_dir()
            .into_iter()
            .flatten()
            .flatten();
        let paths: BTreeSet<PathBuf> = entries
            .map(|entry| folder.join(entry.file_name()))
            .collect();
        for path in paths {
            let whole = root.join(&path);
            let Ok(metadata) = whole.symlink_metadata() else {
                continue;
            };
            let item = if opaque.contains(&path) || path.to_str().is_none() {
                None
            } else {
                room.take(&whole, &metadata)
            };
            let item = item.unwrap_or(Item::Opaque {
                bytes: metadata.len(),
                modified: metadata.modified().ok(),
            });
            if item == Item::Folder {
                folders.push_back(path.clone());
            }
            listing.insert(path.to_string_lossy().into_owned(), item);
        }
    }
    listing
}

/// What a listing may still take in.
struct Room {
    items: usize,
    bytes: u64,
}

impl Room {
    fn take(&mut self, path: &Path, metadata: &Metadata) -> Option<Item> {
        let fits = metadata.len() <= FILE_BYTES.min(self.bytes);
        let item = if self.items == 0 {
            return None;
        } else if metadata.is_dir() && !path.ends_with(".git") {
            Item::Folder
        } else if metadata.is_file() && fits {
            let content = fs::read(path).ok()?;
            self.bytes -= metadata.len();
            Item::File(content)
        } else {
            return None;
        };
        self.items -= 1;
        Some(item)
    }
}
