//! What the macro needs to know of the package that is being compiled.

use std::collections::BTreeSet;
use std::env;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::SystemTime;

use abtest_suite::LoadOptions;
use abtest_suite::include::{DeclaredBinary, Metadata, Workspace};

/// The package that holds the call, and the workspace around it.
pub(crate) struct Package {
    pub name: String,
    pub options: LoadOptions,
    pub features: Vec<String>,
    pub default_features: BTreeSet<String>,
    /// The path by which generated code reaches abtest, whatever the package calls it.
    pub private: String,
    pub workspace: Workspace,
    pub workspace_root: PathBuf,
    /// The files that all this was read from.
    pub manifests: Vec<PathBuf>,
    /// Cargo builds a package's binaries for its integration tests, and not for those in `src`.
    pub are_binaries_built: bool,
}

/// Cargo's answer for one state of one manifest. A file often has many calls.
struct Remembered {
    manifest: PathBuf,
    modified: Option<SystemTime>,
    metadata: Arc<Metadata>,
}

impl Package {
    pub fn current() -> Result<Self, String> {
        let variable = |name| {
            env::var(name).map_err(|_| format!("include_suite! needs Cargo: {name} is not set"))
        };
        let root = PathBuf::from(variable("CARGO_MANIFEST_DIR")?);
        let name = variable("CARGO_PKG_NAME")?;
        let metadata = remembered_metadata(&root.join("Cargo.toml"))?;
        let package = metadata
            .package(&name)
            .ok_or_else(|| format!("`cargo metadata` does not list the package `{name}`"))?;
        Ok(Self {
            options: package.options().map_err(|error| error.to_string())?,
            features: package.features().map(str::to_owned).collect(),
            default_features: package.features_enabled_by(vec!["default"]),
            private: format!("::r#{}::__private", package.name_of_abtest()),
            workspace: metadata.workspace(),
            workspace_root: metadata.workspace_root.clone(),
            manifests: manifests(&metadata),
            are_binaries_built: env::var_os("CARGO_TARGET_TMPDIR").is_some(),
            name,
        })
    }

    pub fn root(&self) -> &Path {
        &self.options.root
    }

    pub fn own_binaries(&self) -> &[DeclaredBinary] {
        self.workspace.binaries_of(&self.name)
    }

    /// The names of the other members' binaries.
    pub fn sibling_binaries(&self) -> impl Iterator<Item = &str> {
        let binaries = self.workspace.binaries();
        let siblings = binaries.filter(|(member, _)| member.name != self.name);
        siblings.map(|(_, binary)| binary.name.as_str())
    }
}

fn manifests(metadata: &Metadata) -> Vec<PathBuf> {
    let root_manifest = metadata.workspace_root.join("Cargo.toml");
    let members = metadata.packages.iter();
    let mut files: Vec<PathBuf> = members.map(|member| member.manifest_path.clone()).collect();
    if files != [root_manifest.as_path()] {
        // A glob in `members` takes in a new package with no edit to any other file.
        files.extend([root_manifest, metadata.workspace_root.join("Cargo.lock")]);
    }
    files
}

fn remembered_metadata(manifest: &Path) -> Result<Arc<Metadata>, String> {
    static LAST: Mutex<Option<Remembered>> = Mutex::new(None);
    let mut last = LAST.lock().unwrap_or_else(PoisonError::into_inner);
    let modified = manifest.metadata().and_then(|file| file.modified()).ok();
    if let Some(last) = &*last
        && last.manifest == manifest
        && last.modified == modified
    {
        return Ok(Arc::clone(&last.metadata));
    }
    let metadata = ask_cargo(manifest)
        .map_err(|error| format!("include_suite! cannot run `cargo metadata`: {error}"))?;
    let metadata = Arc::new(metadata);
    *last = Some(Remembered {
        manifest: manifest.to_owned(),
        modified,
        metadata: Arc::clone(&metadata),
    });
    Ok(metadata)
}

/// Without dependencies, this reads manifests only: it takes no lock, and writes nothing.
fn ask_cargo(manifest: &Path) -> Result<Metadata, Box<dyn std::error::Error>> {
    let output = Command::new(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()))
        .args(["metadata", "--no-deps", "--offline", "--format-version=1"])
        .arg("--manifest-path")
        .arg(manifest)
        .stdin(Stdio::null())
        .output()?;
    if !output.status.success() {
        return Err(String::from_utf8_lossy(&output.stderr).trim_end().into());
    }
    Ok(Metadata::parse(&output.stdout)?)
}
