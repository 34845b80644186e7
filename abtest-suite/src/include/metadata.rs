//! The little that the macro needs of what `cargo metadata --no-deps` prints.
//!
//! Asking Cargo spares users a TOML parser, and abtest a copy of Cargo's rules for finding a
//! workspace's members and their binaries.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use serde::Deserialize;

use super::settings::{self, SettingsError};
use super::workspace::{DeclaredBinary, Member, Workspace};
use crate::LoadOptions;

/// A workspace, as Cargo describes it.
#[derive(Deserialize)]
pub struct Metadata {
    pub packages: Vec<PackageMetadata>,
    pub workspace_root: PathBuf,
    target_directory: PathBuf,
    build_directory: Option<PathBuf>,
}

/// One member, as Cargo describes it.
#[derive(Deserialize)]
pub struct PackageMetadata {
    pub name: String,
    pub manifest_path: PathBuf,
    features: BTreeMap<String, Vec<String>>,
    targets: Vec<Target>,
    dependencies: Vec<Dependency>,
    /// `[package.metadata]`.
    metadata: serde_json::Value,
}

/// A target, as `cargo metadata` prints it.
#[derive(Deserialize)]
struct Target {
    name: String,
    kind: Vec<String>,
    src_path: PathBuf,
    #[serde(default, rename = "required-features")]
    required_features: Vec<String>,
}

/// A dependency, as `cargo metadata` prints it.
#[derive(Deserialize)]
struct Dependency {
    name: String,
    rename: Option<String>,
    /// `dev`, `build` or null.
    kind: Option<String>,
    path: Option<PathBuf>,
}

impl Metadata {
    pub fn parse(json: &[u8]) -> Result<Self, serde_json::Error> {
        serde_json::from_slice(json)
    }

    pub fn package(&self, name: &str) -> Option<&PackageMetadata> {
        self.packages.iter().find(|package| package.name == name)
    }

    pub fn workspace(&self) -> Workspace {
        let build_directory = self.build_directory.as_ref();
        let members = self.packages.iter().map(|package| self.member(package));
        Workspace {
            members: members.collect(),
            target_directory: self.relative(&self.target_directory),
            build_directory: self.relative(build_directory.unwrap_or(&self.target_directory)),
        }
    }

    fn member(&self, package: &PackageMetadata) -> Member {
        let targets = || package.targets.iter();
        let declare = |target: &Target| DeclaredBinary {
            name: target.name.clone(),
            source: self.relative(&target.src_path),
            required_features: target.required_features.clone(),
        };
        let by_path = package.dependencies.iter().filter(|dependency| {
            dependency.path.is_some() && dependency.kind.as_deref() != Some("dev")
        });
        let library = targets().find(|target| target.is_library());
        Member {
            name: package.name.clone(),
            folder: self.relative(package.root()),
            library: library.map(|target| target.name.replace('-', "_")),
            has_build_script: targets().any(|target| target.is("custom-build")),
            path_dependencies: by_path.map(|dependency| dependency.name.clone()).collect(),
            binaries: targets()
                .filter(|target| target.is("bin"))
                .map(declare)
                .collect(),
        }
    }

    fn relative(&self, path: &Path) -> PathBuf {
        let inside = path.strip_prefix(&self.workspace_root);
        inside.unwrap_or(path).to_owned()
    }
}

impl PackageMetadata {
    pub fn root(&self) -> &Path {
        self.manifest_path.parent().unwrap_or(Path::new(""))
    }

    /// The options that its `[package.metadata.abtest]` gives.
    pub fn options(&self) -> Result<LoadOptions, SettingsError> {
        settings::package_options(self.root(), &self.metadata["abtest"])
    }

    pub fn features(&self) -> impl Iterator<Item = &str> {
        self.features.keys().map(String::as_str)
    }

    /// Those of its features that are `asked` for, and all that they turn on.
    pub fn features_enabled_by<'a>(&'a self, mut asked: Vec<&'a str>) -> BTreeSet<String> {
        let mut enabled = BTreeSet::new();
        while let Some(entry) = asked.pop() {
            // `serde/std` turns on the feature of an optional `serde` too.
            let name = entry.split('/').next().unwrap_or(entry);
            if let Some(implied) = self.features.get(name)
                && enabled.insert(name.to_owned())
            {
                asked.extend(implied.iter().map(String::as_str));
            }
        }
        enabled
    }

    /// The name by which its code reaches the `abtest` crate.
    pub fn name_of_abtest(&self) -> String {
        let mut dependencies = self.dependencies.iter();
        let abtest = dependencies.find(|dependency| {
            dependency.name == "abtest" && dependency.kind.as_deref() != Some("build")
        });
        let rename = abtest.and_then(|dependency| dependency.rename.as_deref());
        rename.unwrap_or("abtest").replace('-', "_")
    }
}

impl Target {
    fn is(&self, wanted: &str) -> bool {
        self.kind.iter().any(|kind| kind == wanted)
    }

    fn is_library(&self) -> bool {
        self.is("proc-macro") || self.kind.iter().any(|kind| kind.ends_with("lib"))
    }
}
