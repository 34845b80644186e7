//! What the macro and the compiler found, and the options that a suite runs with because of it.

use std::collections::{BTreeMap, BTreeSet};
use std::env;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use abtest_suite::include::{DeclaredBinary, PackedPackage};

use super::binaries::{Checkout, Output, refusal_for_features};
use super::bridge;
use crate::harness::HarnessBuilder;
use crate::host::binaries::{Binaries, Binary, BinaryState, Refusal};
use crate::{Harness, RunOptions};

/// One included file, as it was compiled. The macro fills in every field.
pub struct Compiled {
    /// What [`pack`](abtest_suite::include::pack) gave.
    pub packed: &'static [u8],
    /// The text of its [`Signature`](abtest_suite::include::Signature).
    pub signature: &'static str,
    /// The package's folder.
    pub root: &'static str,
    /// The file that holds the call.
    pub caller: &'static str,
    /// Each feature of the package, and whether it is on.
    pub features: &'static [(&'static str, bool)],
    /// The name and `CARGO_BIN_EXE_<name>` of each of the package's binaries. It is empty outside
    /// an integration test, where Cargo builds none.
    pub binaries: &'static [(&'static str, Option<&'static str>)],
    pub harness: Option<fn() -> Harness>,
}

/// Where the package is now, which differs from `compiled` for tests that were archived.
pub(super) fn package_root(compiled: &str) -> PathBuf {
    env::var_os("CARGO_MANIFEST_DIR").map_or_else(|| compiled.into(), PathBuf::from)
}

impl Compiled {
    /// The package's workspace, as it lies around this test binary.
    pub(super) fn checkout(&self, package: &PackedPackage) -> io::Result<Arc<Checkout>> {
        let root = self.workspace_root(&package.workspace_root);
        Ok(Arc::new(Checkout {
            output: Output::around(&env::current_exe()?, &package.workspace, &root),
            workspace: package.workspace.clone(),
            root,
        }))
    }

    pub(super) fn options(
        &self,
        package: &PackedPackage,
        checkout: &Arc<Checkout>,
    ) -> io::Result<RunOptions> {
        let features = self.features.iter();
        let mut options = RunOptions {
            root: package_root(self.root),
            harness: self.harness.map(harness_builder),
            features: features
                .map(|(name, is_on)| (name.to_string(), *is_on))
                .collect(),
            ..bridge::options()
        };

        let declared = package.workspace.binaries_of(&package.name);
        let own = declared
            .iter()
            .filter_map(|it| self.own_binary(it, &options.features));
        let binaries = checkout.complete(own.collect(), &package.mentioned_binaries);
        options.binaries = Binaries::install(binaries, &checkout.output.folder)?;
        options
            .binaries
            .add_to(&mut options.environment, declared)?;
        Ok(options)
    }

    /// The flags that make `cargo abtest` turn on the same features.
    pub(super) fn feature_flags(&self, defaults: &BTreeSet<String>) -> Vec<String> {
        let mut flags = Vec::new();
        let has_defaults = !self.features.contains(&("default", false));
        if !has_defaults {
            flags.push("--no-default-features".to_owned());
        }
        let on = self.features.iter().filter(|(_, is_on)| *is_on);
        let added: Vec<&str> = on
            .map(|(name, _)| *name)
            .filter(|name| !(has_defaults && defaults.contains(*name)))
            .collect();
        if !added.is_empty() {
            flags.push(format!("--features={}", added.join(",")));
        }
        flags
    }

    /// The workspace's root has moved as far as the package has.
    fn workspace_root(&self, compiled_root: &Path) -> PathBuf {
        let package_root = package_root(self.root);
        let inside = Path::new(self.root).strip_prefix(compiled_root).ok();
        let moved = inside.and_then(|path| package_root.ancestors().nth(path.iter().count()));
        moved.unwrap_or(compiled_root).to_owned()
    }

    /// `None` where the features do not tell whether Cargo has built it.
    fn own_binary(
        &self,
        declared: &DeclaredBinary,
        features: &BTreeMap<String, bool>,
    ) -> Option<Binary> {
        let name = declared.name.clone();
        let Some((_, path)) = self.binaries.iter().find(|(built, _)| *built == name) else {
            let state = BinaryState::Refused(refusal_in_unit_test(&name));
            return Some(Binary { name, state });
        };
        let missing = declared.missing_features(|feature| features.get(feature) != Some(&false));
        if !missing.is_empty() {
            let state = BinaryState::Refused(refusal_for_features(&name, &missing));
            return Some(Binary { name, state });
        }
        let mut required = declared.required_features.iter();
        if required.any(|feature| !features.contains_key(feature)) {
            return None;
        }
        let path = moved_by_nextest(&name).or(path.map(PathBuf::from))?;
        let state = BinaryState::Ready(path);
        Some(Binary { name, state })
    }
}

fn harness_builder(build: fn() -> Harness) -> HarnessBuilder {
    HarnessBuilder::new(build).marking_output(bridge::is_in_use())
}

fn refusal_in_unit_test(name: &str) -> Refusal {
    Refusal {
        reason: format!("Cargo builds the binary `{name}` only for integration tests"),
        help: "move the `include_suite!` call from `src/` to a file in `tests/`".to_owned(),
    }
}

fn moved_by_nextest(name: &str) -> Option<PathBuf> {
    let variable = |name: &str| env::var_os(format!("NEXTEST_BIN_EXE_{name}"));
    let path = variable(name).or_else(|| variable(&name.replace('-', "_")));
    path.map(PathBuf::from)
}
