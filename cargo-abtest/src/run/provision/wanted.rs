//! Decides which of a workspace's binaries are worth building for a suite.
//!
//! Building them all would be slow in a large workspace. A binary that is missed here is judged as
//! under `cargo test`, so a test that reaches it still cannot pass on a stale one.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use abtest_suite::include::{self, Workspace};
use abtest_suite::requires::is_executable;
use abtest_suite::{Format, Header};

use crate::cargo::Package;
use crate::discover::walk;

/// The extensions of files that a test may run, and that may call a binary in turn.
const SCRIPT_EXTENSIONS: [&str; 7] = ["sh", "bash", "py", "js", "mjs", "rb", "mk"];
const SCRIPT_NAMES: [&str; 2] = ["makefile", "justfile"];

/// Searches suites and code for the names of binaries.
pub(super) struct WantedBinaries {
    /// Whether a command suite gets every binary, as `--workspace` asks.
    builds_all: bool,
    /// What a package's code names, by its root and by whether its suite is of commands.
    named_in_code: HashMap<(PathBuf, bool), Vec<String>>,
}

impl WantedBinaries {
    pub fn new(builds_all: bool) -> Self {
        Self {
            builds_all,
            named_in_code: HashMap::new(),
        }
    }

    /// Those that the suite or the code around it names, and for a command suite its package's own.
    pub fn of(&mut self, header: &Header, package: &Package, workspace: &Workspace) -> Vec<String> {
        let mut wanted = Vec::new();
        if header.format() == Format::Tree {
            return wanted;
        }
        let is_command = header.format() == Format::Command;
        let mut others = Vec::new();
        for (member, binary) in workspace.binaries() {
            if is_command && (member.name == package.name || self.builds_all) {
                wanted.push(binary.name.clone());
            } else {
                others.push(binary.name.as_str());
            }
        }
        let files = header.files.iter().map(|file| package.root.join(file));
        let named = include::mentions(files, others.iter().copied());
        if named.len() < others.len() {
            let known = self.named_in_code.entry((package.root.clone(), is_command));
            let in_code = known.or_insert_with(|| named_in_code(package, is_command, &others));
            wanted.extend_from_slice(in_code);
        }
        wanted.extend(named.into_iter().map(str::to_owned));
        wanted
    }
}

/// Those of `names` that stand in the package's scripts, in those of no package, or in its Rust.
fn named_in_code(package: &Package, with_rust: bool, names: &[&str]) -> Vec<String> {
    let is_rust = |file: &Path| file.extension().is_some_and(|extension| extension == "rs");
    let files = walk::files_of_package(&package.workspace_root, &package.root);
    let code = files.filter(|file| is_script(file) || (with_rust && is_rust(file)));
    let named = include::mentions(code, names.iter().copied());
    named.into_iter().map(str::to_owned).collect()
}

fn is_script(file: &Path) -> bool {
    let extension = file.extension().unwrap_or_default();
    let name = file.file_name().unwrap_or_default();
    SCRIPT_EXTENSIONS.iter().any(|known| extension == *known)
        || SCRIPT_NAMES
            .iter()
            .any(|known| name.eq_ignore_ascii_case(known))
        || is_executable(file)
}
