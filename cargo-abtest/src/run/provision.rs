//! Gives a suite what `cargo test` would: Cargo's variables, and binaries that are up to date.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use abtest_runtime::RunOptions;
use abtest_runtime::host::binaries::{Binaries, Binary, BinaryState, Refusal};
use abtest_runtime::native::binaries::{Checkout, Output, refusal_for_features};
use abtest_suite::Format;
use abtest_suite::include::{self, DeclaredBinary, Workspace};
use abtest_suite::requires::is_executable;

use crate::cargo::{self, Builder, Built, CargoFlags, Package};
use crate::discover::walk;
use crate::error::Error;
use crate::plan::Planned;

/// The extensions of files that a test may run, and that may call a binary in turn.
const SCRIPTS: [&str; 7] = ["sh", "bash", "py", "js", "mjs", "rb", "mk"];

/// Builds for the suites of one run.
pub(super) struct Provisioner<'a> {
    flags: &'a CargoFlags,
    builder: Builder<'a>,
    /// The binaries that a package's code names, by its root and by whether its Rust counts.
    named_in_code: HashMap<(PathBuf, bool), Vec<String>>,
}

impl<'a> Provisioner<'a> {
    pub fn new(flags: &'a CargoFlags) -> Self {
        Self {
            flags,
            builder: Builder::new(flags),
            named_in_code: HashMap::new(),
        }
    }

    /// Fills in `options`. For a suite with a harness, gives the test binary to run it through.
    pub fn provide(
        &mut self,
        planned: &Planned,
        options: &mut RunOptions,
    ) -> Result<Option<PathBuf>, Error> {
        let source = &planned.source;
        options.features = source.features.clone();
        let Some(package) = source.package.as_deref().filter(|_| will_run(planned)) else {
            return Ok(None);
        };
        let workspace = package.workspace();
        let wanted = self.wanted_binaries(planned, package, &workspace);
        let siblings = self.build_siblings(package, &workspace, &wanted)?;

        if let Some(include) = source.include.as_ref().filter(|_| planned.has_harness()) {
            // The test binary finds the binaries for itself, as it does under `cargo test`.
            let (executable, built) = self.builder.test_binary(package, &include.target)?;
            options.environment = cargo::environment(package, self.flags, Some(&built))?;
            return Ok(Some(executable));
        }

        let own = workspace.member(&package.name);
        let declared = own.map_or(&[][..], |member| &member.binaries);
        let mut built = None;
        let mut known = Vec::new();
        if declared.iter().any(|binary| wanted.contains(&binary.name)) {
            let built = built.insert(self.builder.own_binaries(package)?);
            let state = |binary| own_binary(binary, package, built, options);
            known.extend(declared.iter().map(state));
        }
        known.extend(siblings);
        options.environment = cargo::environment(package, self.flags, built.as_deref())?;
        let checkout = Arc::new(Checkout {
            output: self.output(package, &workspace, &known),
            root: package.workspace_root.clone(),
            workspace,
        });
        let binaries = checkout.complete(known, &wanted);
        let installed =
            Binaries::install(binaries, &checkout.output.folder).and_then(|installed| {
                installed.add_to(&mut options.environment)?;
                Ok(installed)
            });
        options.binaries = installed.map_err(Error::io("put the binaries on PATH"))?;
        Ok(None)
    }

    /// The binaries that are worth building: those that the suite or the package's code names, and
    /// for a command suite its package's own. A test that reaches another is told how to build it.
    fn wanted_binaries(
        &mut self,
        planned: &Planned,
        package: &Package,
        workspace: &Workspace,
    ) -> Vec<String> {
        let header = &planned.suite.header;
        let format = header.format();
        let mut wanted = Vec::new();
        let mut others = Vec::new();
        for (member, binary) in workspace.binaries() {
            if format == Format::Command && (member.name == package.name || self.flags.workspace) {
                wanted.push(binary.name.clone());
            } else if format != Format::Tree {
                others.push(binary.name.as_str());
            }
        }
        if others.is_empty() {
            return wanted;
        }
        let files = header.files.iter().map(|file| package.root.join(file));
        let named = include::mentions(files, others.iter().copied());
        if named.len() < others.len() {
            let with_rust = format == Format::Command;
            let in_code = self.named_in_code.entry((package.root.clone(), with_rust));
            wanted.extend_from_slice(
                in_code.or_insert_with(|| named_in_code(package, with_rust, &others)),
            );
        }
        wanted.extend(named.into_iter().map(str::to_owned));
        wanted
    }

    /// A sibling that does not compile fails only the tests that call it.
    fn build_siblings(
        &mut self,
        package: &Package,
        workspace: &Workspace,
        wanted: &[String],
    ) -> Result<Vec<Binary>, Error> {
        let mut binaries = Vec::new();
        for (member, declared) in workspace.binaries() {
            let name = &declared.name;
            let is_own = |it: &include::Member| it.binaries.iter().any(|own| own.name == *name);
            if !wanted.contains(name) || workspace.member(&package.name).is_some_and(is_own) {
                continue;
            }
            let Some(sibling) = package.sibling(&member.name) else {
                continue;
            };
            let features = cargo::features(&sibling, self.flags)?;
            let is_on = |feature: &str| features.get(feature) != Some(&false);
            let is_taken = binaries.iter().any(|it: &Binary| it.name == *name);
            if is_taken || !declared.missing_features(is_on).is_empty() {
                continue;
            }
            let state = match self.builder.sibling_binary(&sibling, name) {
                Ok(built) => ready(name, &sibling, &built),
                Err(error) => Some(BinaryState::Refused(Refusal {
                    reason: format!(
                        "the binary `{name}` of the package `{}` does not build",
                        member.name
                    ),
                    help: error.to_string(),
                })),
            };
            let name = name.clone();
            binaries.extend(state.map(|state| Binary { name, state }));
        }
        Ok(binaries)
    }

    /// Where the binaries that were just built are, or else where Cargo would put them.
    fn output(&self, package: &Package, workspace: &Workspace, built: &[Binary]) -> Output {
        let in_profile = |default: &Path| {
            let base = self.flags.target_dir.as_deref().unwrap_or(default);
            package
                .workspace_root
                .join(base)
                .join(self.flags.profile_folder())
        };
        let beside_built = built.iter().find_map(|binary| match &binary.state {
            BinaryState::Ready(path) => path.parent().map(Path::to_owned),
            _ => None,
        });
        let folder = beside_built.unwrap_or_else(|| in_profile(&workspace.target_directory));
        let mut intermediate = folder.clone();
        if workspace.build_directory != workspace.target_directory {
            intermediate = in_profile(&workspace.build_directory);
        }
        Output {
            folder,
            intermediate,
            flags: self.flags.for_output(),
            is_archive: false,
        }
    }
}

fn will_run(planned: &Planned) -> bool {
    let mut selected = planned.selected.iter();
    selected.any(|(index, _)| planned.suite.cases[*index].skip.is_none())
}

fn ready(name: &str, package: &Package, built: &Built) -> Option<BinaryState> {
    let mut binaries = built.binaries_of(package).into_iter();
    let (_, path) = binaries.find(|(built, _)| *built == name)?;
    Some(BinaryState::Ready(path.to_owned()))
}

/// Cargo leaves out a binary only for want of its features.
fn own_binary(
    declared: &DeclaredBinary,
    package: &Package,
    built: &Built,
    options: &RunOptions,
) -> Binary {
    let name = declared.name.clone();
    let state = ready(&name, package, built).unwrap_or_else(|| {
        let missing = declared.missing_features(|it| options.features.get(it) == Some(&true));
        BinaryState::Refused(refusal_for_features(&name, &missing))
    });
    Binary { name, state }
}

/// Those of `names` that stand in the package's scripts, in those of no package, or in its Rust.
fn named_in_code(package: &Package, with_rust: bool, names: &[&str]) -> Vec<String> {
    let is_code = |file: &PathBuf| {
        let extension = file.extension().unwrap_or_default();
        let name = file.file_name().unwrap_or_default();
        SCRIPTS.iter().any(|script| extension == *script)
            || (with_rust && extension == "rs")
            || ["makefile", "justfile"]
                .iter()
                .any(|it| name.eq_ignore_ascii_case(it))
            || is_executable(file)
    };
    let files = walk::files_of_package(&package.workspace_root, &package.root).filter(is_code);
    let named = include::mentions(files, names.iter().copied());
    named.into_iter().map(str::to_owned).collect()
}
