//! Keeps a suite's schedule, whatever threads its cases come from and in whatever order.

use std::sync::{Condvar, Mutex, PoisonError};

use abtest_suite::Schedule;

use crate::host::sync::lock;

/// Lets cases in as a [`Schedule`] allows.
pub(super) struct Gate {
    schedule: Schedule,
    running: Mutex<usize>,
    vacancy: Condvar,
    /// In an ordered suite, the first case that has had no turn.
    next: Mutex<usize>,
}

/// One case's place among those that are running. Dropping it lets the next in.
pub(super) struct Place<'a>(&'a Gate);

impl Gate {
    pub fn new(schedule: Schedule) -> Self {
        Self {
            schedule,
            running: Mutex::new(0),
            vacancy: Condvar::new(),
            next: Mutex::new(0),
        }
    }

    /// Waits until there is room for one more case.
    pub fn enter(&self) -> Place<'_> {
        let is_full = |running: &mut usize| *running >= self.schedule.capacity();
        let waited = self.vacancy.wait_while(lock(&self.running), is_full);
        *waited.unwrap_or_else(PoisonError::into_inner) += 1;
        Place(self)
    }

    /// See [`Session::in_turn`](super::Session::in_turn).
    pub fn in_turn<T>(
        &self,
        index: usize,
        mut replay: impl FnMut(usize),
        run: impl FnOnce() -> T,
    ) -> T {
        if self.schedule != Schedule::Ordered {
            return run();
        }
        // Held until the case is over, so that no later one starts before it.
        let mut next = lock(&self.next);
        for earlier in *next..index {
            replay(earlier);
        }
        *next = (*next).max(index + 1);
        run()
    }
}

impl Drop for Place<'_> {
    fn drop(&mut self) {
        *lock(&self.0.running) -= 1;
        self.0.vacancy.notify_one();
    }
}
