//! Decides which of a workspace's binaries a test may run, for both runners.
//!
//! A runner knows about those that it had Cargo build. Any other must be proved up to date.

mod freshness;
mod inputs;
mod leftovers;
mod output;

use std::path::PathBuf;
use std::sync::{Arc, LazyLock};

use abtest_suite::include::{DeclaredBinary, Member, Workspace};
use freshness::Subject;
pub use output::Output;

use crate::host::binaries::{Binary, BinaryState, Refusal};

/// A workspace where it lies now, and the folder in which Cargo puts its binaries.
pub struct Checkout {
    pub workspace: Workspace,
    pub root: PathBuf,
    pub output: Output,
}

impl Checkout {
    /// Adds to the `known` binaries all others that the workspace has, or once had.
    ///
    /// Those that the suite has `mentioned` are checked now, and the rest once a test calls them.
    pub fn complete(self: &Arc<Self>, known: Vec<Binary>, mentioned: &[String]) -> Vec<Binary> {
        let mut binaries = known;
        for (member, declared) in self.workspace.binaries() {
            if binaries.iter().all(|binary| binary.name != declared.name) {
                binaries.push(Binary {
                    name: declared.name.clone(),
                    state: self.state_of(member, declared, mentioned.contains(&declared.name)),
                });
            }
        }
        binaries.extend(leftovers::find(self));
        binaries
    }

    fn state_of(
        self: &Arc<Self>,
        member: &Member,
        declared: &DeclaredBinary,
        is_mentioned: bool,
    ) -> BinaryState {
        let subject = Subject {
            checkout: Arc::clone(self),
            member: member.clone(),
            declared: declared.clone(),
        };
        let path = subject.path();
        if !is_mentioned && path.is_file() {
            return BinaryState::Unchecked(path, LazyLock::new(Box::new(move || subject.check())));
        }
        match subject.check() {
            Some(refusal) => BinaryState::Refused(refusal),
            None => BinaryState::Ready(path),
        }
    }
}

/// Why a package's own binary is not built, when it needs the `missing` features.
pub fn refusal_for_features(name: &str, missing: &[&str]) -> Refusal {
    let features = missing.join(",");
    let first = missing.first().copied().unwrap_or_default();
    Refusal {
        reason: format!("the binary `{name}` is not built, since its feature `{features}` is off"),
        help: format!(
            "run with `--features {features}`, or skip the test without it: `requires: {{ feature: {first} }}`"
        ),
    }
}
