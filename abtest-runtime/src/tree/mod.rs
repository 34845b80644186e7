//! Runs the tree format.

use abtest_suite::Case;

use crate::Outcome;
use crate::session::{Context, Driver};

pub(crate) struct TreeDriver;

impl TreeDriver {
    pub fn new(_suite: &abtest_suite::tree::Suite) -> Self {
        Self
    }
}

impl Driver for TreeDriver {
    fn run(&self, _context: &Context, _case: &Case, _tests: usize) -> Vec<Outcome> {
        Vec::new()
    }
}
