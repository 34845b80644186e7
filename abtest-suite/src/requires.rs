//! `requires`: what a case of any format cannot run without.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::fmt;
use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::loader::Loader;
use crate::shape::{Key, Record, Shape, closed, key, required};
use crate::yaml::Node;
use crate::{Lint, Span, suggest};

const SYSTEMS: [&str; 3] = ["linux", "darwin", "windows"];

/// The key that lists a case's requirements.
pub const REQUIRES: Key = key(
    "requires",
    Shape::OneOrMany(&Shape::Either(&[Shape::Text, Shape::Record(&FEATURE)])),
    "linux, darwin, windows, a program or `{ feature: name }`; skipped where one is missing",
);

const FEATURE: Record = closed(
    "a required feature",
    &[&[required(
        "feature",
        Shape::Text,
        "A Cargo feature of the suite's package",
    )]],
);

/// One entry of `requires`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Requirement {
    pub kind: RequirementKind,
    pub name: String,
    pub at: Span,
}

/// What the name in a [`Requirement`] stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum RequirementKind {
    /// `linux`, `darwin` or `windows`.
    System,
    /// A program on `PATH`, a path from the project root, or a binary of the workspace.
    Program,
    /// A Cargo feature of the suite's package.
    Feature,
}

/// What requirements are held against, beside the system that this code runs on.
pub struct Available<'a> {
    /// Each feature of the package, and whether it is on.
    pub features: &'a BTreeMap<String, bool>,
    /// The workspace's binaries. One that is not built fails its test, and so must not skip it.
    pub binaries: Vec<&'a str>,
    /// The value of `PATH`.
    pub path: OsString,
    /// Where a path such as `./tool` starts.
    pub root: &'a Path,
}

/// Why a case cannot run.
pub enum Unmet<'a> {
    /// The case is skipped, and runs where the requirement is met.
    Missing(&'a Requirement),
    /// The package has features, but not this one. The case fails, as it would be skipped for ever.
    UnknownFeature {
        requirement: &'a Requirement,
        help: String,
    },
}

/// Leaves out what no machine could meet, as a skipped test would not even show its warning.
pub(crate) fn read(loader: &mut Loader<'_>, case: &Node) -> Vec<Requirement> {
    let entries = case.get(REQUIRES.name).map_or(&[][..], Node::one_or_many);
    let requirements: Vec<_> = entries.iter().filter_map(Requirement::read).collect();
    let mut kept = Vec::new();
    for requirement in &requirements {
        let Some(help) = requirement.slip(&requirements) else {
            kept.push(requirement.clone());
            continue;
        };
        let name = &requirement.name;
        let message =
            format!("requiring {name:?} would skip the test everywhere, so it is ignored");
        loader
            .warn(Lint::IgnoredKey, requirement.at, message)
            .help(help);
    }
    kept
}

/// What to write instead of a `name` that no program would have.
fn slip_in_program(name: &str) -> Option<String> {
    let advice = if name.trim().is_empty() {
        "name a program, or leave the entry out"
    } else if name.contains("{{") {
        "only a row's values and a command suite's `variables` are filled in here"
    } else if name.contains('/') {
        return None;
    } else if name.starts_with("feature:") {
        "a feature is written `{ feature: name }`, with the space"
    } else if name.contains([' ', ',']) {
        "give each program an item of its own, as in `[jq, curl]`"
    } else if ["macos", "mac", "osx"].contains(&&*name.to_lowercase()) {
        "did you mean `darwin`?"
    } else {
        // `linux32` is a program.
        let systems = SYSTEMS
            .into_iter()
            .filter(|system| name.len() <= system.len() + 1);
        return suggest::closest(name, systems).map(|system| format!("did you mean `{system}`?"));
    };
    Some(advice.to_owned())
}

impl Requirement {
    fn read(entry: &Node) -> Option<Self> {
        let feature = entry.get("feature");
        let node = feature.unwrap_or(entry);
        let name = node.text()?;
        let kind = match name {
            _ if feature.is_some() => RequirementKind::Feature,
            _ if SYSTEMS.contains(&name) => RequirementKind::System,
            _ => RequirementKind::Program,
        };
        Some(Self {
            kind,
            name: name.to_owned(),
            at: node.at,
        })
    }

    /// What to write instead, if no machine could meet this together with `all` the others.
    fn slip(&self, all: &[Self]) -> Option<String> {
        let is_other_system = |other: &Self| other.kind == self.kind && other.name != self.name;
        match self.kind {
            RequirementKind::Program => slip_in_program(&self.name),
            RequirementKind::System if all.iter().any(is_other_system) => {
                Some("every entry must be met, so name one system at most".to_owned())
            }
            RequirementKind::System | RequirementKind::Feature => None,
        }
    }

    /// For a system, its name in Rust's `target_os`.
    pub fn target_os(&self) -> &str {
        match self.name.as_str() {
            "darwin" => "macos",
            other => other,
        }
    }
}

impl Available<'_> {
    /// What keeps a case with these requirements from running, if anything does.
    pub fn unmet<'r>(&self, requirements: &'r [Requirement]) -> Option<Unmet<'r>> {
        if let Some(requirement) = requirements.iter().find(|entry| self.is_unknown(entry)) {
            let features = self.features.keys().map(String::as_str);
            let help = suggest::help(&requirement.name, features);
            return Some(Unmet::UnknownFeature { requirement, help });
        }
        let missing = requirements.iter().find(|entry| !self.has(entry));
        missing.map(Unmet::Missing)
    }

    pub fn has(&self, requirement: &Requirement) -> bool {
        let name = requirement.name.as_str();
        match requirement.kind {
            RequirementKind::System => requirement.target_os() == std::env::consts::OS,
            RequirementKind::Feature => self.features.get(name) == Some(&true),
            RequirementKind::Program if name.contains('/') => is_executable(&self.root.join(name)),
            RequirementKind::Program => {
                self.binaries.contains(&name)
                    || std::env::split_paths(&self.path).any(|dir| is_executable(&dir.join(name)))
            }
        }
    }

    /// Whether it names a feature that is not among those that the package has.
    pub fn is_unknown(&self, requirement: &Requirement) -> bool {
        requirement.kind == RequirementKind::Feature
            && !self.features.is_empty()
            && !self.features.contains_key(&requirement.name)
    }
}

/// Whether a shell would run the file at `path`.
pub fn is_executable(path: &Path) -> bool {
    let Ok(metadata) = path.metadata() else {
        return false;
    };
    #[cfg(unix)]
    if std::os::unix::fs::MetadataExt::mode(&metadata) & 0o111 == 0 {
        return false;
    }
    metadata.is_file()
}

/// The reason for a skip.
impl fmt::Display for Requirement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.kind {
            RequirementKind::Feature => write!(f, "requires the feature `{}`", self.name),
            RequirementKind::System | RequirementKind::Program => {
                write!(f, "requires {}", self.name)
            }
        }
    }
}
