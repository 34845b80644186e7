//! `cargo abtest mutate`: shows what a green suite would not notice.

use std::time::Instant;

use super::skips;
use crate::args::MutateArgs;
use crate::discover;
use crate::error::{Error, Verdict};
use crate::mutate::{self, Catalogue, report};
use crate::plan::Plan;
use crate::run::MutationRunner;

pub fn mutate(args: &MutateArgs) -> Result<Verdict, Error> {
    if args.stdout_reports() > 1 {
        return Err(Error::Usage("only one report can go to stdout".to_owned()));
    }
    let mut plain = args.plain_run();
    let mut plan = Plan::load(discover::sources(&plain)?);
    if !plan.invalid.is_empty() {
        return Ok(Verdict::Refused);
    }
    let mut catalogue = Catalogue::of(&plan)?;
    report::show_warnings(&catalogue, args);
    let denies_warnings = plan
        .suites
        .iter()
        .any(|planned| planned.suite.header.denies_warnings(args.deny_warnings));

    plain.select.only = mutate::select(&mut catalogue, args)?;
    plan.select(&plain.select)
        .map_err(|error| Error::NothingSelected(format!("no mutant and {error}")))?;
    skips::settle(&mut plan, &plain)?;
    if args.list {
        report::list(&catalogue, args)?;
        return Ok(Verdict::Passed);
    }

    let runner = MutationRunner::new(&plan, &plain, |planned| catalogue.concerns(planned))?;
    let started = Instant::now();
    mutate::try_all(&mut catalogue, &runner, args.stdout_reports() == 0)?;
    report::results(&catalogue, args, started.elapsed())?;

    let has_denied_warnings = denies_warnings && !catalogue.warnings.is_empty();
    if catalogue.tally().passes(args.min_score) && !has_denied_warnings {
        Ok(Verdict::Passed)
    } else {
        Ok(Verdict::Failed)
    }
}
