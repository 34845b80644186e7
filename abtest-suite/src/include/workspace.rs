//! The binaries that a workspace declares, and what each is built from.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::source;

/// The members of a Cargo workspace. Its paths are from the workspace's root, which may move.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Workspace {
    pub members: Vec<Member>,
    /// Where Cargo's config has it put binaries.
    pub target_directory: PathBuf,
    /// Where it puts all else. By default this is the same folder.
    pub build_directory: PathBuf,
}

/// One package of a [`Workspace`].
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Member {
    pub name: String,
    pub folder: PathBuf,
    /// The crate name of its library.
    pub library: Option<String>,
    pub has_build_script: bool,
    /// The names of the packages that it needs by path, other than for its tests.
    pub path_dependencies: Vec<String>,
    pub binaries: Vec<DeclaredBinary>,
}

/// A `[[bin]]` target, written out or found by Cargo.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct DeclaredBinary {
    pub name: String,
    /// The file with its `main`.
    pub source: PathBuf,
    pub required_features: Vec<String>,
}

impl Workspace {
    pub fn member(&self, name: &str) -> Option<&Member> {
        self.members.iter().find(|member| member.name == name)
    }

    /// The binaries of the member with this name.
    pub fn binaries_of(&self, name: &str) -> &[DeclaredBinary] {
        self.member(name).map_or(&[], |member| &member.binaries)
    }

    /// Every binary, with its package.
    pub fn binaries(&self) -> impl Iterator<Item = (&Member, &DeclaredBinary)> {
        let members = self.members.iter();
        members.flat_map(|member| member.binaries.iter().map(move |binary| (member, binary)))
    }

    /// `member`, and the members that it depends on, however indirectly.
    pub fn with_dependencies<'a>(&'a self, member: &'a Member) -> Vec<&'a Member> {
        let mut found: Vec<&Member> = Vec::new();
        let mut waiting = vec![member];
        while let Some(next) = waiting.pop() {
            if found.iter().all(|known| known.name != next.name) {
                found.push(next);
                let names = next.path_dependencies.iter();
                waiting.extend(names.filter_map(|name| self.member(name)));
            }
        }
        found
    }
}

impl DeclaredBinary {
    /// Those of its required features for which `is_on` says no.
    pub fn missing_features(&self, is_on: impl Fn(&str) -> bool) -> Vec<&str> {
        let features = self.required_features.iter().map(String::as_str);
        features.filter(|feature| !is_on(feature)).collect()
    }
}

/// Those of `names` that stand as a word in one of `files`.
pub fn mentions<'a>(
    files: impl IntoIterator<Item = impl AsRef<Path>>,
    names: impl IntoIterator<Item = &'a str>,
) -> Vec<&'a str> {
    let mut unseen: Vec<&str> = names.into_iter().collect();
    let mut seen = Vec::new();
    for file in files {
        if unseen.is_empty() {
            break;
        }
        let text = source::read_text(file.as_ref()).unwrap_or_default();
        seen.extend(unseen.extract_if(.., |name| has_word(&text, name)));
    }
    seen
}

fn has_word(text: &str, word: &str) -> bool {
    let is_in_word = |c: char| c.is_alphanumeric() || c == '-';
    text.match_indices(word).any(|(start, _)| {
        let (before, rest) = text.split_at(start);
        !before.ends_with(is_in_word) && !rest[word.len()..].starts_with(is_in_word)
    })
}
