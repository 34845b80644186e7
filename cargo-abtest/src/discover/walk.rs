//! Finds the suites in a folder, among the files that git does not ignore.

use std::path::{Path, PathBuf};

use abtest_suite::{Format, include, source, yaml};

use super::workspace::Workspace;

/// With a `workspace`, packages that are not its members are left out.
pub(super) fn suites(folder: &Path, workspace: Option<&Workspace>) -> Vec<PathBuf> {
    let members: Option<Vec<PathBuf>> = workspace.map(|own| {
        own.packages
            .iter()
            .map(|package| package.root.clone())
            .collect()
    });
    let is_wanted = move |entry: &ignore::DirEntry| {
        let is_foreign = |members: &Vec<PathBuf>| {
            entry.path().join("Cargo.toml").is_file()
                && !members.iter().any(|root| root.starts_with(entry.path()))
        };
        !entry.file_type().is_some_and(|kind| kind.is_dir())
            || !([".git", "node_modules"]
                .iter()
                .any(|name| entry.file_name() == *name)
                || entry.path().join("CACHEDIR.TAG").is_file()
                || members.as_ref().is_some_and(is_foreign))
    };
    let mut walk = ignore::WalkBuilder::new(folder);
    // `.abtree` and `.visor.tests.yaml` are hidden by name.
    walk.hidden(false)
        .require_git(false)
        .filter_entry(is_wanted)
        .sort_by_file_path(Path::cmp);
    walk.build()
        .flatten()
        .map(ignore::DirEntry::into_path)
        .filter(|path| is_suite(path))
        .collect()
}

/// A file that is named as a suite counts even when it is broken, so that it is not lost.
pub(super) fn is_suite(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let Some(stem) = name.strip_suffix(".yaml").or(name.strip_suffix(".yml")) else {
        return false;
    };
    if include::is_recording(path) || !path.is_file() {
        return false;
    }
    if stem.ends_with(".tests") || stem.ends_with(".bashi") || stem.starts_with("TEST__") {
        return true;
    }
    let text = source::read_text(path).unwrap_or_default();
    let has_key = |key: &str| text.lines().any(|line| line.starts_with(key));
    if !text.contains("tests") && !text.contains("tree") {
        return false;
    }
    match yaml::parse(&text, 0).0 {
        // Other tools have a `tests` list too.
        Some(document) => Format::of(&document).is_some_and(|format| {
            format != Format::Command
                || document
                    .items_of("tests")
                    .iter()
                    .any(|test| test.get("command").or(test.get("$ref")).is_some())
        }),
        None => {
            (has_key("tests:") && ["cases:", "command:"].iter().any(|key| text.contains(key)))
                || (has_key("tree:") && (has_key("scenario") || has_key("final:")))
        }
    }
}
