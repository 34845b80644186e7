//! What a runner tells a session.

use std::path::PathBuf;
use std::time::Duration;

use crate::harness::Harness;
use crate::host::ask::Asking;

/// The settings of one run, which are not the suite's own.
#[derive(Clone, Default)]
pub struct RunOptions {
    /// The project root, which the header's paths are taken from. Absolute.
    pub root: PathBuf,
    pub harness: Harness,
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
    pub binaries: Binaries,
}

/// The package's own binaries, which come first on a command suite's `PATH`.
#[derive(Clone, Debug, Default)]
pub enum Binaries {
    #[default]
    None,
    /// The folders that hold them.
    In(Vec<PathBuf>),
    /// The package has some, but Cargo builds them only for integration tests.
    NotBuilt,
}
