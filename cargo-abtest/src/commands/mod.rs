//! What each form of the command does.

mod init;
mod list;
mod mutate;
mod schema;
mod skips;
mod sync;
mod validate;

use clap::CommandFactory;
pub use init::init;
pub use mutate::mutate;
pub use schema::schema;
pub use sync::sync;

use crate::args::{Cli, RecordArgs, TestArgs};
use crate::error::{Error, Verdict};
use crate::plan::Plan;
use crate::{discover, report, run, show, update, watch};

/// Runs, lists or validates suites.
pub fn test(args: &TestArgs, recording: Option<&RecordArgs>) -> Result<Verdict, Error> {
    if args.show.stdout_reports() > 1 {
        return Err(Error::Usage("only one report can go to stdout".to_owned()));
    }
    if args.run.update {
        let results = update::until_settled(&discover::sources(args)?, |mut plan| {
            plan.select(&args.select)?;
            skips::settle(&mut plan, args)?;
            run::run(plan, args, recording)
        })?;
        report::write_all(&results, &args.show)?;
        return Ok(results.verdict());
    }
    let once = |plan| test_once(plan, args, recording);
    if args.run.watch {
        return watch::watch(args, once);
    }
    once(Plan::load(discover::sources(args)?))
}

fn test_once(
    mut plan: Plan,
    args: &TestArgs,
    recording: Option<&RecordArgs>,
) -> Result<Verdict, Error> {
    plan.select(&args.select)?;
    skips::settle(&mut plan, args)?;
    if args.select.list {
        return list::list(&plan, args.show.json.as_ref());
    }
    let results = if args.select.validate {
        validate::validate(plan, args)
    } else {
        run::run(plan, args, recording)?
    };
    report::write_all(&results, &args.show)?;
    Ok(results.verdict())
}

pub fn completions(shell: clap_complete::Shell) -> Result<Verdict, Error> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "cargo-abtest", &mut script);
    show::print(&String::from_utf8_lossy(&script));
    Ok(Verdict::Passed)
}
