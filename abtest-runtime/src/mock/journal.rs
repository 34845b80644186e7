//! What the threads of one test's mocks have seen.

use std::sync::Mutex;

use abtest_suite::limits::{self, mebibytes};

use super::log::{Call, CallLog};
use crate::host::sync::lock;
use crate::outcome::Message;
use crate::text::counted;

/// Failures that are kept. A client that retries would otherwise bury the first.
const KEPT_FAILURES: usize = 5;

/// The calls of a test and the failures among them, shared by its server and its stubs.
#[derive(Default)]
pub(super) struct Journal(Mutex<Entries>);

/// All that the journal holds, behind one lock.
#[derive(Default)]
struct Entries {
    log: CallLog,
    failures: Vec<Message>,
    failures_left_out: usize,
    requests: usize,
    bytes: usize,
}

impl Journal {
    /// Counts a request against the test's limits. Past them it fails the test, and says why.
    pub fn admit(&self, bytes: usize) -> Result<(), String> {
        let mut entries = lock(&self.0);
        entries.requests += 1;
        entries.bytes = entries.bytes.saturating_add(bytes);
        let limit = if entries.requests > limits::MOCK_REQUESTS {
            format!("{} requests", limits::MOCK_REQUESTS)
        } else if entries.bytes > limits::MOCK_TEST_BYTES {
            format!("{} of requests", mebibytes(limits::MOCK_TEST_BYTES))
        } else {
            return Ok(());
        };
        let text = format!("the program sent its mocks more than the limit of {limit}");
        entries.fail(Message::new(&text));
        Err(text)
    }

    pub fn record(&self, call: Call) {
        lock(&self.0).log.record(call);
    }

    /// Fails the test, whatever the program makes of the reply.
    pub fn fail(&self, failure: Message) {
        lock(&self.0).fail(failure);
    }

    pub fn take_log(&self) -> CallLog {
        std::mem::take(&mut lock(&self.0).log)
    }

    pub fn take_failures(&self) -> Vec<Message> {
        let mut entries = lock(&self.0);
        let mut failures = std::mem::take(&mut entries.failures);
        if entries.failures_left_out > 0 {
            let more = counted(entries.failures_left_out, "more request");
            failures.push(Message::new(format!("{more} failed too")));
        }
        failures
    }
}

impl Entries {
    fn fail(&mut self, failure: Message) {
        let words = failure.to_string();
        if self.failures.iter().any(|known| known.to_string() == words) {
            return;
        }
        if self.failures.len() < KEPT_FAILURES {
            self.failures.push(failure);
        } else {
            self.failures_left_out += 1;
        }
    }
}
