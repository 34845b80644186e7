//! Gives a suite what `cargo test` would: Cargo's variables, and binaries that are up to date.

mod wanted;

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use abtest_runtime::RunOptions;
use abtest_runtime::host::binaries::{Binaries, Binary, BinaryState, Refusal};
use abtest_runtime::native::binaries::{Checkout, Output, refusal_for_features};
use abtest_suite::include::{DeclaredBinary, Workspace};
use wanted::WantedBinaries;

use crate::cargo::{self, Builder, Built, CargoFlags, Package};
use crate::error::Error;
use crate::plan::Planned;

/// Builds for the suites of one run.
pub(super) struct Provisioner<'a> {
    flags: &'a CargoFlags,
    builder: Builder<'a>,
    wanted: WantedBinaries,
}

impl<'a> Provisioner<'a> {
    pub fn new(flags: &'a CargoFlags) -> Self {
        Self {
            flags,
            builder: Builder::new(flags),
            wanted: WantedBinaries::new(flags.workspace),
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
        let package = match &source.package {
            Some(package) if will_run(planned) => package,
            _ => return Ok(None),
        };
        let workspace = package.workspace();
        let wanted = self.wanted.of(&planned.suite.header, package, &workspace);
        let mut known = self.build_siblings(package, &workspace, &wanted)?;

        if let Some(include) = &source.include
            && planned.has_harness()
        {
            // The test binary finds the binaries for itself, as it does under `cargo test`.
            let (executable, built) = self.builder.test_binary(package, &include.target)?;
            options.environment = cargo::environment(package, self.flags, Some(&built))?;
            return Ok(Some(executable));
        }

        let own = workspace.binaries_of(&package.name);
        let mut built = None;
        if own.iter().any(|binary| wanted.contains(&binary.name)) {
            let built = built.insert(self.builder.own_binaries(package)?);
            known.extend(
                own.iter()
                    .map(|it| own_binary(it, package, built, &source.features)),
            );
        }
        options.environment = cargo::environment(package, self.flags, built.as_deref())?;
        let checkout = Arc::new(Checkout {
            output: self.output(package, &workspace, &known),
            root: package.workspace_root.clone(),
            workspace: workspace.clone(),
        });
        let binaries = checkout.complete(known, &wanted);
        install(binaries, &checkout.output.folder, own, options)
            .map_err(Error::io("put the binaries on PATH"))?;
        Ok(None)
    }

    fn build_siblings(
        &mut self,
        package: &Package,
        workspace: &Workspace,
        wanted: &[String],
    ) -> Result<Vec<Binary>, Error> {
        let own = workspace.binaries_of(&package.name);
        let mut binaries: Vec<Binary> = Vec::new();
        for (member, declared) in workspace.binaries() {
            let name = &declared.name;
            let is_taken =
                own.iter().any(|it| it.name == *name) || binaries.iter().any(|it| it.name == *name);
            if wanted.contains(name)
                && !is_taken
                && let Some(sibling) = package.sibling(&member.name)
                && let Some(state) = self.build_sibling(&sibling, declared)?
            {
                let name = name.clone();
                binaries.push(Binary { name, state });
            }
        }
        Ok(binaries)
    }

    /// `None` if its features are off. One that does not compile fails only the tests that call it.
    fn build_sibling(
        &mut self,
        sibling: &Package,
        declared: &DeclaredBinary,
    ) -> Result<Option<BinaryState>, Error> {
        let features = cargo::features(sibling, self.flags)?;
        let may_be_on = |feature: &str| features.get(feature) != Some(&false);
        if !declared.missing_features(may_be_on).is_empty() {
            return Ok(None);
        }
        let name = &declared.name;
        Ok(match self.builder.sibling_binary(sibling, name) {
            Ok(built) => built.binary(sibling, name).map(BinaryState::Ready),
            Err(error) => Some(BinaryState::Refused(Refusal {
                reason: format!(
                    "the binary `{name}` of the package `{}` does not build",
                    sibling.name
                ),
                help: error.to_string(),
            })),
        })
    }

    /// Where the binaries that were just built are, or else where Cargo would put them.
    fn output(&self, package: &Package, workspace: &Workspace, built: &[Binary]) -> Output {
        let in_profile = |base: &Path| {
            let base = package.workspace_root.join(base);
            base.join(self.flags.profile_folder())
        };
        let beside_built = built.iter().find_map(|binary| match &binary.state {
            BinaryState::Ready(path) => path.parent().map(Path::to_owned),
            _ => None,
        });
        let given = self.flags.target_dir.as_ref();
        let target_directory = given.unwrap_or(&workspace.target_directory);
        let folder = beside_built.unwrap_or_else(|| in_profile(target_directory));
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

/// Cargo leaves out a binary only for want of its features.
fn own_binary(
    declared: &DeclaredBinary,
    package: &Package,
    built: &Built,
    features: &BTreeMap<String, bool>,
) -> Binary {
    let name = declared.name.clone();
    let state = match built.binary(package, &name) {
        Some(path) => BinaryState::Ready(path),
        None => {
            let missing = declared.missing_features(|it| features.get(it) == Some(&true));
            BinaryState::Refused(refusal_for_features(&name, &missing))
        }
    };
    Binary { name, state }
}

fn install(
    binaries: Vec<Binary>,
    output: &Path,
    own: &[DeclaredBinary],
    options: &mut RunOptions,
) -> io::Result<()> {
    options.binaries = Binaries::install(binaries, output)?;
    options.binaries.add_to(&mut options.environment, own)
}
