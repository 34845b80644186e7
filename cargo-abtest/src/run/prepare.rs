//! Readies one suite, and runs its cases in this process.

use std::path::PathBuf;
use std::sync::Arc;

use abtest_runtime::host::process;
use abtest_runtime::native::bridge::RunSettings;
use abtest_runtime::session::snapshots::settle;
use abtest_runtime::{Outcome, Session};
use abtest_suite::{Case, Format};

use super::provision::Provisioner;
use super::snapshots;
use crate::error::Error;
use crate::plan::Planned;
use crate::{judge, person};

/// A suite with all that it needs in order to run.
pub(super) struct Prepared<'a> {
    pub planned: &'a Planned,
    pub session: Arc<Session>,
    /// For a suite with a harness, the binary that runs it in place of `session`.
    pub test_binary: Option<PathBuf>,
}

impl<'a> Prepared<'a> {
    pub fn new(
        planned: &'a Planned,
        settings: &RunSettings,
        provisioner: &mut Provisioner<'_>,
    ) -> Result<Self, Error> {
        let timeout = settings.timeout;
        let mut options = settings.options(|_| Arc::new(judge::Client { timeout }));
        options.root = planned.source.options.root.clone();
        if let Some(asking) = &mut options.asking
            && asking.record
            && asking.agent.is_none()
        {
            asking.agent = Some(Arc::new(person::Person));
        }
        let test_binary = provisioner.provide(planned, &mut options)?;
        let session = Arc::new(Session::new(planned.suite.header.clone(), options));
        // A tree has no teardown, and may be waiting for a person.
        if session.header().format() != Format::Tree {
            close_on_interrupt(&session);
        }
        Ok(Self {
            planned,
            session,
            test_binary,
        })
    }

    /// How many of its cases are selected.
    pub fn case_count(&self) -> usize {
        self.planned.selected.len()
    }

    /// The case at `place` among those that are selected, and its selected tests.
    pub fn selected(&self, place: usize) -> (&'a Case, &'a [usize]) {
        let (index, tests) = &self.planned.selected[place];
        (&self.planned.suite.cases[*index], tests)
    }

    /// Gives an outcome for each selected test of the case at `place`.
    pub fn run_case(&self, place: usize) -> Vec<Outcome> {
        let (index, tests) = &self.planned.selected[place];
        let cases = &self.planned.suite.cases;
        let case = &cases[*index];
        let replay = |earlier: usize| {
            if cases[earlier].skip.is_none() {
                self.session.run(&cases[earlier], 1);
            }
        };
        let stages = tests.last().map_or(1, |last| last + 1);
        let run = || self.session.run(case, stages);
        let outcomes = self.session.in_turn(*index, replay, run);
        let numbered = outcomes.into_iter().enumerate();
        numbered
            .filter(|(test, _)| tests.contains(test))
            .map(|(test, outcome)| self.finish(case, test, outcome))
            .collect()
    }

    fn finish(&self, case: &Case, test: usize, mut outcome: Outcome) -> Outcome {
        let options = self.session.options();
        settle(&self.session, case, test, &mut outcome, &|comparison| {
            snapshots::passes(comparison, &self.planned.source, &options.environment)
        });
        if !options.detail && !outcome.status().is_failure() {
            // Nothing will show them, and a large run would hold them all.
            outcome.checks = Vec::new();
        }
        outcome
    }
}

/// Ctrl-C waits for a running case's own teardown, and then runs the suite's.
fn close_on_interrupt(session: &Arc<Session>) {
    let session = Arc::downgrade(session);
    process::on_exit(Box::new(move || {
        if let Some(session) = session.upgrade() {
            session.close();
            session.options().binaries.remove();
        }
    }));
}
