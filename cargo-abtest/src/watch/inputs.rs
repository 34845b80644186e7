//! What a suite's verdicts depend on.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use abtest_suite::{Format, include};
use cargo_metadata::DependencyKind;

use crate::cargo::{Package, Workspaces};
use crate::discover::Source;
use crate::plan::{Plan, Planned};

/// The files of one suite, and the code that it runs.
#[derive(Default)]
pub(super) struct Inputs {
    pub files: BTreeSet<PathBuf>,
    /// The folders of the Rust that it runs, as a binary or a harness.
    pub code: BTreeSet<PathBuf>,
    /// The roots of the packages that `code` has.
    packages: BTreeSet<PathBuf>,
}

impl Inputs {
    pub fn of(source: &Source, plan: &Plan, workspaces: &mut Workspaces) -> Self {
        let mut inputs = Self::default();
        let path = &source.path;
        inputs.files.insert(path.clone());
        for invalid in plan.invalid.iter().filter(|it| it.files.contains(path)) {
            inputs.files.extend(invalid.files.iter().cloned());
        }
        if let Some(package) = &source.package {
            inputs.add_manifests(package);
        }
        for planned in plan.suites.iter().filter(|it| it.source.path == *path) {
            inputs.add_suite(planned, workspaces);
        }
        inputs
    }

    pub fn holds(&self, path: &Path) -> bool {
        let is_rust = path.extension().is_some_and(|extension| extension == "rs");
        self.files.contains(path) || (is_rust && self.code.iter().any(|it| path.starts_with(it)))
    }

    fn add_suite(&mut self, planned: &Planned, workspaces: &mut Workspaces) {
        let source = &planned.source;
        let header = &planned.suite.header;
        let files = || header.files.iter().map(|it| source.options.root.join(it));
        self.files.extend(files());
        self.files.extend(include::recordings_of(&source.path));

        let Some(package) = &source.package else {
            return;
        };
        if planned.has_harness() || header.format() == Format::Command {
            self.add_package(package, planned.has_harness(), workspaces);
        }
        let workspace = package.workspace();
        let names = workspace.binaries().map(|(_, binary)| binary.name.as_str());
        let mentioned = include::mentions(files(), names);
        for (member, binary) in workspace.binaries() {
            if mentioned.contains(&binary.name.as_str())
                && let Some(sibling) = package.sibling(&member.name)
            {
                self.add_package(&sibling, false, workspaces);
            }
        }
    }

    /// Adds a package's code, and that of all that it depends on by path.
    fn add_package(&mut self, package: &Package, with_tests: bool, workspaces: &mut Workspaces) {
        if !self.packages.insert(package.root.clone()) {
            return;
        }
        self.add_manifests(package);
        let manifest = package.manifest();
        for target in &manifest.targets {
            let source = target.src_path.as_std_path();
            if target.is_custom_build() {
                self.files.insert(source.to_owned());
            } else if with_tests || !target.is_test() {
                self.code.extend(source.parent().map(Path::to_owned));
            }
        }
        for dependency in &manifest.dependencies {
            let is_built = with_tests || dependency.kind != DependencyKind::Development;
            // A manifest that is broken now is reported by the build.
            if is_built
                && let Some(root) = dependency.path.as_ref().map(|it| it.as_std_path())
                && let Ok(Some(workspace)) = workspaces.around(root)
                && let Some(needed) = workspace.owner_of(root)
            {
                self.add_package(needed, false, workspaces);
            }
        }
    }

    fn add_manifests(&mut self, package: &Package) {
        for folder in [&package.root, &package.workspace_root] {
            let names = ["Cargo.toml", ".cargo/config.toml"];
            self.files.extend(names.map(|name| folder.join(name)));
        }
    }
}
