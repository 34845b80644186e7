//! Decides which case a free thread takes next.

use std::num::NonZeroUsize;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::Sender;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use abtest_runtime::Outcome;
use abtest_runtime::native::bridge::RunSettings;
use abtest_runtime::outcome::{Message, NotRun};

use super::harness;
use super::prepare::Prepared;

const BAILED: &str = "not run, because of --bail";

/// A suite, and one of its selected cases. The place after the last case is the suite's teardown.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Place {
    pub suite: usize,
    pub case: usize,
}

/// What a thread has finished.
pub(super) enum Done {
    /// An outcome for each of a case's selected tests.
    Case(Vec<Outcome>),
    Teardown(Box<Outcome>),
}

/// Hands out the cases of all suites, in order, as each suite's schedule allows.
pub(super) struct Scheduler<'a> {
    suites: &'a [Prepared<'a>],
    settings: &'a RunSettings,
    most_suites: usize,
    /// One for each suite.
    queues: Mutex<Vec<Queue>>,
    vacancy: Condvar,
    has_failed: AtomicBool,
}

/// How far one suite has come.
struct Queue {
    /// The cases that no thread has taken.
    waiting: Range<usize>,
    /// How many threads are at work on it.
    running: usize,
    /// How many may be.
    capacity: usize,
}

/// What one thread takes at a time: a case, or all those of a suite that a test binary runs.
struct Job {
    suite: usize,
    cases: Range<usize>,
}

impl Queue {
    fn is_finished(&self) -> bool {
        self.waiting.is_empty() && self.running == 0
    }

    fn has_room(&self) -> bool {
        !self.waiting.is_empty() && self.running < self.capacity
    }
}

impl<'a> Scheduler<'a> {
    pub fn new(
        suites: &'a [Prepared<'a>],
        settings: &'a RunSettings,
        most_suites: Option<NonZeroUsize>,
    ) -> Self {
        let queue = |suite: &Prepared<'_>| Queue {
            waiting: 0..suite.case_count(),
            running: 0,
            capacity: suite.session.header().schedule.capacity(),
        };
        Self {
            suites,
            settings,
            most_suites: most_suites.map_or(usize::MAX, usize::from),
            queues: Mutex::new(suites.iter().map(queue).collect()),
            vacancy: Condvar::new(),
            has_failed: AtomicBool::new(false),
        }
    }

    /// Runs jobs on this thread until there are none left.
    pub fn work(&self, sender: &Sender<(Place, Done)>) {
        while let Some(job) = self.take() {
            let suite = &self.suites[job.suite];
            let send = |case, done| {
                let place = Place {
                    suite: job.suite,
                    case,
                };
                // The receiver goes first only after Ctrl-C, when no result is shown.
                let _ = sender.send((place, done));
            };
            let (cases, teardown) = self.run(&job);
            for (place, mut outcomes) in job.cases.clone().zip(cases) {
                self.review(suite, place, &mut outcomes);
                send(place, Done::Case(outcomes));
            }
            if self.leave_unless_last(job.suite) {
                let teardown = teardown.unwrap_or_else(|| suite.session.close());
                send(suite.case_count(), Done::Teardown(Box::new(teardown)));
                self.queues()[job.suite].running -= 1;
            }
            self.vacancy.notify_all();
        }
    }

    /// The outcomes of each case, and that of the teardown if a test binary has run it.
    fn run(&self, job: &Job) -> (Vec<Vec<Outcome>>, Option<Outcome>) {
        let suite = &self.suites[job.suite];
        let has_bailed = self.settings.bail && self.has_failed.load(Ordering::Relaxed);
        if let Some(test_binary) = &suite.test_binary
            && !has_bailed
        {
            return harness::run(suite, test_binary, self.settings);
        }
        let run_case = |place| {
            let (case, tests) = suite.selected(place);
            match &case.skip {
                Some(reason) => vec![Outcome::skipped(reason); tests.len()],
                None if has_bailed => vec![Outcome::skipped(BAILED); tests.len()],
                None => suite.run_case(place),
            }
        };
        (job.cases.clone().map(run_case).collect(), None)
    }

    /// Notes a failure. As under libtest, a test that was made to run without what it requires is one.
    fn review(&self, suite: &Prepared<'_>, place: usize, outcomes: &mut [Outcome]) {
        let (case, _) = suite.selected(place);
        for outcome in outcomes {
            if let Some(NotRun::Skipped(reason)) = &outcome.not_run
                && case.skip.is_none()
                && !case.requires.is_empty()
                && reason != BAILED
            {
                *outcome = Outcome::broken(Message::new(format!("it cannot run here: {reason}")));
            }
            if outcome.status().is_failure() {
                self.has_failed.store(true, Ordering::Relaxed);
            }
        }
    }

    /// The next job of the first suite that has room for one. Waits if none has.
    fn take(&self) -> Option<Job> {
        let mut queues = self.queues();
        while queues.iter().any(|queue| !queue.waiting.is_empty()) {
            let numbered = queues.iter_mut().enumerate();
            let unfinished = numbered.filter(|(_, queue)| !queue.is_finished());
            let mut open = unfinished.take(self.most_suites);
            if let Some((suite, queue)) = open.find(|(_, queue)| queue.has_room()) {
                let mut cases = queue.waiting.clone();
                if self.suites[suite].test_binary.is_none() {
                    cases.end = cases.start + 1;
                }
                queue.waiting.start = cases.end;
                queue.running += 1;
                return Some(Job { suite, cases });
            }
            let woken = self.vacancy.wait(queues);
            queues = woken.unwrap_or_else(PoisonError::into_inner);
        }
        None
    }

    /// True if this thread has finished the suite's last case. It then stays for the teardown, so
    /// that the suite still counts against `--max-suites`.
    fn leave_unless_last(&self, suite: usize) -> bool {
        let queue = &mut self.queues()[suite];
        let is_last = queue.waiting.is_empty() && queue.running == 1;
        if !is_last {
            queue.running -= 1;
        }
        is_last
    }

    fn queues(&self) -> MutexGuard<'_, Vec<Queue>> {
        self.queues.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
