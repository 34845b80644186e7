//! Keeps a suite's schedule while libtest calls its tests in any order, from any thread.

use std::collections::BTreeMap;

use std::sync::{Arc, Mutex};

use abtest_suite::include::PackedCase;

use super::{Suite, bridge, filter, package_root};
use crate::harness::HarnessBuilder;
use crate::host::binaries::Binaries;
use crate::host::sync::lock;

use crate::host::process::{self, FileLock};
use crate::{Outcome, RunOptions, Session};

const MISMATCH: &str =
    "the suite was compiled by another build of abtest than the one that runs it";

pub(super) struct Runner {
    suite: &'static Suite,
    pub session: Arc<Session>,

    /// The outcomes of each case that has been started, which its tests share.
    cases: Mutex<BTreeMap<usize, Arc<Mutex<Vec<Outcome>>>>>,
}

impl Runner {
    pub fn new(suite: &'static Suite) -> Result<Self, String> {
        let header = suite.packed().header().ok_or(MISMATCH)?;
        if suite.binaries.is_none() && header.format() == abtest_suite::Format::Command {
            return Err(
                "Cargo builds the package's binaries only for integration tests\n\
                help: move the `include_suite!` call from `src/` to a file in `tests/`"
                    .to_owned(),
            );
        }
        let mut options = RunOptions {
            root: package_root(suite.root),
            harness: suite.harness.map(HarnessBuilder::new),
            ..bridge::options()
        };
        options.binaries = Binaries::install(suite.binaries(), &std::env::temp_dir())
            .map_err(|error| error.to_string())?;
        options
            .binaries
            .add_to(&mut options.environment)
            .map_err(|error| error.to_string())?;
        let file = options.root.join(header.file());
        let exclusive = header.exclusive;
        let session = Arc::new(Session::new(header, options));
        // Under nextest each test is a process, with a setup and a teardown of its own.
        let turn = std::env::var_os("NEXTEST")
            .filter(|_| exclusive)
            .map(|_| FileLock::acquire(&file))
            .transpose();
        let turn = turn.map_err(|error| format!("cannot lock `{}`: {error}", file.display()))?;
        let closing = Arc::clone(&session);
        process::on_exit(Box::new(move || {
            let outcome = closing.close();
            bridge::send(&closing, None, &outcome);
            super::warnings::show(&outcome);
            closing.options().binaries.remove();
            drop(turn);
            if outcome.status().is_failure() {
                process::fail_on_exit();
            }
        }));
        Ok(Self {
            suite,
            session,
            cases: Mutex::default(),
        })
    }

    pub fn case(&self, index: usize) -> Result<PackedCase, String> {
        self.suite
            .packed()
            .case(index)
            .ok_or_else(|| format!("error: {MISMATCH}"))
    }

    pub fn outcome(&self, index: usize, packed: &PackedCase, test: usize) -> Outcome {
        let replay = |earlier| {
            if let Ok(packed) = self.case(earlier)
                && packed.case.skip.is_none()
            {
                self.run_once(earlier, &packed, 0);
            }
        };
        self.session
            .in_turn(index, replay, || self.run_once(index, packed, test))
    }

    /// The first test of a flow to come runs it as far as the last stage that was asked for.
    fn run_once(&self, index: usize, packed: &PackedCase, test: usize) -> Outcome {
        let shared = Arc::clone(lock(&self.cases).entry(index).or_default());
        let mut outcomes = lock(&shared);
        if outcomes.len() <= test {
            let is_selected = |path: &String| {
                filter::is_selected(&format!("{}::{path}", self.suite.module_path()))
            };
            let last = packed
                .tests
                .iter()
                .rposition(is_selected)
                .unwrap_or(0)
                .max(test);
            *outcomes = self.session.run(&packed.case, last + 1);
        }
        outcomes[test].clone()
    }
}
