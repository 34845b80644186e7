//! Runs the stages of one case in order, and carries what lasts from one to the next.

use std::time::Instant;

use abtest_suite::workflow::{Profile, Stage, Suite, Turn};
use abtest_suite::{Case, Value, object};

use super::engine::{Journal, Run};
use super::record::{Difference, Record};
use super::scene::Scene;
use super::world::World;
use super::{assert, frontends, judge, trace};
use crate::Outcome;
use crate::driver::Context;
use crate::harness::CaseHarness;
use crate::outcome::Message;

pub(super) fn run(
    context: &Context,
    suite: &Suite,
    verdicts: &judge::Verdicts,
    case: &Case,
    stages: &[Stage],
    harness: &CaseHarness,
) -> Vec<Outcome> {
    let Some(root) = suite.workflows.first() else {
        return Vec::new();
    };
    let world = World::new(context, suite, root, !case.stages.is_empty(), harness);
    let mut journal = Journal::new(root);
    let (mut kept, mut messages, mut records) =
        (Value::Undefined, Value::empty_list(), Vec::<Record>::new());
    let mut outcomes: Vec<Outcome> = Vec::new();
    for (index, stage) in stages.iter().enumerate() {
        if context.options.bail && outcomes.iter().any(|outcome| outcome.status().is_failure()) {
            outcomes.push(Outcome::skipped("an earlier stage failed"));
            continue;
        }
        harness.start_test(index);
        let started = Instant::now();
        stage
            .execution_context
            .entries()
            .for_each(|(key, value)| kept.set(key, value));
        if let Some(turn) = &stage.turn {
            // Letting go of the list first lets it grow in place.
            kept.set("conversation", Value::Undefined);
            kept.set("conversation", converse(turn, &mut messages));
        }
        let scene = Scene::new(&world, stage, kept.clone());
        if suite.profile == Profile::Visor {
            journal = Journal::new(root);
            world.state.memory.borrow_mut().clear(None);
        } else if !world.state.memory.borrow().is_empty() {
            scene.differs(Difference::FlowState);
        }
        let mut run = Run::root(&scene, journal);
        run.start();
        frontends::publish(&scene, &run);
        let mut outcome = Outcome {
            checks: assert::all(&run, &records, verdicts, &case.test_name(index)),
            ..Outcome::default()
        };
        outcome.snapshots = assert::snapshots(&scene, &mut outcome.checks);
        outcome.trace = trace::build(&scene, &outcome);
        journal = run.into_journal();

        let mut record = scene.finish(&mut outcome);
        outcome.warnings = std::mem::take(&mut record.warnings);
        for message in unused_mocks(stage, &record, &records, index + 1 == case.test_count()) {
            outcome.warn(abtest_suite::Lint::UnusedMock, message);
        }
        world.mask(&mut outcome);
        outcome.duration = started.elapsed();
        outcomes.push(outcome);
        records.push(record);
        if let Some(turn) = &stage.turn {
            kept.set("conversation", Value::Undefined);
            messages
                .make_list()
                .extend(turn.replies.iter().map(|text| message("assistant", text)));
        }
    }
    outcomes
}

fn message(role: &str, text: &str) -> Value {
    object! { "role" => role, "text" => text }
}

/// Adds the turn's message, and gives the `conversation` variable.
fn converse(turn: &Turn, messages: &mut Value) -> Value {
    let list = messages.make_list();
    list.extend(turn.opening.iter().map(|text| message("assistant", text)));
    list.push(message("user", &turn.current.get("text").text()));
    object! {
        "transport" => turn.transport.as_str(),
        "thread" => object! { "id" => turn.thread.as_str() },
        "messages" => &*messages,
        "current" => &turn.current,
    }
}

/// A mock that a flow gives all its stages is judged once, at the last.
fn unused_mocks(stage: &Stage, record: &Record, earlier: &[Record], is_last: bool) -> Vec<Message> {
    let unused = stage.mocks.iter().filter(|mock| {
        let used = |record: &Record| record.mock_calls.contains_key(&mock.at);
        !used(record) && (!mock.inherited || (is_last && !earlier.iter().any(used)))
    });
    unused
        .map(|mock| {
            Message::new(format!("the mock for `{}` was never used", mock.step)).at(mock.at)
        })
        .collect()
}
