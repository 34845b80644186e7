//! The reports that the flags ask for, each rendered from the same results.

mod annotations;
mod coverage;
pub mod json;
mod junit;
mod markdown;
mod mermaid;
mod tap;

use std::io::Write;
use std::time::SystemTime;

use abtest_runtime::host::store::write_atomically;
use abtest_suite::time::DateTime;

use crate::args::{Output, Report, Show};
use crate::error::Error;
use crate::results::Results;
use crate::show::{self, shown};

pub fn emit(output: &Output, text: &str) -> Result<(), Error> {
    match output {
        Output::File(path) => write_atomically(path, text.as_bytes())
            .map_err(Error::io(format!("write `{}`", shown(path)))),
        Output::Stdout => match std::io::stdout()
            .write_all(text.as_bytes())
            .and_then(|()| std::io::stdout().flush())
        {
            Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => {
                Err(Error::io("write the report")(error))
            }
            _ => Ok(()),
        },
    }
}

/// One that cannot be written does not keep the others from it.
pub fn write_all(results: &Results, show: &Show) -> Result<(), Error> {
    let mut reports: Vec<(Output, String)> = Vec::new();
    reports.extend(
        show.json
            .clone()
            .map(|output| (output, json::render(results))),
    );
    reports.extend(show.tap.then(|| (Output::Stdout, tap::render(results))));
    reports.extend(
        show.summary
            .clone()
            .map(|output| (output, markdown::summary(results))),
    );
    // What is for people goes to stderr when a report has stdout.
    let tell = |text: &str| {
        if show.stdout_reports() == 0 {
            show::print(text)
        } else {
            _ = anstream::stderr().write_all(text.as_bytes())
        }
    };
    for report in &show.report {
        match report {
            Report::Junit(output) => reports.push((output.clone(), junit::render(results)?)),
            Report::Markdown(output) => reports.push((
                output.clone(),
                results.suites.iter().map(markdown::suite).collect(),
            )),
            Report::MarkdownBesideSuites => {
                let now = SystemTime::UNIX_EPOCH
                    .elapsed()
                    .unwrap_or_default()
                    .as_millis() as i64;
                let stamp = DateTime::from_millis(now).to_string()[..19].replace(['-', ':'], "");
                for suite in &results.suites {
                    let stem = suite.path.file_stem().unwrap_or_default().to_string_lossy();
                    let path = suite.path.with_file_name(format!(
                        "REPORT__{}__{stamp}Z.md",
                        stem.strip_prefix("TEST__").unwrap_or(&stem)
                    ));
                    tell(&format!("report: {}\n", shown(&path)));
                    reports.push((Output::File(path), markdown::suite(suite)));
                }
            }
        }
    }
    if show.coverage {
        tell(&coverage::render(results));
    }
    if std::env::var_os("GITHUB_ACTIONS").is_some_and(|value| value == "true") {
        tell(&annotations::render(results));
    }
    reports
        .iter()
        .map(|(output, text)| emit(output, text))
        .fold(Ok(()), Result::and)
}
