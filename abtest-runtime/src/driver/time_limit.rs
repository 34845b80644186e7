//! How long a test may take, in every format.

use std::time::Duration;

use super::Context;

const DEFAULT: Duration = Duration::from_secs(300);

impl Context {
    /// The limit that the test sets itself, else the run's `--timeout`, else the default.
    pub fn time_limit(&self, set_by_test: Option<Duration>) -> Duration {
        set_by_test.or(self.options.timeout).unwrap_or(DEFAULT)
    }
}
