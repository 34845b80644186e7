//! A harness behaves as a Rust test does, in every format.

#[cfg(feature = "tokio")]
mod asynchronous;
mod functions;
mod input;
mod lifetime;
mod nodes;
#[cfg(feature = "workflow")]
mod steps;

use std::time::Duration;

use abtest_runtime::Harness;
use abtest_runtime::harness::{HandlerError, HarnessBuilder};

use crate::support::Project;

/// A time limit for handlers that never return, so that no machine is too slow for it.
const SHORT: Duration = Duration::from_millis(100);

/// A project whose suite is included with `harness = build`.
fn with_harness(suite: &str, build: impl Fn() -> Harness + Send + Sync + 'static) -> Project {
    let mut project = Project::new(suite);
    project.load.harness = true;
    project.options.harness = Some(HarnessBuilder::new(build));
    project
}

/// A command suite of one test of the function `f`, whose other keys are given in flow style.
fn calling_f(keys: &str) -> String {
    format!("tests:\n  - {{ name: it, function: f, {keys} }}\n")
}

fn never_returns<T>() -> Result<T, HandlerError> {
    loop {
        std::thread::park();
    }
}
