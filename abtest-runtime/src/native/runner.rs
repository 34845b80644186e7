//! Keeps a suite's schedule while libtest calls its tests in any order, from any thread.

use std::collections::BTreeMap;
use std::io::Write;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};

use abtest_suite::Schedule;
use abtest_suite::include::PackedCase;

use super::{Suite, bridge, filter, package_root};
use crate::outcome::Report;
use crate::process::{self, FileLock};
use crate::{Outcome, RunOptions, Session};

const MISMATCH: &str =
    "the suite was compiled by another build of abtest than the one that runs it";

pub(super) struct Runner {
    suite: &'static Suite,
    pub session: Arc<Session>,
    pub warnings: usize,
    /// The outcomes of each case that has been started, which its tests share.
    cases: Mutex<BTreeMap<usize, Arc<Mutex<Vec<Outcome>>>>>,
    /// In an ordered suite, the first case that has not run.
    next: Mutex<usize>,
    running: Mutex<usize>,
    vacancy: Condvar,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Runner {
    pub fn new(suite: &'static Suite) -> Result<Self, String> {
        let packed = suite.packed().header().ok_or(MISMATCH)?;
        let (root, harness, binaries) = (
            package_root(suite.root),
            (suite.harness)(),
            suite.binaries(),
        );
        let (file, exclusive) = (root.join(packed.header.file()), packed.header.exclusive);
        let session = Arc::new(Session::new(
            packed.header,
            RunOptions {
                root,
                harness,
                binaries,
                ..bridge::options()
            },
        ));
        // Under nextest each test is a process, with a setup and a teardown of its own.
        let turn = std::env::var_os("NEXTEST")
            .filter(|_| exclusive)
            .map(|_| FileLock::acquire(&file))
            .transpose();
        let turn = turn.map_err(|error| format!("cannot lock `{}`: {error}", file.display()))?;
        let closing = Arc::clone(&session);
        process::on_exit(Box::new(move || {
            let outcome = Outcome {
                notes: closing.close(),
                ..Outcome::default()
            };
            bridge::send(&closing, None, &outcome);
            let report = Report {
                title: "",
                outcome: &outcome,
                rerun: None,
                verbose: false,
            };
            // Past libtest's capture, which nobody would read any more.
            let _ = std::io::stderr().write_all(report.body().as_bytes());
            drop(turn);
        }));
        let (cases, next, running, vacancy) = Default::default();
        Ok(Self {
            suite,
            session,
            warnings: packed.warnings,
            cases,
            next,
            running,
            vacancy,
        })
    }

    pub fn case(&self, index: usize) -> Result<PackedCase, String> {
        self.suite
            .packed()
            .case(index)
            .ok_or_else(|| format!("error: {MISMATCH}"))
    }

    pub fn outcome(
        &self,
        index: usize,
        packed: &PackedCase,
        test: usize,
    ) -> Result<Outcome, String> {
        if self.session.header().schedule != Schedule::Ordered {
            return Ok(self.run_once(index, packed, test));
        }
        let mut next = lock(&self.next);
        for earlier in *next..index {
            let packed = self.case(earlier)?;
            if packed.case.skip.is_none() {
                self.run_once(earlier, &packed, 0);
            }
        }
        *next = (*next).max(index + 1);
        Ok(self.run_once(index, packed, test))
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
            let most = if let Schedule::AtMost(most) = self.session.header().schedule {
                most
            } else {
                usize::MAX
            };
            *self
                .vacancy
                .wait_while(lock(&self.running), |running| *running >= most)
                .unwrap_or_else(PoisonError::into_inner) += 1;
            *outcomes = self.session.run(&packed.case, last + 1);
            *lock(&self.running) -= 1;
            self.vacancy.notify_one();
        }
        outcomes[test].clone()
    }
}
