//! Runs one suite against its mutants.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use abtest_suite::{Body, Case, Header};
use rustc_hash::FxHashSet;

use super::coverage::Coverage;
use super::offers::Mutant;
use super::parallel;
use super::verdict::{Finding, RedTest, Verdict};
use crate::driver::{RunOptions, Trial};
use crate::host::process;
use crate::host::sync::lock;
use crate::outcome::{Obstacle, Touch};
use crate::session::snapshots::{self, Comparison};
use crate::{Outcome, Session};

/// A mutant's test may take this long, and this many times the slowest unmutated test on top.
const LEAST_TIME: Duration = Duration::from_secs(2);
const SLOWDOWN: u32 = 10;

/// A suite that passes as it is written, and so can judge mutants.
pub(super) struct Judge<'a> {
    header: &'a Header,
    cases: Vec<&'a Case>,
    options: RunOptions,
    threads: usize,
    coverage: Coverage,
    /// A case that reaches outside the engine must not run beside itself, for two mutants.
    turns: Vec<Mutex<()>>,
}

impl<'a> Judge<'a> {
    /// Runs `cases` unmutated. The error holds each test that fails even so.
    pub fn new(
        header: &'a Header,
        cases: Vec<&'a Case>,
        options: &RunOptions,
        threads: usize,
    ) -> Result<Self, Vec<RedTest>> {
        let mut judge = Self {
            header,
            turns: cases.iter().map(|_| Mutex::default()).collect(),
            cases,
            options: RunOptions {
                trial: Some(Trial::Plain),
                ..options.clone()
            },
            threads: threads.min(header.schedule.capacity()),
            coverage: Coverage::default(),
        };
        judge.coverage = judge.run_unmutated()?;
        let processes: FxHashSet<String> = std::mem::take(&mut judge.coverage.processes);
        judge.options.trial = Some(Trial::Mutant(Arc::new(processes)));
        let time_limit = LEAST_TIME + judge.coverage.slowest_test * SLOWDOWN;
        judge.options.timeout.get_or_insert(time_limit);
        Ok(judge)
    }

    fn run_unmutated(&self) -> Result<Coverage, Vec<RedTest>> {
        let coverage = Mutex::new(Coverage::default());
        let red = Mutex::new(Vec::new());
        let session = self.open(self.header);
        parallel::for_each(self.cases.len(), self.threads, |place| {
            for (test, mut outcome) in run_case(&session, self.cases[place]) {
                if outcome.status().is_failure() {
                    let test = Some(test);
                    lock(&red).push((place, RedTest { test, outcome }));
                } else if let Some(footprint) = outcome.footprint.take() {
                    let mut coverage = lock(&coverage);
                    coverage.add(place, &test, *footprint);
                    coverage.slowest_test = coverage.slowest_test.max(outcome.duration);
                }
            }
        });
        let mut red = std::mem::take(&mut *lock(&red));
        let outcome = session.close();
        if outcome.status().is_failure() {
            red.push((
                self.cases.len(),
                RedTest {
                    test: None,
                    outcome,
                },
            ));
        }
        if red.is_empty() {
            return Ok(std::mem::take(&mut *lock(&coverage)));
        }
        red.sort_by_key(|(place, _)| *place);
        Err(red.into_iter().map(|(_, test)| test).collect())
    }

    /// Calls `report` with each mutant and its verdict, from any thread and in any order.
    pub fn judge_all(&self, mutants: &[Mutant], report: &(dyn Fn(&Mutant, Verdict) + Sync)) {
        // Each mutant has the suite's hooks to itself.
        let threads = if self.header.exclusive {
            1
        } else {
            self.threads
        };
        parallel::for_each(mutants.len(), threads, |index| {
            report(&mutants[index], self.judge(&mutants[index]));
        });
    }

    fn judge(&self, mutant: &Mutant) -> Verdict {
        let mutated = super::apply(self.header, &mutant.edit);
        let denies = self.header.denies_warnings(self.options.deny_warnings);
        if let Some(finding) = super::broken_reference(self.header, &mutated, &self.cases, denies) {
            return Verdict::Caught(finding);
        }
        let reaching = self.coverage.cases_with(&mutant.reached_by);
        let mut affected = self.coverage.cases_with(&mutant.affected_by);
        if let Some(step) = &mutant.prompt_of
            && self.options.harness.is_none()
        {
            // An error in the template is gone with the `{{ … }}` that raised it.
            let failing = self.coverage.cases_with(&[Touch::Failed(step.at)]);
            affected.retain(|place| {
                failing.binary_search(place).is_ok() || sees_prompt(self.cases[*place], &step.value)
            });
        }
        // Those that reach it are the likeliest to catch it.
        affected.sort_by_key(|place| reaching.binary_search(place).is_err());

        let mut pending = affected.into_iter();
        let mut unjudged = None;
        while let Some((place, verdict)) = self.first_failure(&mutated, &mut pending) {
            match verdict {
                Verdict::Caught(finding) if self.is_unsteady(place) => {
                    let reason = "it fails without the mutant too, when it runs again".to_owned();
                    let finding = Finding { reason, ..finding };
                    unjudged.get_or_insert(Verdict::Unjudged(finding, Obstacle::UnsteadyTest));
                }
                Verdict::Caught(_) => return verdict,
                _ => drop(unjudged.get_or_insert(verdict)),
            }
        }
        unjudged.unwrap_or_else(|| Verdict::Survived {
            cases: reaching.len(),
            sample: self.coverage.sample(&mutant.reached_by),
        })
    }

    /// Runs cases between the suite's hooks, until one fails. Gives its place too.
    fn first_failure(
        &self,
        header: &Header,
        places: &mut dyn Iterator<Item = usize>,
    ) -> Option<(usize, Verdict)> {
        let mut places = places.peekable();
        places.peek()?;
        let session = self.open(header);
        let failure = places.find_map(|place| {
            let _turn = self
                .reaches_outside(place)
                .then(|| lock(&self.turns[place]));
            Some((place, judge_case(&session, self.cases[place])?))
        });
        session.close();
        failure
    }

    /// Whether a case fails by itself, as one does that needs what an earlier case left behind.
    fn is_unsteady(&self, place: usize) -> bool {
        self.reaches_outside(place)
            && self
                .first_failure(self.header, &mut [place].into_iter())
                .is_some()
    }

    /// Whether a case depends on more than the suite: on hooks, real commands or the user's code.
    fn reaches_outside(&self, place: usize) -> bool {
        let has_own_hooks = match &self.cases[place].body {
            #[cfg(feature = "workflow")]
            Body::Workflow(case) => case.before.is_some() || case.after.is_some(),
            Body::Command(_) | Body::Tree(_) => false,
        };
        has_own_hooks
            || self.header.exclusive
            || self.options.harness.is_some()
            || self.coverage.cases_with_processes.contains(&place)
    }

    /// A session whose teardowns run even after Ctrl-C.
    fn open(&self, header: &Header) -> Arc<Session> {
        let session = Arc::new(Session::new(header.clone(), self.options.clone()));
        let watched = Arc::downgrade(&session);
        process::on_exit(Box::new(move || {
            if let Some(session) = watched.upgrade() {
                session.close();
            }
        }));
        session
    }
}

/// Each test of the case, by name. Snapshots are only read.
fn run_case(session: &Session, case: &Case) -> Vec<(String, Outcome)> {
    let mut tests = Vec::new();
    for (test, mut outcome) in session.run(case, case.test_count()).into_iter().enumerate() {
        snapshots::settle(session, case, test, &mut outcome, &Comparison::is_as_stored);
        tests.push((case.test_name(test), outcome));
    }
    tests
}

/// `None` if the case passes.
fn judge_case(session: &Session, case: &Case) -> Option<Verdict> {
    let mut unjudged = None;
    for (test, outcome) in run_case(session, case) {
        match Verdict::of_test(test, &outcome) {
            None => {}
            // The judge is asked after a stage has run, so the later ones still count.
            Some(verdict @ Verdict::Unjudged(_, Obstacle::StaleRecording)) => {
                unjudged.get_or_insert(verdict);
            }
            verdict => return verdict,
        }
    }
    unjudged
}

#[cfg_attr(not(feature = "workflow"), expect(unused_variables))]
fn sees_prompt(case: &Case, step: &str) -> bool {
    match &case.body {
        #[cfg(feature = "workflow")]
        Body::Workflow(body) => super::workflow::sees_prompt(body, step),
        Body::Command(_) | Body::Tree(_) => false,
    }
}
