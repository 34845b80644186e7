//! The test that notices when a glob matches other files, since Cargo cannot watch a folder.

use std::path::{Path, PathBuf};

use abtest_suite::include;

use super::compiled::package_root;
use super::failure::fail;
use crate::text::shell_quote;

/// A call's glob, and what it matched at compile time. The macro fills in every field.
pub struct Glob {
    /// The package's folder, which the other paths are taken from.
    pub root: &'static str,
    /// The folder that the pattern is taken from.
    pub base: &'static str,
    pub pattern: &'static str,
    pub files: &'static [&'static str],
    /// The file that holds the call.
    pub caller: &'static str,
}

impl Glob {
    /// Panics unless the glob still matches the same files.
    pub fn check(&self) {
        let root = package_root(self.root);
        let found = include::glob_in(&root.join(self.base), self.pattern)
            .unwrap_or_else(|error| fail(&format!("error: {error}")));
        let compiled: Vec<PathBuf> = self.files.iter().map(|file| root.join(file)).collect();

        let line = |change: &str, file: &Path| {
            let file = file.strip_prefix(&root).unwrap_or(file);
            format!("  {change}: {}\n", file.display())
        };
        let mut changes = String::new();
        for file in found.iter().filter(|file| !compiled.contains(file)) {
            changes += &line("new", file);
        }
        for file in compiled.iter().filter(|file| !found.contains(file)) {
            changes += &line("gone", file);
        }
        if !changes.is_empty() {
            fail(&format!(
                "error: the files that match `{}` have changed since these tests were compiled\n\
                 {changes}help: rebuild them, with `touch {}`",
                self.pattern,
                shell_quote(self.caller),
            ));
        }
    }
}
