//! What the tests that `include_suite!` generates call.

pub mod binaries;
pub mod bridge;
mod compiled;
mod failure;
mod filter;
mod glob;
mod runner;
mod warnings;

use std::sync::OnceLock;
use std::thread;

pub use compiled::Compiled;
use failure::fail;
pub use glob::Glob;
use runner::Runner;

/// One included file, which each of its tests calls.
pub struct Suite {
    compiled: Compiled,
    /// Made by the first test to run. The error is what each test fails with.
    runner: OnceLock<Result<Runner, String>>,
}

impl Suite {
    pub const fn new(compiled: Compiled) -> Self {
        Self {
            compiled,
            runner: OnceLock::new(),
        }
    }

    /// Runs one test of the case at this index, and panics unless it passes.
    pub fn run(&'static self, case: usize, test: usize) {
        // A test's own thread has too small a stack, even for a long regular expression.
        // A new one inherits its captured output.
        let name = thread::current().name().unwrap_or("abtest").to_owned();
        let builder = thread::Builder::new().name(name);
        let thread = builder
            .stack_size(crate::STACK_BYTES)
            .spawn(move || self.runner()?.run_test(case, test))
            .unwrap_or_else(|error| fail(&format!("error: cannot start a thread: {error}")));
        match thread.join() {
            Ok(Ok(())) => {}
            Ok(Err(report)) => fail(&report),
            Err(panic) => std::panic::resume_unwind(panic),
        }
    }

    fn runner(&'static self) -> Result<&'static Runner, String> {
        let runner = self.runner.get_or_init(|| Runner::new(&self.compiled));
        runner.as_ref().map_err(|error| format!("error: {error}"))
    }
}
