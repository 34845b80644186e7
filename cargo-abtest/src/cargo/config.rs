//! Reads the `[env]` tables of Cargo's config files, for which Cargo has no stable command.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use abtest_suite::source::normalize;
use serde::Deserialize;

use super::flags::CargoFlags;
use super::workspace::Package;
use crate::error::Error;
use crate::show::current_dir;

/// One entry of `[env]`.
#[derive(Default)]
pub(super) struct Variable {
    value: String,
    /// The folder above the `.cargo` that gave the value.
    base: PathBuf,
    is_relative: bool,
    /// Whether it wins over a variable that is set already.
    pub is_forced: bool,
}

/// What abtest reads of a `.cargo/config.toml`.
#[derive(Default, Deserialize)]
#[serde(default)]
struct ConfigFile {
    env: toml::Table,
    /// Paths, or tables with a `path`.
    include: Vec<toml::Value>,
}

impl Variable {
    pub fn value(&self) -> OsString {
        if self.is_relative {
            self.base.join(&self.value).into()
        } else {
            self.value.clone().into()
        }
    }

    /// Tables of several files are merged key by key, as Cargo merges them.
    fn update(&mut self, entry: &toml::Value, base: &Path) {
        if let Some(value) = entry.get("value").unwrap_or(entry).as_str() {
            self.value = value.to_owned();
            self.base = base.to_owned();
        }
        let switch = |key| entry.get(key).and_then(toml::Value::as_bool);
        self.is_relative = switch("relative").unwrap_or(self.is_relative);
        self.is_forced = switch("force").unwrap_or(self.is_forced);
    }
}

/// The folder that `cargo test` would be run in, which decides the config files that apply.
pub(super) fn working_folder<'a>(package: &'a Package, flags: &CargoFlags) -> &'a Path {
    let here = current_dir();
    if flags.manifest_path.is_some() || here.starts_with(&package.workspace_root) {
        here
    } else {
        &package.root
    }
}

/// The `[env]` that Cargo sees in `folder`.
pub(super) fn variables(folder: &Path) -> Result<BTreeMap<String, Variable>, Error> {
    let mut folders: Vec<PathBuf> = folder.ancestors().map(|dir| dir.join(".cargo")).collect();
    if let Some(home) = cargo_home().filter(|home| !folders.contains(home)) {
        folders.push(home);
    }
    let mut variables = BTreeMap::new();
    for folder in folders.iter().rev() {
        let files = ["config", "config.toml"].map(|name| folder.join(name));
        if let Some(file) = files.iter().find(|file| file.is_file()) {
            read(file, &mut Vec::new(), &mut variables)?;
        }
    }
    Ok(variables)
}

fn cargo_home() -> Option<PathBuf> {
    let given = std::env::var_os("CARGO_HOME").map(PathBuf::from);
    given.or_else(|| Some(std::env::home_dir()?.join(".cargo")))
}

/// Lays a file over `variables`, after those that it includes. `open` guards against a cycle.
fn read(
    file: &Path,
    open: &mut Vec<PathBuf>,
    variables: &mut BTreeMap<String, Variable>,
) -> Result<(), Error> {
    let action = format!("read `{}`", file.display());
    let text = std::fs::read_to_string(file).map_err(Error::io(action))?;
    let config: ConfigFile = toml::from_str(&text)
        .map_err(|error| Error::Metadata(format!("in `{}`: {error}", file.display())))?;
    open.push(file.to_owned());
    for entry in &config.include {
        let path = entry.get("path").unwrap_or(entry).as_str();
        let included = normalize(&file.with_file_name("").join(path.unwrap_or_default()));
        if included.is_file() && !open.contains(&included) {
            read(&included, open, variables)?;
        }
    }
    open.pop();
    let base = file.ancestors().nth(2).unwrap_or(file);
    for (name, entry) in &config.env {
        variables
            .entry(name.clone())
            .or_default()
            .update(entry, base);
    }
    Ok(())
}
