//! What a runner tells a session.

use std::collections::BTreeMap;
use std::ffi::{OsStr, OsString};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use abtest_suite::requires::Available;
use rustc_hash::FxHashSet;

use crate::harness::HarnessBuilder;
use crate::host::ask::Asking;
use crate::host::binaries::Binaries;

/// The settings of one run, which are not the suite's own.
#[derive(Clone, Default)]
pub struct RunOptions {
    /// The project root, which the header's paths are taken from. Absolute.
    pub root: PathBuf,
    /// Builds the user's harness, if the suite is included with one.
    pub harness: Option<HarnessBuilder>,
    /// Replaces the default time limit of a test and of the commands that it runs.
    pub timeout: Option<Duration>,
    /// Makes each warning fail its test, whatever the suite was loaded with.
    pub deny_warnings: bool,
    /// Ends a flow at its first failed stage.
    pub bail: bool,
    /// Builds the whole [`Trace`](crate::outcome::Trace) for tests that pass, too.
    pub detail: bool,
    /// Cuts the prompts that are shown and stored; wins over the suite's own setting.
    pub prompt_max_chars: Option<usize>,
    /// Compares prompts as they are, without collapsing whitespace.
    pub exact_prompts: bool,
    /// Who answers what no recording does. Without it a run is offline.
    pub asking: Option<Asking>,
    /// While recording, an edited request to a model keeps the reply of the nearest recorded one.
    pub keep_replies: bool,
    /// The workspace's binaries. `environment` has their folder on its `PATH`.
    pub binaries: Binaries,
    /// The variables that lie over this process's own, for all that the suite reads and starts.
    pub environment: BTreeMap<OsString, OsString>,
    /// Each Cargo feature of the package, and whether it is on.
    pub features: BTreeMap<String, bool>,
    /// Set for the runs of mutation testing.
    pub trial: Option<Trial>,
}

/// The part that a run plays in mutation testing.
#[derive(Clone)]
pub enum Trial {
    /// The suite as it is written. Each outcome gets a footprint.
    Plain,
    /// A mutant, which may start only the processes that are in the plain run's footprints.
    Mutant(Arc<FxHashSet<String>>),
}

impl RunOptions {
    /// The value that the suite's processes start with.
    pub fn variable(&self, name: impl AsRef<OsStr>) -> Option<OsString> {
        let given = self.environment.get(name.as_ref()).cloned();
        given.or_else(|| std::env::var_os(name))
    }

    /// What a case's `requires` is held against.
    pub fn available(&self) -> Available<'_> {
        Available {
            features: &self.features,
            binaries: Vec::new(),
            path: self.variable("PATH").unwrap_or_default(),
            root: &self.root,
        }
    }
}
