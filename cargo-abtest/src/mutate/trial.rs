//! Has each suite in turn judge the mutants that those before it have not caught.

use std::sync::mpsc;

use abtest_runtime::host::process;
use abtest_runtime::mutation::{News, RedTest};
use abtest_runtime::outcome::Report;

use super::catalogue::Catalogue;
use crate::error::Error;
use crate::plan::Planned;
use crate::results::relocated;
use crate::run::MutationRunner;
use crate::show::{self, shown};
use crate::terminal::progress_bar;

/// Of the tests that fail with no mutant, this many are shown.
const RED_TESTS_SHOWN: usize = 3;

pub fn try_all(
    catalogue: &mut Catalogue,
    runner: &MutationRunner<'_>,
    with_bar: bool,
) -> Result<(), Error> {
    let bar = progress_bar(catalogue.entries.len(), with_bar);
    for suite in runner.suites() {
        let planned = suite.planned();
        let (indexes, edits): (Vec<usize>, _) = catalogue.open_edits(planned).into_iter().unzip();
        let name = shown(&planned.source.path);
        let (sender, receiver) = mpsc::channel();
        let held = suite.hear(edits, &|news| {
            if matches!(news, News::Verdict(..)) && bar.position() < catalogue.entries.len() as u64
            {
                bar.inc(1);
            }
            // The receiver lives longer than the hearing.
            let _ = sender.send(news);
        });
        process::yield_to_interrupt();
        for news in receiver.try_iter() {
            match news {
                News::Green => {}
                News::Verdict(edit, verdict) => {
                    catalogue.entries[indexes[edit]].status.add(&name, verdict)
                }
                News::Red(tests) => {
                    bar.finish_and_clear();
                    show_red(planned, tests);
                    return Err(Error::AlreadyRed(name));
                }
            }
        }
        held.inspect_err(|_| bar.finish_and_clear())?;
    }
    bar.finish_and_clear();
    Ok(())
}

fn show_red(planned: &Planned, tests: Vec<RedTest>) {
    for RedTest { test, outcome } in tests.into_iter().take(RED_TESTS_SHOWN) {
        let outcome = relocated(outcome, planned);
        let report = Report {
            title: test.as_deref().unwrap_or("the teardown"),
            ..Report::untitled(&outcome)
        };
        show::print_aside(&(report.for_terminal() + "\n"));
    }
}
