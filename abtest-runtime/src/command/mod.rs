//! Runs the command format.

use abtest_suite::Case;

use crate::Outcome;
use crate::session::{Context, Driver};

pub(crate) struct CommandDriver;

impl CommandDriver {
    pub fn new(_suite: &abtest_suite::command::Suite) -> Self {
        Self
    }
}

impl Driver for CommandDriver {
    fn run(&self, _context: &Context, _case: &Case, _tests: usize) -> Vec<Outcome> {
        Vec::new()
    }
}
