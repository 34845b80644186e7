//! `--update`: rewrites the exact expectations that failed, and changes no other byte.

mod edit;
mod encoding;
mod file;
mod spelling;
mod splice;

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use abtest_runtime::host::store::write_atomically;
use abtest_runtime::matcher::diff;
use abtest_runtime::outcome::{CheckKind, Correction, Layout, Message, Outcome, Screen, Tone};
use abtest_runtime::text::counted;
use abtest_suite::Lint;
use edit::{Edit, Left, place_of};
use encoding::Encoding;

use crate::discover::Source;
use crate::error::Error;
use crate::plan::Plan;
use crate::results::{Results, SuiteResult};
use crate::show;

/// Runs the suites, corrects them, and runs them again until nothing is left to correct.
///
/// One round may not be enough: a test of several steps ends at the first that fails. Each place
/// is rewritten at most once, so the rounds end. The results are those of the last run.
pub fn until_settled(
    sources: &[Source],
    mut run: impl FnMut(Plan) -> Result<Results, Error>,
) -> Result<Results, Error> {
    refuse_in_ci()?;
    let mut made: BTreeMap<PathBuf, Vec<Edit>> = BTreeMap::new();
    loop {
        // Read before the load, so that no change after it can go unnoticed.
        let before: Vec<_> = sources
            .iter()
            .map(|source| std::fs::read(&source.path).ok())
            .collect();
        let results = run(Plan::load(sources.to_vec()))?;
        let mut round = Round::default();
        for (source, bytes) in sources.iter().zip(before) {
            let suites: Vec<_> = results
                .suites
                .iter()
                .filter(|suite| suite.path == source.path)
                .collect();
            if let Some(bytes) = bytes
                && round.seen.insert(source.path.clone())
            {
                round.update(
                    source,
                    &bytes,
                    &suites,
                    made.entry(source.path.clone()).or_default(),
                )?;
            }
        }
        if !round.has_written {
            for note in &round.notes {
                show::problem("note", note);
            }
            return Ok(results);
        }
        if round.has_lost_a_file {
            return Err(Error::Usage(round.notes.join("\n")));
        }
    }
}

fn refuse_in_ci() -> Result<(), Error> {
    match std::env::var_os("CI") {
        Some(value) if !value.is_empty() => Err(Error::Usage(
            "`--update` is refused where `CI` is set, since it would turn any output green: run it on your own machine, and commit the change".to_owned(),
        )),
        _ => Ok(()),
    }
}

/// What has come of the corrections of one run.
#[derive(Default)]
struct Round {
    /// Two calls may include one file.
    seen: BTreeSet<PathBuf>,
    has_written: bool,
    /// Whether someone else is editing a suite, which another round would then rewrite after all.
    has_lost_a_file: bool,
    /// What was left as it is. Only the last round's are shown, since lines move.
    notes: Vec<String>,
}

impl Round {
    /// The corrections of the tests that ran as they were meant to. The others get a note.
    fn trusted_corrections<'s>(&mut self, suites: &[&'s SuiteResult]) -> Vec<&'s Correction> {
        let mut trusted = Vec::new();
        for suite in suites {
            for test in suite.tests() {
                let checks = test.outcome.checks.iter();
                let corrections = checks.filter_map(|check| check.correction.as_deref());
                let Some(why) = mishap(&test.outcome) else {
                    trusted.extend(corrections);
                    continue;
                };
                for correction in corrections {
                    self.note_left(&suite.file, place_of(correction).line, why);
                }
            }
        }
        trusted
    }

    fn note_left(&mut self, file: &str, line: u32, why: Left) {
        let fate = match why {
            Left::Unsteady => "was rewritten, and fails again",
            _ => "is left as it is",
        };
        self.notes.push(format!("{file}:{line} {fate}: {why}"));
    }

    /// `bytes` are what the file held when it was loaded, and `made` its edits of earlier rounds.
    fn update(
        &mut self,
        source: &Source,
        bytes: &[u8],
        suites: &[&SuiteResult],
        made: &mut Vec<Edit>,
    ) -> Result<(), Error> {
        let corrections = self.trusted_corrections(suites);
        if corrections.is_empty() {
            return Ok(());
        }
        let (Some(suite), Some((encoding, old))) = (suites.first(), Encoding::decode(bytes)) else {
            return Ok(());
        };
        let file = &suite.file;
        let corrected = file::correct(source, suite.format, &old, &corrections, made);
        for (line, why) in corrected.left {
            self.note_left(file, line, why);
        }
        let Some(new) = corrected.text else {
            return Ok(());
        };
        if std::fs::read(&source.path).ok().as_deref() != Some(bytes) {
            self.notes.push(format!(
                "`{file}` changed during the run, so it is left as it is"
            ));
            self.has_lost_a_file = true;
            return Ok(());
        }
        write_atomically(&source.path, &encoding.encode(&new))
            .map_err(Error::io(format!("write `{file}`")))?;
        show_change(file, corrected.made.len(), &old, &new);
        made.extend(corrected.made);
        self.has_written = true;
        Ok(())
    }
}

/// Why the output of a test is not that of its program at work, if it is not.
fn mishap(outcome: &Outcome) -> Option<Left> {
    let has_failed = |kind| {
        let mut checks = outcome.checks.iter();
        checks.any(|check| check.kind == kind && check.failure.is_some())
    };
    let has_warned = |lint| {
        let mut warnings = outcome.warnings.iter();
        warnings.any(|warning| warning.lint == lint) || has_failed(CheckKind::Denied(lint))
    };
    if has_failed(CheckKind::Mocks) {
        Some(Left::Mocks)
    } else if has_failed(CheckKind::Run) || has_warned(Lint::ProgramNotFound) {
        Some(Left::NotRun)
    } else if has_failed(CheckKind::ExitCode) {
        Some(Left::ExitCode)
    } else if has_warned(Lint::IgnoredFailure) {
        Some(Left::IgnoredFailure)
    } else {
        None
    }
}

fn show_change(file: &str, count: usize, old: &str, new: &str) {
    let plain = |text: &str| text.replace("\r\n", "\n").replace('\r', "\n");
    let lines = diff::changes(&plain(old), &plain(new));
    let message = Message::new(format!("{} in {file}", counted(count, "expectation"))).diff(lines);
    let mut screen = Screen::new(Layout {
        verbose: true,
        columns: None,
    });
    screen.message(Tone::Hint, "updated", &message);
    screen.gap();
    show::print_aside(&format!("\n{}", show::painted(&screen, "")));
}
