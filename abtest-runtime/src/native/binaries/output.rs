//! Where one build puts its files, and the flags that make Cargo use that place again.

use std::path::{Path, PathBuf};

use abtest_suite::include::Workspace;

/// The folders of one profile and one platform.
#[derive(Clone, Debug, Default)]
pub struct Output {
    /// Holds the binaries, as `target/debug` does.
    pub folder: PathBuf,
    /// Holds `deps`. It is the same folder, unless Cargo's `build.build-dir` is set.
    pub intermediate: PathBuf,
    /// What `cargo build` needs in order to build here.
    pub flags: Vec<String>,
    /// Whether this is an unpacked nextest archive, whose binaries were all built together.
    pub is_archive: bool,
}

impl Output {
    /// The output that holds the test binary at `executable`.
    pub(in crate::native) fn around(executable: &Path, workspace: &Workspace, root: &Path) -> Self {
        let mut ancestors = executable.ancestors();
        let locked = ancestors.find(|folder| folder.join(".cargo-lock").exists());
        let above_deps = executable.parent().and_then(Path::parent);
        let intermediate = locked.or(above_deps).unwrap_or(root);

        let target_directory = root.join(&workspace.target_directory);
        let build_directory = root.join(&workspace.build_directory);
        let (folder, flags) = match intermediate.strip_prefix(&build_directory) {
            Ok(layout) if is_layout(layout) => (target_directory.join(layout), flags_for(layout)),
            _ => (intermediate.to_owned(), flags_elsewhere(intermediate)),
        };
        let has_dep_info = executable.with_extension("d").exists();
        Self {
            folder,
            intermediate: intermediate.to_owned(),
            flags,
            is_archive: std::env::var_os("NEXTEST").is_some() && !has_dep_info,
        }
    }
}

/// Whether this is `PROFILE` or `TRIPLE/PROFILE`, and not a target folder inside another.
fn is_layout(path: &Path) -> bool {
    match path.parent() {
        Some(parent) => parent.as_os_str().is_empty() || is_triple(parent),
        None => false,
    }
}

fn is_triple(name: &Path) -> bool {
    let name = name.to_string_lossy();
    let system = match std::env::consts::OS {
        "macos" => "darwin",
        other => other,
    };
    !name.contains('/') && name.matches('-').count() >= 2 && name.contains(system)
}

/// The flags for a `layout` of `PROFILE` or `TRIPLE/PROFILE`.
fn flags_for(layout: &Path) -> Vec<String> {
    let mut flags = Vec::new();
    match &*layout.file_name().unwrap_or_default().to_string_lossy() {
        "debug" => {}
        "release" => flags.push("--release".to_owned()),
        profile => flags.push(format!("--profile={profile}")),
    }
    if let Some(triple) = layout.parent().filter(|parent| is_triple(parent)) {
        flags.push(format!("--target={}", triple.display()));
    }
    flags
}

/// The flags for a profile's folder that is not where Cargo's config would have it.
fn flags_elsewhere(folder: &Path) -> Vec<String> {
    let mut target_directory = folder.parent().unwrap_or(folder);
    if is_triple(Path::new(target_directory.file_name().unwrap_or_default())) {
        target_directory = target_directory.parent().unwrap_or(target_directory);
    }
    let mut flags = flags_for(folder.strip_prefix(target_directory).unwrap_or(folder));
    flags.push(format!("--target-dir={}", target_directory.display()));
    flags
}
