//! Runs the tree format: walks the tree, finds an answer to each request, and checks the end.

mod agent;
mod answers;
mod files;
mod handler;
mod state;
mod then;
mod trace;
mod walk;

use abtest_suite::{Body, Case, Shared, Value};

use crate::Outcome;
use crate::outcome::CheckKind;
use crate::outcome::{Check, Message};

use crate::driver::recording::Recording;
use crate::driver::{CaseRun, Context, Driver, Prepared, wrong_format};
use crate::harness::{CaseHarness, Slots};

#[derive(Default)]
pub(crate) struct TreeDriver {
    recording: Recording<Value>,
}

impl Driver for TreeDriver {
    fn handler_slots(&self, context: &Context) -> Slots {
        let mut slots = Slots::default();
        if let Shared::Tree(suite) = &context.header.shared {
            slots.nodes = suite.tree.names().map(str::to_owned).collect();
        }
        slots
    }

    fn prepare<'a>(&'a self, context: &'a Context, case: &'a Case) -> Prepared<'a> {
        let (Shared::Tree(suite), Body::Tree(body)) = (&context.header.shared, &case.body) else {
            return Err(wrong_format());
        };
        Ok(Box::new(Scenario {
            context,
            suite,
            case,
            body,
            recording: &self.recording,
        }))
    }
}

/// One scenario on its way.
struct Scenario<'a> {
    context: &'a Context,
    suite: &'a abtest_suite::tree::Suite,
    case: &'a Case,
    body: &'a abtest_suite::tree::Case,
    recording: &'a Recording<Value>,
}

impl CaseRun for Scenario<'_> {
    fn run(&mut self, _tests: usize, harness: &CaseHarness) -> Vec<Outcome> {
        let Self {
            context,
            suite,
            case,
            body,
            recording,
        } = *self;
        let answers = answers::Answers::new(context, harness, suite, &case.name, body, recording);
        let mut walk = walk::Walk::new(suite, answers);
        let mut outcome = Outcome::default();
        match walk.run() {
            Ok(succeeded) => then::check(context, &walk, succeeded, &body.then, &mut outcome),
            // Nothing can be said of a state that the run never reached.
            Err(failure) => outcome.checks.push(Check::error(
                CheckKind::Run,
                Message {
                    at: failure.at.or(Some(case.at)),
                    ..failure
                },
            )),
        }
        outcome.trace = trace::build(
            &walk,
            body,
            context.options.detail || outcome.status().is_failure(),
        );
        outcome.warnings.append(&mut walk.warnings);
        vec![outcome]
    }
}
