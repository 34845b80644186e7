//! What each form of the command does.

mod init;
mod list;
mod schema;
mod sync;

use abtest_runtime::Session;
use abtest_runtime::text::counted;
use abtest_suite::{Diagnostic, Severity};
use clap::CommandFactory;
pub use init::init;
pub use schema::schema;
pub use sync::sync;

use crate::args::{Cli, RecordArgs, TestArgs};
use crate::error::{Error, Verdict};
use crate::plan::{Invalid, Plan, relocate};
use crate::results::Results;
use crate::{discover, report, run, show, watch};

pub fn test(args: &TestArgs, recording: Option<&RecordArgs>) -> Result<Verdict, Error> {
    if args.show.stdout_reports() > 1 {
        return Err(Error::Usage("only one report can go to stdout".to_owned()));
    }
    let once = |mut plan: Plan| {
        plan.select(&args.select)?;
        if args.select.list {
            return list::list(&plan, args.show.json.as_ref());
        }
        let results = if args.select.validate {
            validate(plan, args)
        } else {
            run::run(plan, args, recording)?
        };
        report::write_all(&results, &args.show)?;
        Ok(results.verdict())
    };
    if args.run.watch {
        watch::watch(args, once)
    } else {
        once(Plan::load(discover::sources(args)?))
    }
}

fn validate(mut plan: Plan, args: &TestArgs) -> Results {
    for planned in plan.suites {
        let (root, file) = (
            planned.source.options.root,
            show::shown(&planned.source.path),
        );
        let session = Session::new(
            planned.suite.header,
            abtest_runtime::RunOptions {
                root: root.clone(),
                ..Default::default()
            },
        );
        let mut errors = Vec::new();
        for mut fault in session.validate(&planned.suite.cases) {
            relocate(fault.location.as_deref_mut(), &root);
            let error = Diagnostic {
                severity: Severity::Error,
                message: fault.text,
                location: fault.location.map(|location| *location),
                path: None,
                help: fault.detail.map(|detail| detail.to_string()),
            };
            show::diagnostic(&error);
            errors.push(error);
        }
        if !errors.is_empty() {
            plan.invalid.push(Invalid {
                file,
                errors,
                files: Vec::new(),
            });
        } else if args.show.stdout_reports() == 0 {
            show::print(&format!(
                "{file} is valid: {}\n",
                counted(planned.suite.cases.len(), "case")
            ));
        }
    }
    Results {
        invalid: plan.invalid,
        ..Results::default()
    }
}

pub fn completions(shell: clap_complete::Shell) -> Result<Verdict, Error> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "cargo-abtest", &mut script);
    show::print(&String::from_utf8_lossy(&script));
    Ok(Verdict::Passed)
}
