//! Runs the tree format: walks the tree, finds an answer to each request, and checks the end.

mod agent;
mod answers;
mod files;
mod state;
mod then;
mod trace;
mod walk;

use abtest_suite::{Body, Case, Shared, Value};

use crate::Outcome;
use crate::outcome::{Check, Message};
use crate::secrets;
use crate::session::{Context, Driver};
use crate::store::Recording;

#[derive(Default)]
pub(crate) struct TreeDriver {
    recording: Recording<Value>,
}

impl Driver for TreeDriver {
    fn run(&self, context: &Context, case: &Case, _tests: usize) -> Vec<Outcome> {
        let (Shared::Tree(suite), Body::Tree(body)) = (&context.header.shared, &case.body) else {
            return Vec::new();
        };
        let answers = answers::Answers::new(context, suite, &case.name, body, &self.recording);
        let mut walk = walk::Walk::new(suite, answers);
        let mut outcome = Outcome::default();
        match walk.run() {
            Ok(succeeded) => then::check(context, &walk, succeeded, &body.then, &mut outcome),
            // Nothing can be said of a state that the run never reached.
            Err(failure) => outcome.checks.push(Check::error(
                "run",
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
        outcome.notes.append(&mut walk.notes);
        context.mask(&mut outcome, secrets::of_host());
        vec![outcome]
    }
}
