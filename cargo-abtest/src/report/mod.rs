//! The reports that the flags ask for, each rendered from the same results.

pub mod annotations;
mod coverage;
pub mod json;
mod junit;
mod markdown;
mod markup;
mod mermaid;
mod summary;
mod tap;

use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use abtest_runtime::host::store::write_atomically;
use abtest_suite::time::DateTime;

use crate::args::{Output, Report, Show};
use crate::error::Error;
use crate::results::{Results, SuiteResult};
use crate::show::{self, shown};

/// GitHub drops a step's whole summary if it is larger than this.
const STEP_SUMMARY_BYTES: usize = 1024 * 1024;

/// Writes one report. GitHub's step summary is added to, since other tools write there too.
pub fn emit(output: &Output, text: &str) -> Result<(), Error> {
    let Output::File(path) = output else {
        return print(text);
    };
    let written = match room_in_step_summary(output) {
        Some(room) if text.len() > room => Err(io::Error::other(
            "it would pass GitHub's limit of 1 MiB: use `--summary`, which keeps within it",
        )),
        Some(_) => append(path, text),
        None => write_atomically(path, text.as_bytes()),
    };
    written.map_err(Error::io(format!("write `{}`", shown(path))))
}

/// Writes every report that is asked for. One that cannot be written does not keep the others from it.
pub fn write_all(results: &Results, show: &Show) -> Result<(), Error> {
    // What is for people goes to stderr when a report has stdout.
    let tell = match show.stdout_reports() {
        0 => show::print,
        _ => show::print_aside,
    };
    if show.coverage {
        tell(&coverage::render(results));
    }
    if annotations::are_wanted() {
        tell(&annotations::render(results));
    }
    let mut written = Vec::new();
    if let Some(output) = &show.json {
        written.push(emit(output, &json::render(results)));
    }
    if show.tap {
        written.push(print(&tap::render(results)));
    }
    if let Some(output) = &show.summary {
        let room = room_in_step_summary(output).unwrap_or(usize::MAX);
        written.push(emit(output, &summary::render(results, room)));
    }
    for report in &show.report {
        match report {
            Report::Junit(output) => {
                written.push(junit::render(results).and_then(|xml| emit(output, &xml)))
            }
            Report::Markdown(output) => {
                let text: String = results.suites.iter().map(markdown::render).collect();
                written.push(emit(output, &text));
            }
            Report::MarkdownBesideSuites => {
                for suite in &results.suites {
                    let path = path_beside(suite);
                    tell(&format!("report: {}\n", shown(&path)));
                    written.push(emit(&Output::File(path), &markdown::render(suite)));
                }
            }
        }
    }
    written.into_iter().collect()
}

/// A reader that has gone, as `head` does, is no error.
fn print(text: &str) -> Result<(), Error> {
    let mut stdout = io::stdout().lock();
    match stdout
        .write_all(text.as_bytes())
        .and_then(|()| stdout.flush())
    {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::io("write the report")(error))
        }
        _ => Ok(()),
    }
}

/// If `output` is GitHub's step summary, the bytes that may still be added to it.
fn room_in_step_summary(output: &Output) -> Option<usize> {
    let Output::File(path) = output else {
        return None;
    };
    let summary = PathBuf::from(std::env::var_os("GITHUB_STEP_SUMMARY")?);
    let real = |path: &Path| {
        path.canonicalize()
            .or_else(|_| std::path::absolute(path))
            .ok()
    };
    if real(path)? != real(&summary)? {
        return None;
    }
    let used = path.metadata().map_or(0, |file| file.len() as usize);
    // One byte is for the line break that `append` puts first, and one keeps it below the limit.
    Some(STEP_SUMMARY_BYTES.saturating_sub(used + 2))
}

fn append(path: &Path, text: &str) -> io::Result<()> {
    let mut file = File::options().create(true).append(true).open(path)?;
    let gap = if file.metadata()?.len() > 0 && !text.is_empty() {
        "\n"
    } else {
        ""
    };
    file.write_all(format!("{gap}{text}").as_bytes())
}

/// Named as abtree names its reports.
fn path_beside(suite: &SuiteResult) -> PathBuf {
    let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
    let DateTime {
        year,
        month,
        day,
        hour,
        minute,
        second,
        ..
    } = DateTime::from_millis(now.as_millis() as i64);
    let stamp = format!("{year}{month:02}{day:02}T{hour:02}{minute:02}{second:02}Z");
    let stem = suite.path.file_stem().unwrap_or_default().to_string_lossy();
    let name = stem.strip_prefix("TEST__").unwrap_or(&stem);
    suite
        .path
        .with_file_name(format!("REPORT__{name}__{stamp}.md"))
}
