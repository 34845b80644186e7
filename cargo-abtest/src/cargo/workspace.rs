//! The Cargo workspace around a folder.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::Arc;

use abtest_suite::{LoadOptions, include, suggest};
use serde::Deserialize;

use crate::error::Error;

/// A workspace, or a package that is in none.
pub struct Workspace {
    pub root: PathBuf,
    pub packages: Vec<Arc<Package>>,
}

/// A member of a [`Workspace`].
pub struct Package {
    pub name: String,
    pub root: PathBuf,
    pub workspace_root: PathBuf,
    /// Its place in each of the description's lists of packages.
    index: usize,
    description: Arc<Description>,
}

/// What `cargo metadata` printed, read in the three ways in which it is needed.
struct Description {
    typed: cargo_metadata::Metadata,
    /// The part that the macro reads too.
    shared: include::Metadata,
    /// Fields such as `rust_version` are passed on to tests exactly as they were written.
    raw: serde_json::Value,
}

/// The workspaces that have been read, since each takes a run of Cargo.
#[derive(Default)]
pub struct Workspaces {
    read: Vec<Arc<Workspace>>,
    /// The folders whose manifest Cargo refused.
    broken: Vec<PathBuf>,
}

/// A command for the Cargo that started this program, or else the one on `PATH`.
pub(super) fn cargo_command() -> Command {
    let mut command = Command::new(std::env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    command.stdin(Stdio::null());
    command
}

impl Workspaces {
    /// `None` outside a Cargo project. The error of a broken manifest is given only once.
    pub fn around(&mut self, folder: &Path) -> Result<Option<Arc<Workspace>>, Error> {
        let mut folders = folder.ancestors();
        let Some(folder) = folders.find(|folder| folder.join("Cargo.toml").is_file()) else {
            return Ok(None);
        };
        if let Some(known) = self.read.iter().find(|known| known.has_manifest_in(folder)) {
            return Ok(Some(Arc::clone(known)));
        }
        if self.broken.iter().any(|broken| broken == folder) {
            return Ok(None);
        }
        let workspace = Workspace::read(folder).inspect_err(|_| self.broken.push(folder.into()))?;
        let workspace = Arc::new(workspace);
        self.read.push(Arc::clone(&workspace));
        Ok(Some(workspace))
    }

    /// For the subcommands that mean nothing outside a Cargo project.
    pub fn required_around(&mut self, folder: &Path) -> Result<Arc<Workspace>, Error> {
        let usage = "this needs a Cargo package, and there is no Cargo.toml here or above";
        self.around(folder)?
            .ok_or_else(|| Error::Usage(usage.to_owned()))
    }
}

impl Workspace {
    fn read(folder: &Path) -> Result<Self, Error> {
        let output = cargo_command()
            .args([
                "metadata",
                "--no-deps",
                "--format-version=1",
                "--manifest-path",
            ])
            .arg(folder.join("Cargo.toml"))
            .current_dir(folder)
            .output()
            .map_err(|error| Error::Metadata(format!("cannot run cargo: {error}")))?;
        if !output.status.success() {
            let printed = String::from_utf8_lossy(&output.stderr);
            return Err(Error::Metadata(printed.trim_end().to_owned()));
        }
        let description = Description::parse(&output.stdout)
            .map_err(|error| Error::Metadata(error.to_string()))?;
        let description = Arc::new(description);

        let root = description.shared.workspace_root.clone();
        let members = description.shared.packages.iter().enumerate();
        let packages = members.map(|(index, member)| {
            Arc::new(Package {
                name: member.name.clone(),
                root: member.root().to_owned(),
                workspace_root: root.clone(),
                index,
                description: Arc::clone(&description),
            })
        });
        let packages = packages.collect();
        Ok(Self { root, packages })
    }

    fn has_manifest_in(&self, folder: &Path) -> bool {
        self.root == folder || self.packages.iter().any(|package| package.root == folder)
    }

    /// The package that `path` belongs to: the innermost that holds it.
    pub fn owner_of(&self, path: &Path) -> Option<&Arc<Package>> {
        let packages = self.packages.iter();
        let holders = packages.filter(|package| path.starts_with(&package.root));
        holders.max_by_key(|package| package.root.as_os_str().len())
    }
}

impl Description {
    fn parse(json: &[u8]) -> Result<Self, serde_json::Error> {
        let raw: serde_json::Value = serde_json::from_slice(json)?;
        Ok(Self {
            typed: Deserialize::deserialize(&raw)?,
            shared: Deserialize::deserialize(&raw)?,
            raw,
        })
    }
}

/// The packages that `-p` names, or all of them.
pub fn choose(workspace: Option<&Workspace>, names: &[String]) -> Result<Vec<Arc<Package>>, Error> {
    let all = workspace.map_or(&[][..], |workspace| &workspace.packages);
    for name in names {
        if all.iter().all(|package| package.name != *name) {
            let help = suggest::help(name, all.iter().map(|package| package.name.as_str()));
            return Err(Error::Usage(format!("unknown package `{name}`: {help}")));
        }
    }
    let is_chosen = |package: &&Arc<Package>| names.is_empty() || names.contains(&package.name);
    Ok(all.iter().filter(is_chosen).cloned().collect())
}

impl Package {
    pub fn manifest(&self) -> &cargo_metadata::Package {
        &self.members()[self.index]
    }

    /// The manifests of all packages in its workspace, itself included.
    pub fn members(&self) -> &[cargo_metadata::Package] {
        &self.description.typed.packages
    }

    /// The member of its workspace with this name.
    pub fn sibling(&self, name: &str) -> Option<Self> {
        let mut members = self.description.shared.packages.iter().enumerate();
        let (index, member) = members.find(|(_, member)| member.name == name)?;
        Some(Self {
            name: member.name.clone(),
            root: member.root().to_owned(),
            workspace_root: self.workspace_root.clone(),
            index,
            description: Arc::clone(&self.description),
        })
    }

    /// Its workspace, as far as binaries go.
    pub fn workspace(&self) -> include::Workspace {
        self.description.shared.workspace()
    }

    /// The options that its `[package.metadata.abtest]` gives.
    pub fn options(&self) -> Result<LoadOptions, Error> {
        let options = self.as_the_macro_sees_it().options();
        options.map_err(|error| Error::Metadata(format!("`{}`, {error}", self.name)))
    }

    pub fn uses_abtest(&self) -> bool {
        let mut dependencies = self.manifest().dependencies.iter();
        self.name == "abtest" || dependencies.any(|dependency| dependency.name == "abtest")
    }

    pub(super) fn as_the_macro_sees_it(&self) -> &include::PackageMetadata {
        &self.description.shared.packages[self.index]
    }

    /// A field of `[package]`, or null.
    pub(super) fn field(&self, name: &str) -> &serde_json::Value {
        &self.description.raw["packages"][self.index][name]
    }
}
