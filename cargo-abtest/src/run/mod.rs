//! Runs a plan's cases on several threads, and hands their results on in the order of the files.

mod harness;
mod mutation;
mod prepare;
mod printed;
mod provision;
mod recordings;
mod schedule;
mod settings;
pub mod snapshots;

use std::collections::BTreeMap;
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::Instant;

use abtest_runtime::host::process;
pub use mutation::MutationRunner;
use prepare::Prepared;
use provision::Provisioner;
use schedule::{Done, Place, Scheduler};

use crate::args::{RecordArgs, TestArgs};
use crate::error::Error;
use crate::plan::Plan;
use crate::results::{Results, SuiteResult};
use crate::terminal::Terminal;

/// Builds what the suites need, runs them, and shows each result as it comes.
pub fn run(plan: Plan, args: &TestArgs, recording: Option<&RecordArgs>) -> Result<Results, Error> {
    let settings = settings::from_args(args, recording)?;
    let mut provisioner = Provisioner::new(&args.cargo);
    let mut suites = Vec::new();
    let mut results = Results::default();
    for planned in &plan.suites {
        suites.push(Prepared::new(planned, &settings, &mut provisioner)?);
        let flags = settings::rerun_flags(args);
        results.suites.push(SuiteResult::new(planned, flags));
    }

    let cases = suites.iter().map(Prepared::case_count).sum();
    let threads = settings::threads(args, recording).min(cases);
    let scheduler = Scheduler::new(&suites, &settings, args.run.max_suites);
    let mut terminal = Terminal::new(&args.show, cases, recording.is_none());
    let started = Instant::now();
    thread::scope(|scope| {
        let (sender, receiver) = mpsc::channel();
        for _ in 0..threads {
            let sender = sender.clone();
            let scheduler = &scheduler;
            thread::Builder::new()
                .stack_size(abtest_runtime::STACK_BYTES)
                .spawn_scoped(scope, move || scheduler.work(&sender))
                .map_err(Error::io("start a thread"))?;
        }
        drop(sender);
        collect(&receiver, &suites, &mut results, &mut terminal);
        Ok::<_, Error>(())
    })?;
    process::yield_to_interrupt();
    if settings.record {
        for (planned, result) in plan.suites.iter().zip(&results.suites) {
            recordings::drop_gone_tests(planned, result);
        }
    }
    results.duration = started.elapsed();
    results.invalid = plan.invalid;
    terminal.footer(&results);
    Ok(results)
}

/// Takes what the threads finish, in any order, and adds it to `results` in the order of the files.
fn collect(
    receiver: &Receiver<(Place, Done)>,
    suites: &[Prepared<'_>],
    results: &mut Results,
    terminal: &mut Terminal<'_>,
) {
    let mut early = BTreeMap::new();
    let mut next = Place::default();
    while let Some((place, done)) = terminal.wait_for(receiver) {
        if process::is_interrupted() {
            return;
        }
        early.insert(place, done);
        while let Some(done) = early.remove(&next) {
            let planned = suites[next.suite].planned;
            let result = &mut results.suites[next.suite];
            match done {
                Done::Case(outcomes) => {
                    result.add_case(planned, next.case, outcomes);
                    terminal.case(result, planned.selected.len());
                    next.case += 1;
                }
                Done::Teardown(outcome) => {
                    result.set_teardown(planned, *outcome);
                    terminal.suite_end(result, suites.len() == 1);
                    next.suite += 1;
                    next.case = 0;
                }
            }
        }
    }
}
