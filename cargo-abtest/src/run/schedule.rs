//! Decides which case a free thread takes next, and runs it.

use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Condvar, Mutex, PoisonError};

use abtest_runtime::Outcome;
use abtest_runtime::native::bridge::RunSettings;

use super::{Done, Prepared, harness, snapshots};

/// A suite, and a place among its selected cases. The place after the last is its teardown.
type Place = (usize, usize);

pub(super) struct Scheduler<'a> {
    suites: &'a [Prepared<'a>],
    settings: &'a RunSettings,
    most_suites: usize,
    queues: Mutex<Vec<Queue>>,
    vacancy: Condvar,
    has_failed: AtomicBool,
}

#[derive(Clone, Default)]
struct Queue {
    taken: usize,
    running: usize,
}

impl<'a> Scheduler<'a> {
    pub fn new(
        suites: &'a [Prepared<'a>],
        settings: &'a RunSettings,
        most_suites: Option<NonZeroUsize>,
    ) -> Self {
        let queues = Mutex::new(vec![Queue::default(); suites.len()]);
        Self {
            suites,
            settings,
            most_suites: most_suites.map_or(usize::MAX, usize::from),
            queues,
            vacancy: Condvar::new(),
            has_failed: false.into(),
        }
    }

    pub fn work(&self, deliver: &dyn Fn(Place, Done)) {
        while let Some((number, place)) = self.take() {
            let suite = &self.suites[number];
            let count = suite.planned.selected.len();
            let mut teardown = None;
            let cases = match &suite.executable {
                Some(_) if self.has_bailed() => {
                    (0..count).map(|place| self.case(suite, place)).collect()
                }
                Some(executable) => {
                    harness::run(suite.planned, executable, self.settings, &mut teardown)
                }
                None => vec![self.case(suite, place)],
            };
            for (offset, outcomes) in cases.into_iter().enumerate() {
                self.has_failed.fetch_or(
                    outcomes.iter().any(|outcome| outcome.status().is_failure()),
                    Ordering::Relaxed,
                );
                deliver((number, place + offset), Done::Case(outcomes));
            }
            let queue = {
                let queue = &mut self.queues.lock().unwrap_or_else(PoisonError::into_inner)[number];
                queue.running -= 1;
                queue.clone()
            };
            if queue.running == 0 && queue.taken == count {
                let teardown = teardown.unwrap_or_else(|| suite.session.close());
                deliver((number, count), Done::Suite(Box::new(teardown)));
            }
            self.vacancy.notify_all();
        }
    }

    /// The next case of the first suite that has room for one. A test binary takes its suite whole.
    fn take(&self) -> Option<Place> {
        let mut queues = self.queues.lock().unwrap_or_else(PoisonError::into_inner);
        loop {
            let is_waiting =
                |number: usize| queues[number].taken < self.suites[number].planned.selected.len();
            let mut open = (0..queues.len())
                .filter(|&number| is_waiting(number) || queues[number].running > 0)
                .take(self.most_suites);
            if let Some(number) = open.find(|&number| {
                is_waiting(number)
                    && queues[number].running
                        < self.suites[number].session.header().schedule.capacity()
            }) {
                let (suite, place) = (&self.suites[number], queues[number].taken);
                queues[number].taken = if suite.executable.is_some() {
                    suite.planned.selected.len()
                } else {
                    place + 1
                };
                queues[number].running += 1;
                return Some((number, place));
            }
            (0..queues.len()).find(|&number| is_waiting(number))?;
            queues = self
                .vacancy
                .wait(queues)
                .unwrap_or_else(PoisonError::into_inner);
        }
    }

    fn has_bailed(&self) -> bool {
        self.settings.bail && self.has_failed.load(Ordering::Relaxed)
    }

    /// An outcome for each of the case's selected tests.
    fn case(&self, suite: &Prepared<'_>, place: usize) -> Vec<Outcome> {
        let (
            Prepared {
                planned, session, ..
            },
            cases,
        ) = (suite, &suite.planned.suite.cases);
        let (index, tests) = &planned.selected[place];
        let case = &cases[*index];
        if let Some(reason) = case
            .skip
            .as_deref()
            .or(self.has_bailed().then_some("not run, because of --bail"))
        {
            return vec![Outcome::skipped(reason); tests.len()];
        }
        let replay = |earlier: usize| {
            if cases[earlier].skip.is_none() {
                session.run(&cases[earlier], 1);
            }
        };
        let stages = tests.last().map_or(1, |last| last + 1);
        let outcomes = session
            .in_turn(*index, replay, || session.run(case, stages))
            .into_iter()
            .enumerate();
        let settle = |(test, mut outcome): (usize, Outcome)| {
            abtest_runtime::session::snapshots::settle(
                session,
                case,
                test,
                &mut outcome,
                &|comparison| snapshots::passes(comparison, &planned.source),
            );
            if !self.settings.detail && !outcome.status().is_failure() {
                // Nothing will show them, and a large run would hold them all.
                outcome.checks = Vec::new();
            }
            outcome
        };
        outcomes
            .filter(|(test, _)| tests.contains(test))
            .map(settle)
            .collect()
    }
}
