//! The moment at which a test's time runs out.

use std::time::{Duration, Instant};

/// A time limit that has begun to run.
#[derive(Clone, Copy, Debug)]
pub struct Deadline {
    started: Instant,
    limit: Duration,
}

impl Deadline {
    /// Starts the clock.
    pub fn after(limit: Duration) -> Self {
        Self {
            started: Instant::now(),
            limit,
        }
    }

    /// All the time that was given, for a message to name.
    pub fn limit(self) -> Duration {
        self.limit
    }

    /// The time that remains; zero once it has passed.
    pub fn left(self) -> Duration {
        self.limit.saturating_sub(self.started.elapsed())
    }

    pub fn has_passed(self) -> bool {
        self.left().is_zero()
    }
}
