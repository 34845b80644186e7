//! Gathers what a test's steps did into its outcome: checks, the failure screen and the snapshot.

use std::fmt::Write;

use abtest_suite::Span;
use abtest_suite::command::{Step, Stream};

use super::record::{Record, Streams};
use crate::host::process;
use crate::outcome::{Check, CheckKind, Detail, Message, Outcome, Section, Snapshot};
use crate::text::{counted, cut};

/// Characters of each stream that an outcome keeps, so that a run's memory does not grow with them.
const KEPT_CHARS: usize = 64 * 1024;

/// A test's outcome, as its steps add to it.
pub(super) struct Transcript {
    outcome: Outcome,
    /// Whether a step that passes is written down too.
    is_detailed: bool,
    /// What the current step is called; `None` in a test with no `steps`.
    label: Option<String>,
    snapshot: Option<Snapshot>,
}

impl Transcript {
    pub fn new(is_detailed: bool) -> Self {
        Self {
            outcome: Outcome::default(),
            is_detailed,
            label: None,
            snapshot: None,
        }
    }

    /// What is added from now on belongs to the entry of `steps` with this number, from 1.
    pub fn begin_step(&mut self, number: usize, step: &Step) {
        self.label = Some(match &step.name {
            Some(name) => format!("step {number} ({name})"),
            None => format!("step {number}"),
        });
        // Only the last step that ran is on a failure's screen.
        for section in &mut self.outcome.trace.sections {
            section.on_failure = false;
        }
    }

    pub fn end_steps(&mut self) {
        self.label = None;
    }

    pub fn has_failed(&self) -> bool {
        self.outcome.status().is_failure()
    }

    pub fn add_checks(&mut self, checks: Vec<Check>) {
        for mut check in checks {
            if let Some(label) = &self.label {
                check.name = format!("{label}: {}", check.name);
            }
            if let Some(failure) = &mut check.failure {
                self.name_step_in(failure);
            }
            self.outcome.checks.push(check);
        }
    }

    /// Adds the failure of a step that could not be run.
    pub fn add_error(&mut self, failure: Message) {
        self.add_checks(vec![Check::error(CheckKind::Run, failure)]);
    }

    /// Adds what a step did, and its checks.
    ///
    /// The output of the last step is kept even if it passes, for a check that comes later.
    pub fn add_step(
        &mut self,
        step: &Step,
        streams: Streams<'_>,
        checks: Vec<Check>,
        is_last: bool,
    ) {
        let record = streams.record;
        let diffed: Vec<Stream> = checks.iter().filter_map(diffed_stream).collect();
        self.add_checks(checks);
        for mut warning in record.warnings.iter().cloned() {
            self.name_step_in(&mut warning.message);
            self.outcome.warnings.push(warning);
        }
        if let Some(at) = step.snapshot {
            self.add_to_snapshot(record, at);
        }
        if self.is_detailed || is_last || self.has_failed() {
            self.add_sections(streams, &diffed);
        }
    }

    /// `is_whole` says whether every step ran. Half a snapshot would only be in the way.
    pub fn finish(mut self, is_whole: bool) -> Outcome {
        if is_whole {
            self.outcome.snapshots.extend(self.snapshot);
        }
        self.outcome
    }

    fn name_step_in(&self, message: &mut Message) {
        if let Some(label) = &self.label {
            message.text = format!("{label}: {}", message.text);
        }
    }

    fn add_to_snapshot(&mut self, record: &Record, at: Span) {
        let snapshot = self.snapshot.get_or_insert_with(|| Snapshot {
            part: String::new(),
            content: String::new(),
            at,
        });
        let content = &mut snapshot.content;
        if !content.is_empty() && !content.ends_with('\n') {
            content.push('\n');
        }
        // Writing to a string cannot fail.
        if let Some(label) = &self.label {
            let _ = writeln!(content, "===== {label} =====");
        }
        let _ = write!(
            content,
            "{}\n----- stdout -----\n{}\n----- stderr -----\n{}",
            record.ending(),
            process::text(&record.stdout),
            process::text(&record.stderr),
        );
    }

    /// A stream that is in `diffed` is on the screen already.
    fn add_sections(&mut self, streams: Streams<'_>, diffed: &[Stream]) {
        let record = streams.record;
        let trace = &mut self.outcome.trace;
        let stdout = process::text(&record.stdout);
        let stderr = process::text(&record.stderr);
        trace.stdout = kept(&stdout);
        trace.stderr = kept(&stderr);
        let title = self.label.as_deref().unwrap_or(record.actor.key());
        trace.sections.push(Section::text(title, &record.action));
        for (stream, text, whole) in [
            (Stream::Output, &trace.stdout, stdout),
            (Stream::Stderr, &trace.stderr, stderr),
        ] {
            if !text.is_empty() {
                let section = Section::text(title_of(streams.name(stream), text, &whole), text);
                trace
                    .sections
                    .push(section.on_failure(!diffed.contains(&stream)));
            }
        }
    }
}

/// The stream that a failed check shows whole, as a diff.
fn diffed_stream(check: &Check) -> Option<Stream> {
    let detail = check.failure.as_ref()?.detail.as_deref()?;
    match (check.kind, detail) {
        (CheckKind::OutputEquals, Detail::Diff(_)) => Some(Stream::Output),
        (CheckKind::StderrEquals, Detail::Diff(_)) => Some(Stream::Stderr),
        _ => None,
    }
}

/// The `name` of a stream, and how much of it not even `--verbose` can show.
fn title_of(name: &str, kept: &str, whole: &str) -> String {
    if kept == whole {
        return name.to_owned();
    }
    let lines = counted(whole.lines().count(), "line");
    format!("{name} ({lines}, of which only the start and the end are kept)")
}

/// The start and the end of a long text.
pub(super) fn kept(text: &str) -> String {
    match text.char_indices().nth_back(KEPT_CHARS / 2) {
        Some((end, _)) if end > KEPT_CHARS * 2 => {
            format!("{}\n{}", cut(text, KEPT_CHARS / 2), &text[end..])
        }
        _ => text.to_owned(),
    }
}
