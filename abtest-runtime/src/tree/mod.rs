//! Runs the tree format: walks the tree, finds an answer to each request, and checks the end.
//!
//! [`walk`] makes a [`record::Record`], and [`then`] and [`trace`] only read it.

mod agent;
mod answers;
mod folder;
mod handler;
mod record;
mod recorded;
mod request;
mod side_effects;
mod then;
mod trace;
mod walk;

use abtest_suite::{Body, Case, Shared, tree};

use self::answers::Answers;
use self::folder::Folder;
use self::record::{Ending, Record};
use self::recorded::RecordedAnswer;
use self::trace::TraceBudget;
use self::walk::Walk;
use crate::driver::recording::Recording;
use crate::driver::{CaseRun, Context, Driver, Prepared, Trial, wrong_format};
use crate::harness::{CaseHarness, Slots};
use crate::outcome::{Message, Outcome};

/// What the scenarios of one spec share while they run.
#[derive(Default)]
pub(crate) struct TreeDriver {
    recording: Recording<RecordedAnswer>,
    traces: TraceBudget,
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
            driver: self,
            context,
            suite,
            case,
            body,
        }))
    }
}

/// One scenario on its way.
struct Scenario<'a> {
    driver: &'a TreeDriver,
    context: &'a Context,
    suite: &'a tree::Suite,
    case: &'a Case,
    body: &'a tree::Case,
}

impl CaseRun for Scenario<'_> {
    fn run(&mut self, _tests: usize, harness: &CaseHarness) -> Vec<Outcome> {
        let mut record = Record::new(self.suite);
        let mut folder = Folder::new(&self.suite.files);
        let recording = &self.driver.recording;
        let answers = Answers::new(self.context, harness, recording, &self.case.name, self.body);
        let ending = Walk::new(&mut record, &mut folder, &self.body.script, answers).run();
        let checked = ending.and_then(|ending| self.check(&record, ending, &mut folder));
        // Nothing can be said of a state that the run never reached.
        let mut outcome = checked.unwrap_or_else(|mut failure| {
            failure.at.get_or_insert(self.case.at);
            Outcome::broken(failure)
        });
        match self.context.options.trial {
            Some(Trial::Plain) => outcome.footprint = Some(Box::new(trace::footprint(&record))),
            Some(Trial::Mutant(_)) => outcome
                .checks
                .extend(then::strayed(&self.body.then, &record)),
            None => {}
        }
        outcome.trace = trace::summary(&record);
        if self.context.options.detail || outcome.status().is_failure() {
            self.driver
                .traces
                .add_detail(&mut outcome.trace, &record, self.body);
        }
        outcome.warnings.extend(record.into_warnings());
        vec![outcome]
    }
}

impl Scenario<'_> {
    fn check(
        &self,
        record: &Record<'_>,
        ending: Ending,
        folder: &mut Folder<'_>,
    ) -> Result<Outcome, Message> {
        let assertions = &self.body.then;
        let files = then::capture_files(assertions, record, folder, &self.context.options.root)?;
        let mut outcome = then::check(assertions, record, ending, &files);
        for snapshot in &mut outcome.snapshots {
            folder.mask(&mut snapshot.content);
            self.context.mask_root(&mut snapshot.content);
        }
        Ok(outcome)
    }
}
