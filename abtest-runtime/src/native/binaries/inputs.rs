//! Lists the files that a binary is built from.
//!
//! `cargo build` writes a dep-info file beside a binary that lists its sources. `cargo test` does
//! not, so the files that rustc writes for each crate are read too. These lists may hold too much,
//! which costs a question to Cargo, and must never hold too little.

use std::fs;
use std::path::{Path, PathBuf};

use abtest_suite::include::{DeclaredBinary, Member};
use abtest_suite::source::normalize;

use super::Checkout;

/// The files of a workspace's root that bear on every build.
const WORKSPACE_FILES: [&str; 6] = [
    "Cargo.toml",
    "Cargo.lock",
    ".cargo/config.toml",
    ".cargo/config",
    "rust-toolchain.toml",
    "rust-toolchain",
];

/// Every file whose edit could change the binary. `None` if rustc's lists are not to be found.
pub(super) fn of(
    checkout: &Checkout,
    member: &Member,
    declared: &DeclaredBinary,
) -> Option<Vec<PathBuf>> {
    let root = &checkout.root;
    let members = checkout.workspace.with_dependencies(member);
    let mut crates = vec![declared.name.replace('-', "_")];
    crates.extend(members.iter().filter_map(|member| member.library.clone()));

    let mut files = sources_of_crates(checkout, &crates);
    if !files.contains(&normalize(&root.join(&declared.source))) {
        return None;
    }
    files.extend(WORKSPACE_FILES.iter().map(|name| root.join(name)));
    for member in members {
        let folder = root.join(&member.folder);
        files.push(folder.join("Cargo.toml"));
        if member.has_build_script {
            add_folder(&folder, &mut files);
        }
    }
    for source in sources_of_crates(checkout, &local_crates_outside(checkout)) {
        let mut folders = source.ancestors();
        if let Some(folder) = folders.find(|folder| folder.join("Cargo.toml").is_file()) {
            files.extend(["Cargo.toml", "build.rs"].map(|name| folder.join(name)));
        }
        files.push(source);
    }
    files.sort();
    files.dedup();
    Some(files)
}

/// The files that rustc read for any build of these crates, as its `deps/CRATE-HASH.d` say.
fn sources_of_crates(checkout: &Checkout, crates: &[String]) -> Vec<PathBuf> {
    let intermediate = &checkout.output.intermediate;
    let mut folders = vec![intermediate.join("deps")];
    // With `--target`, macros are built for the host, one level up.
    if let (Some(above), Some(profile)) =
        (intermediate.ancestors().nth(2), intermediate.file_name())
    {
        folders.push(above.join(profile).join("deps"));
    }
    let is_wanted = |path: &PathBuf| {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let parts = name
            .strip_suffix(".d")
            .and_then(|stem| stem.split_once('-'));
        parts.is_some_and(|(name, _hash)| crates.iter().any(|wanted| wanted == name))
    };
    let dep_infos = folders
        .iter()
        .flat_map(|dir| entries(dir))
        .filter(is_wanted);
    dep_infos
        .flat_map(|dep_info| in_dep_info(&dep_info, &checkout.root))
        .collect()
}

/// The crates that come by path or by patch from outside the workspace: the lock file gives
/// every other package a `source`.
fn local_crates_outside(checkout: &Checkout) -> Vec<String> {
    let lock = fs::read_to_string(checkout.root.join("Cargo.lock")).unwrap_or_default();
    let local = lock
        .split("[[package]]")
        .filter(|entry| !entry.contains("\nsource = "));
    local
        .filter_map(|entry| entry.split_once("name = \"")?.1.split('"').next())
        .filter(|name| checkout.workspace.member(name).is_none())
        .map(|name| name.replace('-', "_"))
        .collect()
}

/// The files that the first rule of a dep-info file depends on. Relative ones are from `root`.
pub(super) fn in_dep_info(path: &Path, root: &Path) -> Vec<PathBuf> {
    let text = fs::read_to_string(path).unwrap_or_default();
    let Some((_, files)) = text.lines().next().and_then(|rule| rule.split_once(": ")) else {
        return Vec::new();
    };
    // A space within a name follows a backslash. No name has a NUL.
    let protected = files.replace("\\ ", "\0");
    let names = protected.split(' ').filter(|name| !name.is_empty());
    names
        .map(|name| normalize(&root.join(name.replace('\0', " "))))
        .collect()
}

/// Adds what a build script may read: all but hidden files, other packages and target folders.
pub(super) fn add_folder(folder: &Path, files: &mut Vec<PathBuf>) {
    for path in entries(folder) {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        if name.starts_with('.') || name == "node_modules" {
            continue;
        }
        let holds = |name: &str| path.join(name).exists();
        if !path.is_dir() {
            files.push(path);
        } else if !path.is_symlink() && !holds("Cargo.toml") && !holds("CACHEDIR.TAG") {
            add_folder(&path, files);
        }
    }
}

/// What is in a folder, or nothing if it cannot be read.
pub(super) fn entries(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    let entries = fs::read_dir(folder).into_iter().flatten();
    entries.filter_map(|entry| Some(entry.ok()?.path()))
}
