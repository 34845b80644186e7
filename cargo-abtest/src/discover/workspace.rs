//! The Cargo workspace around a folder.

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use abtest_suite::include::Settings;
use abtest_suite::{LoadOptions, suggest};
use cargo_metadata::{MetadataCommand, Target};

use super::calls::{self, Include, Scan};
use crate::error::Error;

pub struct Workspace {
    pub root: PathBuf,
    pub packages: Vec<Arc<Package>>,
}

pub struct Package {
    pub id: String,
    pub name: String,
    pub root: PathBuf,
    pub workspace_root: PathBuf,
    pub targets: Vec<Target>,
    pub uses_abtest: bool,
    settings: serde_json::Value,
    scan: OnceLock<Scan>,
}

/// Those that have been read, since each takes a run of Cargo.
#[derive(Default)]
pub struct Workspaces {
    by_manifest: Vec<(PathBuf, Option<Arc<Workspace>>)>,
}

impl Workspaces {
    /// `None` outside a Cargo project. An error is given once.
    pub fn around(&mut self, folder: &Path) -> Result<Option<Arc<Workspace>>, Error> {
        let Some(folder) = folder
            .ancestors()
            .find(|folder| folder.join("Cargo.toml").is_file())
        else {
            return Ok(None);
        };
        let has_it = |workspace: &Arc<Workspace>| {
            workspace.root == folder
                || workspace
                    .packages
                    .iter()
                    .any(|package| package.root == folder)
        };
        if let Some((_, known)) = self
            .by_manifest
            .iter()
            .find(|(asked, known)| asked == folder || known.as_ref().is_some_and(has_it))
        {
            return Ok(known.clone());
        }
        let read = read(folder);
        self.by_manifest
            .push((folder.to_owned(), read.as_ref().ok().cloned()));
        read.map(Some)
    }
}

fn read(folder: &Path) -> Result<Arc<Workspace>, Error> {
    let metadata = MetadataCommand::new().current_dir(folder).no_deps().exec();
    let metadata =
        metadata.map_err(|error| Error::Metadata(error.to_string().trim_end().to_owned()))?;
    let root = PathBuf::from(metadata.workspace_root);
    let package = |package: cargo_metadata::Package| Package {
        id: package.id.repr,
        uses_abtest: package
            .dependencies
            .iter()
            .any(|dependency| dependency.name == "abtest"),
        name: package.name.to_string(),
        root: package
            .manifest_path
            .parent()
            .map(PathBuf::from)
            .unwrap_or_default(),
        workspace_root: root.clone(),
        targets: package.targets,
        settings: package.metadata["abtest"].clone(),
        scan: OnceLock::new(),
    };
    let packages = metadata
        .packages
        .into_iter()
        .map(package)
        .map(Arc::new)
        .collect();
    Ok(Arc::new(Workspace { root, packages }))
}

/// The packages that `-p` names, or all of them.
pub fn choose(workspace: Option<&Workspace>, names: &[String]) -> Result<Vec<Arc<Package>>, Error> {
    let all = workspace.map_or(&[][..], |workspace| &workspace.packages);
    if let Some(name) = names
        .iter()
        .find(|name| all.iter().all(|package| package.name != **name))
    {
        let help = suggest::help(name, all.iter().map(|package| package.name.as_str()));
        return Err(Error::Usage(format!("unknown package `{name}`: {help}")));
    }
    Ok(all
        .iter()
        .filter(|package| names.is_empty() || names.contains(&package.name))
        .cloned()
        .collect())
}

impl Package {
    pub fn options(&self) -> Result<LoadOptions, Error> {
        let invalid = |error: String| {
            Error::Metadata(format!(
                "in [package.metadata.abtest] of `{}`: {error}",
                self.name
            ))
        };
        let settings: Option<Settings> = serde_json::from_value(self.settings.clone())
            .map_err(|error| invalid(error.to_string()))?;
        settings
            .unwrap_or_default()
            .options(&self.root)
            .map_err(|error| invalid(error.to_string()))
    }

    pub fn scan(&self) -> &Scan {
        self.scan.get_or_init(|| calls::scan(self))
    }

    pub fn includes(&self) -> &[Include] {
        &self.scan().includes
    }

    /// Calls that could not be followed.
    pub fn problems(&self) -> &[String] {
        &self.scan().problems
    }

    pub fn has_binaries(&self) -> bool {
        self.targets.iter().any(Target::is_bin)
    }
}
