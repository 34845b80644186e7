//! Writes what each step does into the stage's record.

use std::cell::RefMut;

use abtest_suite::workflow::{StepId, StepStatus};
use abtest_suite::{Lint, Value};

use super::comment::comment_text;
use super::run::Run;
use crate::outcome::{Message, Touch};
use crate::workflow::record::{Issue, Output, Problem, ProblemKind, StepRecord};
use crate::workflow::scope::{Cursor, Site};
use crate::workflow::steps::StepResult;

impl Run<'_> {
    pub(super) fn record_skip(&self, id: StepId, reason: String) {
        self.record_skip_reason(id, reason).status = Some(StepStatus::Skipped);
    }

    pub(super) fn record_skip_reason(&self, id: StepId, reason: String) -> RefMut<'_, StepRecord> {
        let path = self.state.path_of(id);
        let recorder = &self.stage().recorder;
        recorder.log(format_args!("{path}: skipped, as {reason}"));
        recorder.touch(Touch::Skipped(self.step(id).at));
        let mut step = RefMut::map(recorder.edit(), |record| record.step_mut(&path));
        step.skip_reason = Some(reason);
        step
    }

    /// Starts a run, or a pass over items. Only a step's last one can be an unhandled failure.
    pub(super) fn begin_pass(&self, id: StepId) {
        let mut record = self.stage().recorder.edit();
        let step = record.step_mut(&self.state.path_of(id));
        // It stays so if every item is skipped.
        step.status = Some(StepStatus::Skipped);
        step.last_run_failed = false;
        step.unhandled = None;
        step.comment_text.clear();
    }

    pub(super) fn record_commit(&self, id: StepId, output: Output) {
        let mut record = self.stage().recorder.edit();
        record
            .step_mut(&self.state.path_of(id))
            .outputs
            .push(output);
        self.stage().case.stamps.count_commit();
    }

    /// Counts a run, and records its issues.
    pub(super) fn count_run(&mut self, id: StepId, cursor: Option<Cursor>, result: &StepResult) {
        self.state.run_counts[id] += 1;
        self.progress[id].has_run = true;
        self.is_halted |= result.halts;
        let path = self.state.path_of(id);
        let recorder = &self.stage().recorder;
        let text = comment_text(&self.state.scope(id, Site::Bare).for_item(cursor), result);
        let verdict = result.fatal_issue().map_or("ran", Issue::message);
        recorder.log(format_args!("{path}: {verdict}"));
        for issue in &result.issues {
            recorder.issue(issue.clone());
        }
        {
            let mut record = recorder.edit();
            let step = record.count_run(&path);
            append_paragraph(&mut step.comment_text, &text);
            step.last_run_failed |= result.has_failed();
            step.status = Some(if step.last_run_failed {
                StepStatus::Failed
            } else {
                StepStatus::Succeeded
            });
        }
        if let Some(issue) = result.fatal_issue() {
            self.record_failure(id, issue, result);
        }
    }

    fn record_failure(&self, id: StepId, fatal: &Issue, result: &StepResult) {
        let step = self.step(id);
        let path = self.state.path_of(id);
        let stage = self.stage();
        stage.recorder.touch(Touch::Failed(step.at));
        let is_handled = self.handles_failure_of(step);
        if let Some(help) = &fatal.missing_mock
            && (is_handled || stage.case.rules.passes_unhandled_failures)
        {
            let warning = Message::new(format!("step `{path}` failed: {}", fatal.message()));
            stage
                .recorder
                .warn(Lint::UnmockedStep, step.at, warning.help(help));
        }
        if is_handled || fatal.cause.is_some() {
            return;
        }
        let mut record = stage.recorder.edit();
        let problem = record.step_mut(&path).unhandled.get_or_insert_with(|| {
            let text = format!(
                "step `{path}` failed, and nothing handles it: {} ({})",
                fatal.message(),
                fatal.rule()
            );
            let help = fatal.missing_mock.clone();
            let message = Message::new(text)
                .at(fatal.at.unwrap_or(step.at))
                .help(help.unwrap_or_else(|| how_to_expect(fatal)));
            Problem::new(ProblemKind::UnhandledFailure, Some(&path), message)
        });
        for issue in &result.issues {
            problem.shows_as(issue);
        }
    }

    /// Reports a problem that the workflow itself sees as `issue`.
    pub(super) fn report(&self, id: StepId, kind: ProblemKind, text: String, issue: &Issue) {
        let message = Message::new(text)
            .at(issue.at.unwrap_or(self.step(id).at))
            .help(how_to_expect(issue));
        let mut problem = Problem::new(kind, Some(&self.state.path_of(id)), message);
        problem.shows_as(issue);
        self.stage().recorder.problem(problem);
    }
}

fn how_to_expect(issue: &Issue) -> String {
    let rule = Value::from(issue.rule());
    format!("if that is meant, add under expect:\n  fail: {{ message_contains: {rule} }}")
}

fn append_paragraph(text: &mut String, paragraph: &str) {
    if !text.is_empty() && !paragraph.is_empty() {
        text.push_str("\n\n");
    }
    text.push_str(paragraph);
}
