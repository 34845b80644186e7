//! Says what became of the mutants, in each form that the flags ask for.

mod json;
mod screen;
mod stryker;
mod words;

use std::time::Duration;

use abtest_runtime::text::one_line;

use super::catalogue::{Catalogue, Entry};
use super::status::Status;
use crate::args::MutateArgs;
use crate::error::Error;
use crate::report::annotations::{self, Annotation};
use crate::report::emit;
use crate::show;

pub fn show_warnings(catalogue: &Catalogue, args: &MutateArgs) {
    for warning in &catalogue.warnings {
        show::diagnostic(warning);
        if annotations::are_wanted() {
            let annotation = Annotation {
                level: "warning",
                title: &warning.severity.to_string(),
                text: &warning.message,
                ..Annotation::of_file("")
            };
            tell(args, &annotation.at(warning.location.as_ref()).to_string());
        }
    }
}

/// `--list`.
pub fn list(catalogue: &Catalogue, args: &MutateArgs) -> Result<(), Error> {
    if let Some(output) = &args.json {
        return emit(output, &json::listing(catalogue));
    }
    let line = |entry: &Entry| match &entry.status {
        Status::Skipped(reason) => format!("{}  (skipped: {reason})", entry.title()),
        _ => entry.title(),
    };
    let lines = catalogue
        .entries
        .iter()
        .map(|entry| one_line(&line(entry)) + "\n");
    show::print(&lines.collect::<String>());
    Ok(())
}

pub fn results(catalogue: &Catalogue, args: &MutateArgs, duration: Duration) -> Result<(), Error> {
    if args.stdout_reports() == 0 {
        show::print(&screen::render(catalogue, args, duration));
    }
    if annotations::are_wanted() {
        let gaps = catalogue
            .entries
            .iter()
            .filter(|entry| entry.status.is_gap());
        tell(args, &gaps.map(annotation).collect::<String>());
    }
    // One report that cannot be written does not keep the other from it.
    let mut written = Ok(());
    if let Some(output) = &args.json {
        written = emit(output, &json::results(catalogue));
    }
    if let Some(output) = &args.report {
        emit(output, &stryker::render(catalogue))?;
    }
    written
}

fn annotation(entry: &Entry) -> String {
    let help = words::help(entry).unwrap_or_default();
    let annotation = Annotation {
        level: "warning",
        title: &format!("{} mutant", entry.status.name()),
        text: &format!("{}\nhelp: {help}", entry.mutant.description),
        ..Annotation::of_file("")
    };
    annotation.at(Some(&entry.site.location)).to_string()
}

/// What is for people goes to stderr when a report has stdout.
fn tell(args: &MutateArgs, text: &str) {
    match args.stdout_reports() {
        0 => show::print(text),
        _ => show::print_aside(text),
    }
}
