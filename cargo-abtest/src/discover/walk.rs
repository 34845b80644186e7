//! Finds the suites in a folder, among the files that git does not ignore.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use abtest_suite::yaml::Node;
use abtest_suite::{Format, include, source, yaml};
use ignore::{DirEntry, WalkBuilder};

use crate::cargo::Workspace;

/// With a `workspace`, packages that are not its members are left out.
pub fn suites(folder: &Path, workspace: Option<&Workspace>) -> Vec<PathBuf> {
    let members: Option<Vec<PathBuf>> = workspace.map(|workspace| {
        let packages = workspace.packages.iter();
        packages.map(|package| package.root.clone()).collect()
    });
    let is_member = move |package: &Path| match &members {
        Some(members) => members.iter().any(|root| root.starts_with(package)),
        None => true,
    };
    let mut found: Vec<PathBuf> = files(folder, is_member).filter(|it| is_suite(it)).collect();
    // Of two paths to one file, the one without a link is kept.
    found.sort_by_cached_key(|path| identity(path) != *path);
    let mut seen = HashSet::new();
    found.retain(|path| seen.insert(identity(path)));
    found.sort();
    found
}

/// The files below `folder` that belong to the package in `root`, or to none.
pub fn files_of_package(folder: &Path, root: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    let root = root.to_owned();
    files(folder, move |package| root.starts_with(package))
}

/// What all paths to a file have in common, whichever links to folders they go through.
pub(super) fn identity(file: &Path) -> PathBuf {
    let folder = file.parent().and_then(|folder| folder.canonicalize().ok());
    match (folder, file.file_name()) {
        (Some(folder), Some(name)) => folder.join(name),
        _ => file.to_owned(),
    }
}

/// `enters_package` is asked about each folder that has a `Cargo.toml`.
fn files<F>(folder: &Path, enters_package: F) -> impl Iterator<Item = PathBuf> + use<F>
where
    F: Fn(&Path) -> bool + Send + Sync + 'static,
{
    let start = folder.canonicalize().unwrap_or_else(|_| folder.to_owned());
    let followed = Mutex::new(HashSet::new());
    let is_new_target = move |link: &Path| {
        let mut followed = followed.lock().unwrap_or_else(PoisonError::into_inner);
        let target = link.canonicalize();
        target.is_ok_and(|target| !start.starts_with(&target) && followed.insert(target))
    };
    let is_wanted = move |entry: &DirEntry| {
        let path = entry.path();
        if !entry.file_type().is_some_and(|kind| kind.is_dir()) {
            return true;
        }
        !is_generated(path)
            && (!path.join("Cargo.toml").is_file() || enters_package(path))
            && (!entry.path_is_symlink() || is_new_target(path))
    };
    let mut walk = WalkBuilder::new(folder);
    // `.abtree` and `.visor.tests.yaml` are hidden by name.
    walk.hidden(false)
        .require_git(false)
        .follow_links(true)
        .filter_entry(is_wanted)
        .sort_by_file_path(Path::cmp);
    walk.build().flatten().map(DirEntry::into_path)
}

fn is_generated(folder: &Path) -> bool {
    folder.ends_with(".git")
        || folder.ends_with("node_modules")
        || folder.join("CACHEDIR.TAG").is_file()
}

pub fn has_suite_extension(path: &Path) -> bool {
    has_extension(path, &["yaml", "yml", "json"])
}

fn has_extension(path: &Path, wanted: &[&str]) -> bool {
    let extension = path.extension().unwrap_or_default();
    wanted.iter().any(|it| extension.eq_ignore_ascii_case(it))
}

/// A file that is named as a suite counts even when it is broken, so that it is not lost.
pub fn is_suite(path: &Path) -> bool {
    if !has_suite_extension(path) || include::is_recording(path) || !path.is_file() {
        return false;
    }
    let is_json = has_extension(path, &["json"]);
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    if has_extension(Path::new(&*stem), &["tests", "bashi"]) || stem.starts_with("TEST__") {
        return true;
    }
    let text = source::read_text(path).unwrap_or_default();
    let words = if is_json {
        ["\"tests\"", "\"tree\""]
    } else {
        ["tests", "tree"]
    };
    if !words.iter().any(|word| text.contains(word)) {
        return false;
    }
    match yaml::parse(&text, 0).0 {
        Some(document) => has_keys_of_suite(&document, is_json),
        None => looks_like_broken_suite(&text),
    }
}

/// Other tools have a `tests` list too, and those that write JSON give `command` as a list.
fn has_keys_of_suite(document: &Node, is_json: bool) -> bool {
    let is_command_test = |test: &Node| match test.get("command").or(test.get("$ref")) {
        Some(command) => !is_json || command.is_string(),
        None => false,
    };
    match Format::of(document) {
        Some(Format::Command) => document.items_of("tests").iter().any(is_command_test),
        format => format.is_some(),
    }
}

fn looks_like_broken_suite(text: &str) -> bool {
    let has_key = |key: &str| text.lines().any(|line| line.starts_with(key));
    let has_tests = has_key("tests:") && (text.contains("cases:") || text.contains("command:"));
    has_tests || (has_key("tree:") && (has_key("scenario") || has_key("final:")))
}
