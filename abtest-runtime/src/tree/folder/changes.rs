//! What an agent did to the scratch folder in one turn, in a form that can be replayed.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use abtest_suite::source;
use serde::{Deserialize, Serialize};

use super::listing::{Item, Listing};
use super::scratch_folder::Folder;
use crate::outcome::Message;

/// Keeps YAML from reading the digits as a number.
const HEX_PREFIX: &str = "hex:";

/// The difference between two listings. A move is a deletion and a new file.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(in crate::tree) struct Changes {
    #[serde(skip_serializing_if = "Vec::is_empty")]
    deleted: Vec<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    folders: Vec<String>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    files: BTreeMap<String, String>,
    /// The files that are not text, in hexadecimal.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    binary: BTreeMap<String, String>,
    /// What changed and cannot be stored, so that no check may speak of it.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    unrecorded: Vec<String>,
}

impl Changes {
    pub fn between(before: &Listing, after: &Listing) -> Self {
        let mut changes = Self::default();
        for (path, old) in before {
            if is_deleted(path, old, after) {
                changes.deleted.push(path.clone());
            }
        }
        for (path, new) in after {
            if before.get(path) == Some(new) {
                continue;
            }
            let path = path.clone();
            match (new, new.text()) {
                (Item::File(_), Some(text)) => {
                    changes.files.insert(path, text.to_owned());
                }
                (Item::File(bytes), None) => {
                    changes.binary.insert(path, to_hex(bytes));
                }
                (Item::Folder, _) => changes.folders.push(path),
                (Item::Opaque { .. }, _) => changes.unrecorded.push(path),
            }
        }
        changes
    }

    pub fn edit_texts(&mut self, edit: impl Fn(&mut String)) {
        for text in self.files.values_mut() {
            edit(text);
        }
    }

    pub fn apply(&self, folder: &mut Folder<'_>) -> Result<(), Message> {
        for path in &self.deleted {
            folder.delete(&confined(path)?)?;
        }
        for path in &self.folders {
            folder.make_folder(&confined(path)?)?;
        }
        for (path, text) in &self.files {
            folder.write(&confined(path)?, text.as_bytes())?;
        }
        for (path, hex) in &self.binary {
            let broken = || {
                Message::new(format!(
                    "the recorded bytes of `{path}` are not hexadecimal"
                ))
            };
            folder.write(&confined(path)?, &from_hex(hex).ok_or_else(broken)?)?;
        }
        folder
            .unrecorded
            .extend(self.unrecorded.iter().map(PathBuf::from));
        Ok(())
    }
}

/// Whether `path` must go before the rest is made. What lies in a deleted folder goes with it.
fn is_deleted(path: &str, old: &Item, after: &Listing) -> bool {
    let parent = Path::new(path)
        .parent()
        .and_then(Path::to_str)
        .unwrap_or_default();
    if !parent.is_empty() && after.get(parent) != Some(&Item::Folder) {
        return false;
    }
    matches!(
        (old, after.get(path)),
        (_, None) | (Item::Folder, Some(Item::File(_))) | (Item::File(_), Some(Item::Folder))
    )
}

/// A recording may have been edited.
fn confined(path: &str) -> Result<PathBuf, Message> {
    source::confined(path).ok_or_else(|| {
        Message::new(format!(
            "the recorded path `{path}` is outside the scratch folder"
        ))
    })
}

fn to_hex(bytes: &[u8]) -> String {
    let digits: String = bytes.iter().map(|byte| format!("{byte:02x}")).collect();
    format!("{HEX_PREFIX}{digits}")
}

fn from_hex(hex: &str) -> Option<Vec<u8>> {
    let digits = hex.strip_prefix(HEX_PREFIX)?;
    let starts = (0..digits.len()).step_by(2);
    starts
        .map(|start| u8::from_str_radix(digits.get(start..start + 2)?, 16).ok())
        .collect()
}
