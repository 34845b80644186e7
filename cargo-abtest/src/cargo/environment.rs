//! The variables that `cargo test` gives a package's tests.

use std::collections::BTreeMap;
use std::env;
use std::ffi::OsString;
use std::path::PathBuf;

use super::build::Built;
use super::config;
use super::flags::CargoFlags;
use super::workspace::Package;
use crate::error::Error;

/// Variables that lie over this process's own.
pub type Environment = BTreeMap<OsString, OsString>;

/// The fields of `[package]` that are passed on as they are, as `CARGO_PKG_<FIELD>`.
const FIELDS: [&str; 9] = [
    "name",
    "version",
    "description",
    "homepage",
    "repository",
    "license",
    "license_file",
    "rust_version",
    "readme",
];

/// Where the system's loader looks for libraries.
const LIBRARY_PATH: &str = if cfg!(target_os = "macos") {
    "DYLD_FALLBACK_LIBRARY_PATH"
} else {
    "LD_LIBRARY_PATH"
};

/// What only a build can tell, such as `OUT_DIR`, is there if the package was `built`.
pub fn environment(
    package: &Package,
    flags: &CargoFlags,
    built: Option<&Built>,
) -> Result<Environment, Error> {
    let mut environment = Environment::new();
    for (name, variable) in config::variables(config::working_folder(package, flags))? {
        if variable.is_forced || env::var_os(&name).is_none() {
            environment.insert(name.into(), variable.value());
        }
    }
    let mut set = |name: &str, value: OsString| environment.insert(name.into(), value);
    for (name, value) in of_manifest(package) {
        set(&format!("CARGO_PKG_{name}"), value.into());
    }
    set("CARGO_MANIFEST_DIR", package.root.clone().into());
    set(
        "CARGO_MANIFEST_PATH",
        package.root.join("Cargo.toml").into(),
    );
    if let Some(built) = built {
        add_build(package, built, &mut environment);
    }
    Ok(environment)
}

fn of_manifest(package: &Package) -> Vec<(String, String)> {
    let manifest = package.manifest();
    let version = &manifest.version;
    let derived = [
        ("VERSION_MAJOR", version.major.to_string()),
        ("VERSION_MINOR", version.minor.to_string()),
        ("VERSION_PATCH", version.patch.to_string()),
        ("VERSION_PRE", version.pre.to_string()),
        ("AUTHORS", manifest.authors.join(":")),
    ];
    let mut variables = derived
        .map(|(name, value)| (name.to_owned(), value))
        .to_vec();
    for field in FIELDS {
        let value = package.field(field).as_str().unwrap_or_default();
        variables.push((field.to_uppercase(), value.to_owned()));
    }
    variables
}

fn add_build(package: &Package, built: &Built, environment: &mut Environment) {
    let id = &package.manifest().id;
    if let Some(script) = built.scripts.iter().find(|it| it.package_id == *id) {
        environment.insert("OUT_DIR".into(), script.out_dir.clone().into());
        for (name, value) in &script.env {
            environment.insert(name.into(), value.into());
        }
    }

    let mut folders: Vec<PathBuf> = built.library_folders();
    if folders.is_empty() {
        return;
    }
    folders.extend(env::var_os(LIBRARY_PATH).iter().flat_map(env::split_paths));
    if let Ok(path) = env::join_paths(folders) {
        environment.insert(LIBRARY_PATH.into(), path);
    }
}
