//! Runs the workflow format.

use abtest_suite::Case;

use crate::Outcome;
use crate::session::{Context, Driver};

pub(crate) struct WorkflowDriver;

impl WorkflowDriver {
    pub fn new(_suite: &abtest_suite::workflow::Suite) -> Self {
        Self
    }
}

impl Driver for WorkflowDriver {
    fn run(&self, _context: &Context, _case: &Case, _tests: usize) -> Vec<Outcome> {
        Vec::new()
    }
}
